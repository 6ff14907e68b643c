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

// variableValues picks the given value of a variable that takes one, and every value of the others.
func variableValues(d grafanaDashboard, p *testenv.Prometheus, pick map[string]string) map[string][]string {
	values := map[string][]string{}
	for _, v := range d.Templating.List {
		if v.Type != "query" {
			continue
		}
		p.Eventually(func() error {
			call := regexp.MustCompile(`^label_values\((.*), (\w+)\)$`).FindStringSubmatch(fillIn(v.Query, values, ""))
			series, err := p.Query(fmt.Sprintf("group by (%s) (%s)", call[2], call[1]))
			values[v.Name] = nil
			for _, s := range series {
				if value := s.Labels[call[2]]; v.Multi || value == pick[v.Name] {
					values[v.Name] = append(values[v.Name], value)
				}
			}
			if err == nil && len(values[v.Name]) == 0 {
				err = fmt.Errorf("%s: the variable %s offers %v", d.UID, v.Name, series)
			}
			return err
		})
	}
	return values
}

// fillIn does Grafana's part, for a time range such as "7d" or "1y".
func fillIn(query string, values map[string][]string, span string) string {
	if years, ok := strings.CutSuffix(span, "y"); ok {
		n, _ := strconv.Atoi(years)
		span = fmt.Sprint(n*365, "d")
	}
	return os.Expand(query, func(name string) string {
		builtIn := map[string]string{"timeFilter": "time >= now() - " + span + " AND time <= now()", "__interval": "1d", "__rate_interval": "1m"}
		if text, ok := builtIn[name]; ok {
			return text
		}
		if len(values[name]) > 1 {
			return "(" + strings.Join(values[name], "|") + ")"
		}
		return strings.Join(values[name], "")
	})
}

func panelQueries(t *testing.T, d grafanaDashboard, values map[string][]string) (queries []panelQuery) {
	for _, panel := range d.Panels {
		if len(panel.Targets) == 0 && panel.Type != "row" {
			t.Errorf("%s: %s has no query", d.UID, panel.Title)
		}
		copies := []map[string][]string{values}
		if panel.Repeat != "" {
			copies = nil
			for _, value := range values[panel.Repeat] {
				one := maps.Clone(values)
				one[panel.Repeat] = []string{value}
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

// startDemoWithAnOutage returns a demo in which Bancar's recloser is open, so that every panel has something to show.
func startDemoWithAnOutage(t *testing.T, influx *testenv.InfluxDB) *testenv.Agent {
	t.Setenv("INFLUX_TOKEN", testenv.InfluxToken)
	demo := testenv.StartDemo(t, "--influxdb", influx.URL)
	demo.WaitOutput("Ctrl-C")
	sendAll(t, demo.MQTTAddr, stateWire("Bancar", "REC-Sobontoro", "open", time.Now().Add(-time.Minute)))
	demo.WaitMetric(`gridrel_feeder_customers_out{feeder="Bancar"}`, 10972, 0)
	return demo
}

func TestEveryDashboardQueryAnswersAndCountsAHotPairOnce(t *testing.T) {
	influx := testenv.StartInfluxDB(t)
	demo := startDemoWithAnOutage(t, influx)
	single := testenv.StartPrometheus(t, testenv.PrometheusOptions{Targets: []string{demo.Addr}, RuleFiles: ruleFiles()})
	// One agent under two names is a hot pair whose figures agree exactly.
	twin := strings.Replace(demo.Addr, "127.0.0.1", "[::ffff:127.0.0.1]", 1)
	pair := testenv.StartPrometheus(t, testenv.PrometheusOptions{Targets: []string{demo.Addr, twin}, RuleFiles: ruleFiles()})
	pair.WaitValue(`count(gridrel_feeder_customers{feeder="Bancar"})`, 2, 0)

	count := 0
	for _, d := range readDashboards(t) {
		values := variableValues(d, single, map[string]string{"feeder": "Bancar", "transformer": "IBT-2"})
		for _, q := range panelQueries(t, d, values) {
			count++
			testenv.Eventually(t, func() error {
				if err := checkQuery(q, influx, single, pair); err != nil {
					return fmt.Errorf("%s: %s%s: %w", q.where, q.expr, q.statement, err)
				}
				return nil
			})
		}
	}
	t.Logf("%d queries", count)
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
