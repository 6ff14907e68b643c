package e2e

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"gridrel/internal/testkit/testenv"
)

// grafanaDashboard is the part of a dashboard's JSON that holds queries.
type grafanaDashboard struct {
	UID        string
	Time       struct{ From string }
	Templating struct {
		List []struct {
			Type, Name, Query string
			Multi             bool
		}
	}
	Panels []struct {
		Title, Type, Repeat, TimeFrom string
		Targets                       []struct{ Expr, Query string }
	}
}

func readDashboards(t *testing.T) (all []grafanaDashboard) {
	paths, _ := filepath.Glob(filepath.Join(testenv.Root(), "dashboards", "grafana", "dashboards", "*.json"))
	for _, path := range paths {
		var d grafanaDashboard
		text, err := os.ReadFile(path)
		if err = errors.Join(err, json.Unmarshal(text, &d)); err != nil {
			t.Fatal(err)
		}
		all = append(all, d)
	}
	if len(all) != 4 {
		t.Fatalf("found %d dashboards, want 4", len(all))
	}
	return all
}

// panelQuery is a query with its variables filled in. It has either an expression or a statement.
type panelQuery struct{ where, expr, statement string }

type variable struct {
	values []string
	multi  bool
}

// variableValues picks the given value of a variable that takes one, and every value of the others.
func variableValues(d grafanaDashboard, p *testenv.Prometheus, pick string) map[string]variable {
	values := map[string]variable{}
	for _, v := range d.Templating.List {
		if v.Type != "query" {
			continue
		}
		p.Eventually(func() error {
			call := regexp.MustCompile(`^label_values\((.*), (\w+)\)$`).FindStringSubmatch(fillIn(v.Query, values, ""))
			series, err := p.Query(fmt.Sprintf("group by (%s) (%s)", call[2], call[1]))
			picked := variable{multi: v.Multi}
			for _, s := range series {
				if value := s.Labels[call[2]]; v.Multi || value == pick {
					picked.values = append(picked.values, value)
				}
			}
			if values[v.Name] = picked; err == nil && len(picked.values) == 0 {
				err = fmt.Errorf("%s: the variable %s offers %v", d.UID, v.Name, series)
			}
			return err
		})
	}
	return values
}

var (
	variableUse    = regexp.MustCompile(`\$(\w+)|\$\{(\w+):(\w+)\}`)
	regexSpecial   = regexp.MustCompile(`[\\^$*+?.()|[\]{}/]`)
	startsAsNumber = regexp.MustCompile(`^[-+]?\.?\d`)
)

// fillIn does Grafana's part, faults included, for a time range such as "7d" or "1y".
func fillIn(query string, variables map[string]variable, span string) string {
	if years, ok := strings.CutSuffix(span, "y"); ok {
		n, _ := strconv.Atoi(years)
		span = fmt.Sprint(n*365, "d")
	}
	builtIn := map[string]string{"timeFilter": "time >= now() - " + span + " AND time <= now()", "__interval": "1d"}
	return variableUse.ReplaceAllStringFunc(query, func(use string) string {
		match := variableUse.FindStringSubmatch(use)
		if text, ok := builtIn[match[1]]; ok {
			return text
		}
		v := variables[match[1]+match[2]]
		var values []string
		for _, value := range v.values {
			values = append(values, escapeAsGrafana(value, match[3], v.multi, strings.HasPrefix(query, "SELECT")))
		}
		if len(values) > 1 {
			return "(" + strings.Join(values, "|") + ")"
		}
		return strings.Join(values, "")
	})
}

