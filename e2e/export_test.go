package e2e

import (
	"bytes"
	"fmt"
	"maps"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"testing"
	"time"

	"gridrel/internal/testkit/testenv"
	"gridrel/model/dga"
)

// bancarSettings has the real trips and samples of the examples count, however long ago they were.
func bancarSettings(broker *testenv.Mosquitto, clientID string) string {
	return fmt.Sprintf(`networks: [%q]
observed_since: 2023-01-01
schedule: "@every 1s"
rates: {window_days: 36500}
forecast: {method: zones}
transformers: [{id: IBT-2, limits: ieee-1991, estimator: mean-sojourn}]
mqtt: {broker: %q, client_id: %s}
`, testenv.Case("bancar.csv"), broker.URL, clientID)
}

func ruleFiles() []string {
	return []string{filepath.Join(testenv.Root(), "dashboards", "prometheus", "*.rules.yml")}
}

func TestRealTripsAndSamplesReachRealDatabases(t *testing.T) {
	broker, influx, victoria := testenv.StartMosquitto(t), testenv.StartInfluxDB(t), testenv.StartVictoriaMetrics(t)
	a := testenv.StartAgent(t, t.TempDir(), bancarSettings(broker, "a")+influx.Settings())
	b := testenv.StartAgent(t, t.TempDir(), bancarSettings(broker, "b")+fmt.Sprintf("influxdb: {url: %q}\n", victoria.URL))
	prometheus := testenv.StartPrometheus(t, testenv.PrometheusOptions{Targets: []string{a.Addr}})
	a.WaitReady()
	b.WaitReady()
	testenv.Gridrel(t, "replay", testenv.Case("bancar-trips-2023.csv"), testenv.Case("sengkaling.csv"), "--broker", broker.URL)

	// The recloser's zone has a design rate of 3.82, and a prior of two events.
	const design, designRate, trips, customers = 5.325646, 3.82, 29, 10972
	years := time.Since(time.Date(2023, 1, 1, 0, 0, 0, 0, time.UTC)).Hours() / 8760
	learnedRate := designRate * (2 + trips) / (2 + designRate*years)

	prometheus.WaitValue(`gridrel_journal_events`, trips+13, 0)
	prometheus.WaitValue(`gridrel_feeder_design_saifi{feeder="Bancar"}`, design, 1e-6)
	prometheus.WaitValue(`gridrel_feeder_design_saidi_seconds{feeder="Bancar"} / 3600`, 12.595026, 1e-6)
	prometheus.WaitValue(`gridrel_zone_failures_per_year{feeder="Bancar",device="REC-Sobontoro"}`, learnedRate, 1e-3)
	prometheus.WaitValue(`gridrel_transformer_reliability_from_normal{transformer="IBT-2",gas="tdcg",horizon="365d"}`, 0.2457, 1e-4)
	prometheus.WaitValue(`gridrel_transformer_steady_state_probability{transformer="IBT-2",gas="tdcg",condition="1"}`, 0.4732, 1e-4)

	influx.WaitValue(`SELECT sum(customers) / 11438 FROM outage WHERE feeder = 'Bancar' AND sustained = true AND planned = false`, 27.8185, 1e-4)
	influx.WaitValue(`SELECT count(h2) FROM dga WHERE transformer = 'IBT-2'`, 13, 0)
	influx.WaitValue(`SELECT co2 FROM dga WHERE time = '2007-08-28'`, 3795, 0)
	influx.WaitValue(`SELECT last(tdcg) FROM dga`, 846, 0)
	influx.WaitValue(`SELECT last(design_saifi) FROM feeder WHERE feeder = 'Bancar'`, design, 1e-6)
	influx.WaitValue(`SELECT last(design_saidi_h) FROM feeder WHERE feeder = 'Bancar'`, 12.595026, 1e-6)
	influx.WaitValue(`SELECT last(reliability_from_normal_30d) FROM transformer WHERE gas = 'tdcg'`, 0.8910, 1e-4)
	influx.WaitValue(`SELECT last(condition) FROM transformer WHERE gas = 'tdcg'`, 2, 0)

	s := liveSnapshot(t, a)
	unit := s.Transformer("IBT-2")
	influx.WaitValue(`SELECT last(projected_saifi) FROM feeder`, *s.Feeder("Bancar").Projected.SAIFI, 1e-2)
	influx.WaitValue(`SELECT last(reliability_90d) FROM transformer WHERE gas = 'h2'`, unit.Gases[dga.H2].FromCurrent.Reliability[1], 1e-9)
	influx.WaitValue(`SELECT last(ppm_per_day) FROM transformer WHERE gas = 'co'`, *unit.Gases[dga.CO].PPMPerDay, 1e-9)
	influx.WaitValue(`SELECT last(next_sample) FROM transformer_status`, float64(unit.Sampling.Next.Unix()), 0)
	influx.WaitValue(fmt.Sprintf(`SELECT last(dga_status) FROM transformer_status WHERE fault = '%s'`, unit.Fault), float64(unit.Status.Level), 0)
	a.WaitMetric("gridrel_influxdb_refused_points_total", 0, 0)

	victoria.WaitValue(`last_over_time(feeder_design_saifi{feeder="Bancar"}[1h])`, design, 1e-6)
	victoria.WaitValue(`sum_over_time(outage_customers{feeder="Bancar"}[50y])`, trips*customers, 0)
	victoria.WaitValue(`count_over_time(dga_h2{transformer="IBT-2"}[50y])`, 13, 0)
	b.WaitMetric("gridrel_influxdb_refused_points_total", 0, 0)

	page, err := testenv.Get(a.URL + "/metrics")
	if err != nil {
		t.Fatal(err)
	}
	check := exec.Command(testenv.Tool(t, "promtool"), "check", "metrics")
	check.Stdin = bytes.NewReader(page)
	if out, err := check.CombinedOutput(); err != nil || len(out) > 0 {
		t.Errorf("%v\n%s", err, out)
	}
}

