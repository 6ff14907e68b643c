package e2e

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"gridrel/internal/testkit/testenv"
	"gridrel/model/rates"
)

// startWithThreeProblems returns an agent with a feeder over both limits, an arcing unit, and an old unit with steady CO.
// Its other feeders have had no outage, and limits that give each of the other statuses.
func startWithThreeProblems(t *testing.T) *testenv.Agent {
	dir, now, zone := t.TempDir(), time.Now().UTC(), "UTC"
	if now.Add(-time.Hour).Year() != now.Add(10*time.Minute).Year() {
		zone = "Asia/Jakarta"
	}
	log, gases := "feeder,device,start,end\n", "transformer,time,h2,ch4,c2h2,c2h4,c2h6,co,co2\n"
	for i := range time.Duration(3) {
		at := now.Add((20*i - 55) * time.Minute)
		log += fmt.Sprintf("F1,CB1,%s,%s\n", at.Format(time.RFC3339), at.Add(10*time.Minute).Format(time.RFC3339))
	}
	for i, faultGases := range []string{"20,10,0,10", "22,11,0,11", "21,10,0,10", "900,300,193,250"} {
		day := now.AddDate(0, 6*i-18, -2).Format(time.DateOnly)
		gases += fmt.Sprintf("ARC,%s,%s,10,200,2000\nOLD,%[1]s,20,10,0,10,10,%[3]d,5000\n", day, faultGases, 1500+i)
	}
	a, _ := startEmbedded(t, dir, rbtsSettings()+"timezone: "+zone+`
system: {limits: {saifi: 100, saidi_h: 100}}
limits: {saifi: 100, saidi_h: 100}
feeders: [{id: F1, limits: {saifi: 2.4, saidi_h: 0.1}}, {id: F2, limits: {saifi: 0.000001}}]
`)
	testenv.Gridrel(t, "import", "--config", a.Config, testenv.WriteFile(t, dir, "log.csv", log), testenv.WriteFile(t, dir, "gases.csv", gases))
	a.WaitMetric("gridrel_journal_events", 11, 0)
	return a
}

func TestOneProblemSendsOneNotificationThatLeadsSomewhere(t *testing.T) {
	a, manager := startWithThreeProblems(t), testenv.StartShippedAlertmanager(t)
	prometheus := testenv.StartPrometheus(t, testenv.PrometheusOptions{Targets: []string{a.Addr}, RuleFiles: ruleFiles(), Alertmanager: manager})
	want := []string{
		"ARC: TransformerActNow", "F1: FeederSAIDILimitPassed FeederSAIFILimitPassed", "F2: FeederSAIFIProjectedOverLimit", "OLD: TransformerSteadyGas",
	}
	testenv.WaitUntil(t, "the notifications", func() bool { return len(manager.Notifications()) >= len(want) })
	time.Sleep(3 * time.Second) // Any that were not hidden would follow within this time.
	var got []string
	for _, alerts := range manager.Notifications() {
		var names []string
		for _, alert := range alerts {
			names = append(names, alert.Labels["alertname"])
			wantLinks(t, alert)
		}
		slices.Sort(names)
		got = append(got, alerts[0].Labels["feeder"]+alerts[0].Labels["transformer"]+": "+strings.Join(names, " "))
	}
	slices.Sort(got)
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	// The alerts that were hidden do fire.
	prometheus.WaitValue(`count(ALERTS{alertname="TransformerCondition4"})`, 2, 0)

	gravest := map[rates.Status]string{rates.Over: "LimitPassed", rates.HeadingOver: "ProjectedOverLimit", rates.AtRisk: "AtRisk"}
	for _, f := range liveSnapshot(t, a).Feeders {
		alerted := rates.Within
		for status, name := range gravest {
			firing, err := prometheus.Query(fmt.Sprintf(`ALERTS{feeder=%q, alertname=~"FeederSAI.I%s"}`, f.ID, name))
			if err != nil {
				t.Fatal(err)
			}
			if len(firing) > 0 && status.Rank() < alerted.Rank() {
				alerted = status
			}
		}
		if alerted != f.Status {
			t.Errorf("%s has the status %s, and alerts for %s", f.ID, f.Status, alerted)
		}
	}
}

func wantLinks(t *testing.T, alert testenv.Alert) {
	t.Helper()
	for link, text := range map[string]string{
		"page_url": alert.Labels["feeder"] + alert.Labels["transformer"], "runbook_url": `id="` + alert.Labels["alertname"] + `"`,
	} {
		if page, err := testenv.Get(alert.Annotations[link]); err != nil || !strings.Contains(string(page), text) {
			t.Errorf("%s %q does not lead to %s: %v", link, alert.Annotations[link], text, err)
		}
	}
}