func escapeAsGrafana(value, format string, multi, influxQL bool) string {
	switch {
	case format == "doublequote":
		return `"` + strings.ReplaceAll(value, `"`, `\"`) + `"`
	case format == "regex", influxQL && !startsAsNumber.MatchString(value):
		return regexSpecial.ReplaceAllString(value, `\$0`)
	case influxQL:
		return value
	case multi:
		return regexSpecial.ReplaceAllString(value, `\\$0`)
	}
	return strings.NewReplacer(`\`, `\\`, `'`, `\\'`).Replace(value)
}

func panelQueries(t *testing.T, d grafanaDashboard, values map[string]variable) (queries []panelQuery) {
	for _, panel := range d.Panels {
		if len(panel.Targets) == 0 && panel.Type != "row" {
			t.Errorf("%s: %s has no query", d.UID, panel.Title)
		}
		copies := []map[string]variable{values}
		if panel.Repeat != "" {
			copies = nil
			for _, value := range values[panel.Repeat].values {
				one := maps.Clone(values)
				one[panel.Repeat] = variable{[]string{value}, true}
				copies = append(copies, one)
			}
		}
		span := cmp.Or(panel.TimeFrom, strings.TrimPrefix(d.Time.From, "now-"))
		for _, values := range copies {
			for _, target := range panel.Targets {
				queries = append(queries, panelQuery{d.UID + ": " + panel.Title, fillIn(target.Expr, values, span), fillIn(target.Query, values, span)})
			}
		}
	}
	return queries
}

// awkwardNames each break a query that Grafana fills in carelessly. Each is a feeder and a transformer.
var awkwardNames = []string{"150/20kV T1", "11kV North (A)", "St John's"}

// startWithEverything returns an agent with two years of outages, one going on, and gas samples, so that every panel has something to show.
func startWithEverything(t *testing.T, influx *testenv.InfluxDB) *testenv.Agent {
	dir, now := t.TempDir(), time.Now().UTC()
	network, log, gases := "feeder,id,type,from,to,length_km,customers\n", "feeder,device,start,end,cause\n", "transformer,time,h2,ch4,c2h2,c2h4,c2h6,co,co2\n"
	settings := "networks: [network.csv]\nobserved_since: 2020-01-01\nschedule: '@every 2s'\nfeeders:\n"
	var trips []wire
	for i, name := range awkwardNames {
		network += fmt.Sprintf("%s,S,source,,a%d,,\n%[1]s,CB,breaker,a%[2]d,b%[2]d,,\n%[1]s,L,line,b%[2]d,c%[2]d,10,\n%[1]s,P,load,c%[2]d,,,1000\n", name, i)
		settings += fmt.Sprintf("  - {id: %q, area: North}\n", name)
		for month := 1; month <= 24; month++ {
			at := now.AddDate(0, -month, 0)
			log += fmt.Sprintf("%s,CB,%s,%s,tree\n", name, at.Format(time.RFC3339), at.Add(time.Hour).Format(time.RFC3339))
			gases += fmt.Sprintf("%s,%s,%d,30,0,20,20,%d,2000\n", name, at.Format(time.RFC3339), 300-10*month, 300+month)
		}
		trips = append(trips, wire{"gateway", fmt.Sprintf(`{"feeder": %q, "state": "open", "time": %q}`, name, now.Add(-10*time.Minute).Format(time.RFC3339))})
	}
	testenv.WriteFile(t, dir, "network.csv", network)
	broker := testenv.StartMosquitto(t)
	a := testenv.StartAgent(t, dir, settings+influx.Settings()+fmt.Sprintf("mqtt: {broker: %q, mappings: [{topic: gateway, fields: {feeder: feeder}, value: state, time: time, points: [{device: CB}]}]}\n", broker.URL))
	a.WaitReady()
	testenv.Gridrel(t, "import", "--config", a.Config, testenv.WriteFile(t, dir, "log.csv", log), testenv.WriteFile(t, dir, "gases.csv", gases))
	sendAll(t, broker.Addr, trips...)
	a.WaitMetric("gridrel_system_customers_out", 3000, 0)
	return a
}

func TestEveryDashboardQueryAnswersAndCountsAHotPairOnce(t *testing.T) {
	influx := testenv.StartInfluxDB(t)
	a := startWithEverything(t, influx)
	single := testenv.StartPrometheus(t, testenv.PrometheusOptions{Targets: []string{a.Addr}, RuleFiles: ruleFiles()})
	// One agent under two names is a hot pair whose figures agree exactly.
	twin := strings.Replace(a.Addr, "127.0.0.1", "[::ffff:127.0.0.1]", 1)
	pair := testenv.StartPrometheus(t, testenv.PrometheusOptions{Targets: []string{a.Addr, twin}, RuleFiles: ruleFiles()})
	pair.WaitValue(`count(gridrel_system_customers)`, 2, 0)

	checked := map[panelQuery]bool{}
	for _, d := range readDashboards(t) {
		for _, name := range awkwardNames {
			for _, q := range panelQueries(t, d, variableValues(d, single, name)) {
				if checked[q] {
					continue
				}
				checked[q] = true
				testenv.Eventually(t, func() error {
					if err := checkQuery(q, influx, single, pair); err != nil {
						return fmt.Errorf("%s: %s%s: %w", q.where, q.expr, q.statement, err)
					}
					return nil
				})
			}
		}
	}
	t.Logf("%d queries", len(checked))
}

func checkQuery(q panelQuery, influx *testenv.InfluxDB, single, pair *testenv.Prometheus) error {
	if q.statement != "" {
		rows, err := influx.Query(q.statement)
		if len(rows) == 0 {
			return cmp.Or(err, errors.New("no rows"))
		}
		// A field that does not exist is a column of nulls, not an error.
		for column := range rows[0] {
			if !slices.ContainsFunc(rows, func(r testenv.Row) bool { return r[column] != nil }) {
				return fmt.Errorf("%s is always null", column)
			}
		}
		return nil
	}
	want, err := single.Query(q.expr)
	if err != nil || len(want) == 0 {
		return cmp.Or(err, errors.New("no series"))
	}
	got, err := pair.Query(q.expr)
	if err != nil || len(got) != len(want) {
		return cmp.Or(err, fmt.Errorf("a hot pair gives %v, and one agent %v", got, want))
	}
	for _, w := range want {
		// The two servers scrape at different moments. The agent's own series move with that; the assets' hardly do.
		same := func(g testenv.Sample) bool {
			return maps.Equal(g.Labels, w.Labels) && (w.Labels["instance"] != "" || math.Abs(g.Value-w.Value) <= 0.01*math.Abs(w.Value))
		}
		if !slices.ContainsFunc(got, same) {
			return fmt.Errorf("a hot pair gives %v, and one agent %v", got, want)
		}
	}
	return nil
}