// waitAlert returns the alerts of one name and status that the webhook has, once it has any.
func waitAlert(t *testing.T, manager *testenv.Alertmanager, name, status string) (found []testenv.Alert) {
	t.Helper()
	testenv.WaitUntil(t, name+" to be "+status, func() bool {
		found = slices.DeleteFunc(manager.Received(), func(a testenv.Alert) bool { return a.Labels["alertname"] != name || a.Status != status })
		return len(found) > 0
	})
	return found
}

func TestTripsOfAHealthyFeederRaiseOneAlertAtAWebhook(t *testing.T) {
	// Three trips of ten minutes, all over by now, in a zone in which that is not across New Year.
	first, zone := time.Now().Add(-90*time.Minute), "UTC"
	if first.UTC().Year() != time.Now().Add(10*time.Minute).UTC().Year() {
		zone = "Asia/Jakarta"
	}
	var trips []wire
	for i := range time.Duration(3) {
		opened := first.Add(i * 30 * time.Minute)
		trips = append(trips, stateWire("F1", "CB1", "open", opened), stateWire("F1", "CB1", "closed", opened.Add(10*time.Minute)))
	}

	broker, manager := testenv.StartMosquitto(t), testenv.StartAlertmanager(t)
	var pair []*testenv.Agent
	for _, id := range []string{"a", "b"} {
		a := testenv.StartAgent(t, t.TempDir(), rbtsSettings()+fmt.Sprintf("timezone: %s\nmqtt: {broker: %q, client_id: %s}\n", zone, broker.URL, id))
		a.WaitReady()
		pair = append(pair, a)
	}
	prometheus := testenv.StartPrometheus(t, testenv.PrometheusOptions{
		Targets: []string{pair[0].Addr, pair[1].Addr}, RuleFiles: ruleFiles(), Alertmanager: manager})
	prometheus.WaitValue(`count(gridrel_feeder_projected_saifi)`, 8, 0)
	prometheus.WaitValue(`utility:gridrel_customers:sum`, 1908, 0)
	if early := manager.Received(); len(early) > 0 {
		t.Fatalf("a healthy grid raised %v", early)
	}

	sendAll(t, broker.Addr, trips...)
	for _, alert := range waitAlert(t, manager, "FeederSAIFIProjectedOverLimit", "firing") {
		want := map[string]string{"alertname": "FeederSAIFIProjectedOverLimit", "feeder": "F1", "severity": "warning"}
		summary := regexp.MustCompile(`^Feeder F1 is heading for a SAIFI of [34]\.\d\d this year, above its limit of 2\.4\.$`)
		if !maps.Equal(alert.Labels, want) || !summary.MatchString(alert.Annotations["summary"]) {
			t.Errorf("the webhook got %v", alert)
		}
	}
	waitAlert(t, manager, "FeederSAIFILimitPassed", "firing")
	prometheus.WaitValue(`utility:gridrel_observed_saifi:weighted{period="ytd"}`, 3*652/1908.0, 1e-9)

	for _, a := range pair {
		for _, e := range listEvents(t, a.Config, "--kind", "position")[:4] {
			testenv.Gridrel(t, "void", "--config", a.Config, fmt.Sprint(e.ID))
		}
	}
	waitAlert(t, manager, "FeederSAIFIProjectedOverLimit", "resolved")
}
