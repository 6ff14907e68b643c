package export

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/prometheus/client_golang/prometheus/testutil/promlint"
	dto "github.com/prometheus/client_model/go"
	"github.com/prometheus/common/expfmt"

	"gridrel/agent/snapshot"
	"gridrel/collectors/table"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/event"
	"gridrel/model/markov"
	"gridrel/model/network"
	"gridrel/model/outage"
	"gridrel/model/rates"
)

var midYear = time.Date(2023, 7, 1, 0, 0, 0, 0, time.UTC)

func (s *state) Snapshot() *snapshot.Snapshot { return s.snapshot }
func (s *state) Health() snapshot.Health      { return s.health }

func (s *state) SinceStart(string) rates.Lifetime {
	return rates.Lifetime{Trips: 2, CustomerInterruptions: 900}
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func history(t testing.TB, name string) []event.Event {
	h, err := table.ReadHistory(testenv.Case(name), table.Options{})
	must(t, err)
	return h.Events
}

// fullState is Bancar in the middle of 2023 and IBT-2, with every optional series present.
func fullState(t testing.TB) *state { return variedState(t, 0) }

// variedState moves the feeder's time and the samples by some hours, which changes most figures.
func variedState(t testing.TB, hours time.Duration) *state {
	net, _, err := table.ReadNetwork(testenv.Case("bancar.csv"), table.Options{}, network.Options{})
	must(t, err)
	results, err := rates.Assess(rates.Input{
		Feeders: []rates.Feeder{{Network: net.Feeders[0], Limits: rates.DefaultLimits()}}, Events: history(t, "bancar-trips-2023.csv"),
		At: midYear.Add(hours*time.Hour - 1), ObservedSince: time.Date(2023, 1, 1, 0, 0, 0, 0, time.UTC), Options: rates.DefaultOptions()})
	must(t, err)
	feeder := &results[0].Report
	feeder.LastHeard, feeder.Observed12M.SAIDIHours = &midYear, new(1.5)
	feeder.Area, feeder.WarningCounts = "Tuban", map[outage.WarningKind]int{outage.WarnChatter: 2}
	feeder.OpenDevices = []outage.OpenDevice{{Device: "PMT", Since: midYear, CustomersOut: 11438}}

	options := markov.DefaultOptions()
	options.Limits, options.Estimator = "ieee-1991", "mean-sojourn"
	samples := history(t, "sengkaling.csv")
	for i := range samples {
		samples[i].Time = samples[i].Time.Add(time.Duration(i) * hours * time.Hour)
	}
	unit, err := markov.Assess("IBT-2", samples, midYear, options)
	must(t, err)
	area := rates.Sum("Tuban", rates.Limits{SAIFI: 30, SAIDIHours: 2}, []*rates.Report{feeder})
	area.ObservedLastYear.View, area.ObservedYTD.SAIDIHours = rates.View{SAIFI: new(3.0), SAIDIHours: new(2.0)}, new(1.0)
	return &state{
		&snapshot.Snapshot{Time: midYear, Areas: []*rates.Area{area}, System: area, Journal: snapshot.Journal{Events: 42}, Feeders: []*rates.Report{feeder}, Transformers: []*markov.Report{&unit}},
		snapshot.Health{Version: "1.2.3", ExternalURL: "https://grid.example", Broker: snapshot.Broker{Connected: true}, Messages: snapshot.Messages{Stored: 40, Rejected: 3, Latest: midYear, AheadUntil: midYear},
			InfluxDB: &snapshot.InfluxDB{PendingPoints: 7, Error: "down"}, Recomputed: midYear, Loaded: midYear, MaxSilence: time.Hour},
	}
}

func request(s *state, headers ...string) *httptest.ResponseRecorder {
	r, w := httptest.NewRequest(http.MethodGet, "/metrics", nil), httptest.NewRecorder()
	for pair := range slices.Chunk(headers, 2) {
		r.Header.Set(pair[0], pair[1])
	}
	NewHandler(s, slog.New(slog.DiscardHandler)).ServeHTTP(w, r)
	return w
}

// scrape returns gridrel's own series, as they are printed.
func scrape(t testing.TB, s *state) map[string]float64 {
	series := map[string]float64{}
	for line := range strings.Lines(request(s).Body.String()) {
		if strings.HasPrefix(line, "gridrel_") {
			cut := strings.LastIndexByte(line, ' ')
			value, err := strconv.ParseFloat(strings.TrimSpace(line[cut:]), 64)
			must(t, err)
			if _, twice := series[line[:cut]]; twice {
				t.Errorf("%s appears twice", line[:cut])
			}
			series[line[:cut]] = value
		}
	}
	return series
}

func TestKnownFigures(t *testing.T) {
	got := scrape(t, fullState(t))
	for series, want := range map[string]float64{
		`gridrel_feeder_design_saifi{feeder="Bancar"}`:                                               5.325646,
		`gridrel_feeder_design_saidi_seconds{feeder="Bancar"}`:                                       12.595026 * 3600,
		`gridrel_feeder_expected_saifi{feeder="Bancar"}`:                                             12.542360,
		`gridrel_feeder_projected_saifi{feeder="Bancar"}`:                                            15.991319,
		`gridrel_feeder_observed_saifi{feeder="Bancar",period="ytd"}`:                                9.592586,
		`gridrel_feeder_observed_saidi_seconds{feeder="Bancar",period="12m"}`:                        5400,
		`gridrel_feeder_saifi_limit{feeder="Bancar"}`:                                                2.4,
		`gridrel_feeder_saidi_limit_seconds{feeder="Bancar"}`:                                        46080,
		`gridrel_feeder_saifi_exceedance_probability{feeder="Bancar"}`:                               1,
		`gridrel_feeder_trips_left{feeder="Bancar"}`:                                                 0,
		`gridrel_feeder_customers{feeder="Bancar"}`:                                                  11438,
		`gridrel_feeder_watched_ratio{feeder="Bancar"}`:                                              1,
		`gridrel_zone_design_failures_per_year{device="REC-Sobontoro",feeder="Bancar"}`:              3.82,
		`gridrel_zone_failures_per_year{device="REC-Sobontoro",feeder="Bancar"}`:                     3.82 * 12 / (2 + 3.82*181/365),
		`gridrel_device_customers_out{device="PMT",feeder="Bancar"}`:                                 11438,
		`gridrel_transformer_reliability_from_normal{gas="tdcg",horizon="30d",transformer="IBT-2"}`:  0.8910,
		`gridrel_transformer_reliability_from_normal{gas="h2",horizon="365d",transformer="IBT-2"}`:   0.5273,
		`gridrel_transformer_steady_state_probability{condition="2",gas="tdcg",transformer="IBT-2"}`: 0.4438,
		`gridrel_transformer_gas_ppm{gas="tdcg",transformer="IBT-2"}`:                                846,
		`gridrel_transformer_condition{gas="tdcg",transformer="IBT-2"}`:                              2,
		`gridrel_transformer_gas_limit_ppm{condition="1",gas="c2h2",transformer="IBT-2"}`:            35,
		`gridrel_messages_total{result="rejected"}`:                                                  3,
		`gridrel_messages_total{result="duplicate"}`:                                                 0,
		`gridrel_feeder_status_info{feeder="Bancar",status="over"}`:                                  1,
		`gridrel_feeder_data_warnings{feeder="Bancar",kind="chatter"}`:                               2,
		`gridrel_feeder_data_warnings{feeder="Bancar",kind="tie_left_closed"}`:                       0,
		`gridrel_feeder_customer_interruptions_total{feeder="Bancar"}`:                               900,
		`gridrel_area_observed_saifi{area="Tuban",period="ytd"}`:                                     9.592586,
		`gridrel_area_saidi_limit_seconds{area="Tuban"}`:                                             7200,
		`gridrel_system_observed_saidi_seconds{period="last_year"}`:                                  7200,
		`gridrel_system_customers`:                                                                   11438,
		`gridrel_web_info{url="https://grid.example"}`:                                               1,
		`gridrel_journal_events`:                                                                     42,
		`gridrel_mqtt_connected`:                                                                     1,
		`gridrel_mqtt_subscribed`:                                                                    0,
		`gridrel_influxdb_pending_points`:                                                            7,
		`gridrel_influxdb_healthy`:                                                                   0,
	} {
		if _, ok := got[series]; !ok {
			t.Errorf("%s is absent", series)
		}
		testenv.Near(t, series, got[series], want, max(6e-5, want*1e-7))
	}
	testenv.Near(t, "the snapshot's time", got["gridrel_snapshot_timestamp_seconds"], 1688169600, 0)
}

func TestUnknownValuesHaveNoSeries(t *testing.T) {
	unit, err := markov.Assess("T", nil, midYear, markov.DefaultOptions())
	must(t, err)
	feeder := &rates.Report{ID: "F", Limits: rates.DefaultLimits(), Design: rates.View{SAIFI: new(math.NaN()), SAIDIHours: new(math.Inf(1))}}
	var got []string
	for series := range scrape(t, &state{snapshot: &snapshot.Snapshot{Feeders: []*rates.Report{feeder}, Transformers: []*markov.Report{&unit}}}) {
		if name, labels, _ := strings.Cut(series, "{"); labels == `feeder="F"}` || strings.Contains(labels, `transformer="T"`) {
			got = append(got, strings.TrimPrefix(name, "gridrel_"))
		} else if strings.Contains(name, "timestamp") || strings.Contains(name, "duration") || name == "gridrel_influxdb_healthy" {
			t.Errorf("%s describes what has not happened", series)
		}
	}
	slices.Sort(got)
	want := []string{"feeder_customer_interruptions_total", "feeder_customers", "feeder_customers_out", "feeder_saidi_limit_seconds", "feeder_saifi_limit",
		"feeder_stale_devices", "feeder_trips_total", "feeder_unknown_devices", "feeder_watched_ratio", "transformer_clock_wrong", "transformer_online", "transformer_sensor_failed"}
	want = append(want, slices.Repeat([]string{"transformer_urgency"}, 6)...)
	want = append(want, "transformer_urgency_rank")
	if !slices.Equal(got, want) {
		t.Errorf("series of assets with no figures:\n got %v\nwant %v", got, want)
	}
}

func TestHealthIsServedBeforeTheFirstSnapshot(t *testing.T) {
	got := scrape(t, &state{health: snapshot.Health{NotReady: []string{"no snapshot yet"}, Loaded: midYear}})
	if ready, ok := got["gridrel_ready"]; !ok || ready != 0 {
		t.Errorf("gridrel_ready = %v, present %v", ready, ok)
	}
	if _, ok := got["gridrel_journal_events"]; ok {
		t.Error("gridrel_journal_events is given without a snapshot")
	}
	testenv.Near(t, "the first recomputation's due time", got["gridrel_recompute_due_timestamp_seconds"], 1688169600, 0)
}

func decodeAll(t *testing.T, r io.Reader, format expfmt.Format) (families []*dto.MetricFamily) {
	for decoder := expfmt.NewDecoder(r, format); ; {
		f := &dto.MetricFamily{}
		err := decoder.Decode(f)
		if errors.Is(err, io.EOF) {
			return families
		}
		must(t, err)
		families = append(families, f)
	}
}

func TestEveryFormatCarriesAnyName(t *testing.T) {
	const name = `<b>"x"\n, é</b>`
	s := fullState(t)
	s.snapshot.Feeders[0].ID = name
	for _, accept := range []string{"", "application/openmetrics-text;version=1.0.0,text/plain;version=0.0.4;q=0.5", string(expfmt.NewFormat(expfmt.TypeProtoDelim))} {
		w := request(s, "Accept", accept, "Accept-Encoding", "gzip")
		body, err := gzip.NewReader(w.Body)
		must(t, err)
		families := decodeAll(t, body, expfmt.ResponseFormat(w.Header()))
		i := slices.IndexFunc(families, func(f *dto.MetricFamily) bool { return f.GetName() == "gridrel_feeder_customers" })
		if i < 0 || families[i].Metric[0].Label[0].GetValue() != name || families[i].Metric[0].Gauge.GetValue() != 11438 {
			t.Errorf("Accept %q: the feeder's name or its customers did not arrive", accept)
		}
	}
}

func TestLintIsClean(t *testing.T) {
	page := request(fullState(t)).Body.Bytes()
	if problems, err := promlint.New(bytes.NewReader(page)).Lint(); err != nil || len(problems) > 0 {
		t.Errorf("lint: %v %v", problems, err)
	}
	check := exec.Command(testenv.Tool(t, "promtool"), "check", "metrics")
	check.Stdin = bytes.NewReader(page)
	if out, err := check.CombinedOutput(); err != nil || len(out) > 0 {
		t.Errorf("promtool: %v\n%s", err, out)
	}
}

func TestTheManualListsEveryMetricAndTheSeriesCounts(t *testing.T) {
	manual, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", "reference", "metrics.md"))
	must(t, err)
	s := fullState(t)
	s.snapshot.Feeders[0].ObservedYTD.SAIDIHours = new(1.0)
	counts := map[string]int{}
	for series := range scrape(t, s) {
		name, labels, _ := strings.Cut(series, "{")
		if !bytes.Contains(manual, []byte("`"+strings.NewReplacer("gridrel_area_", "", "gridrel_system_", "").Replace(name)+"`")) {
			t.Errorf("docs/reference/metrics.md lacks %s", name)
		}
		if !strings.Contains(labels, `device="REC-Sobontoro"`) {
			counts[strings.Split(name, "_")[1]]++
		}
	}
	for row, kind := range map[string]string{"feeder": "feeder", "area": "area", "monitored zone": "zone", "open device": "device", "transformer": "transformer"} {
		if want := fmt.Sprintf("| %s | %d |", row, counts[kind]); !bytes.Contains(manual, []byte(want)) {
			t.Errorf("docs/reference/metrics.md lacks the row %q", want)
		}
	}
}

// BenchmarkScrape fetches and unpacks /metrics for 5,000 feeders with four monitored zones each, and 2,000 transformers.
func BenchmarkScrape(b *testing.B) {
	// Equal figures would compress better than a real fleet's.
	var variants []*snapshot.Snapshot
	for hours := range time.Duration(500) {
		variants = append(variants, variedState(b, hours).snapshot)
	}
	s := fullState(b)
	s.snapshot = &snapshot.Snapshot{Time: midYear}
	for i := range 5000 {
		f := *variants[i%len(variants)].Feeders[0]
		f.ID, f.OpenDevices, f.ObservedYTD.SAIDIHours = fmt.Sprintf("feeder-%04d", i), nil, f.Projected.SAIDIHours
		f.Zones = slices.Repeat(f.Zones, 2)
		f.Zones[2].Device, f.Zones[3].Device = "REC-North", "REC-South"
		s.snapshot.Feeders = append(s.snapshot.Feeders, &f)
	}
	for i := range 2000 {
		u := *variants[i%len(variants)].Transformers[0]
		u.ID = fmt.Sprintf("transformer-%04d", i)
		s.snapshot.Transformers = append(s.snapshot.Transformers, &u)
	}
	server := httptest.NewServer(NewHandler(s, slog.New(slog.DiscardHandler)))
	defer server.Close()
	b.ReportAllocs()
	for b.Loop() {
		resp, err := server.Client().Get(server.URL) // It asks for gzip, as Prometheus does.
		must(b, err)
		n, err := io.Copy(io.Discard, resp.Body)
		must(b, errors.Join(err, resp.Body.Close()))
		b.SetBytes(n)
	}
	b.ReportMetric(float64(len(scrape(b, s))), "series")
}
