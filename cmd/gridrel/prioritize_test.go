package main

import (
	"slices"
	"testing"

	"gridrel/internal/testkit/testenv"
)

type prioritiesJSON struct {
	Elements []struct {
		Feeder    string   `json:"feeder"`
		ID        string   `json:"id"`
		SAIFI     float64  `json:"saifi"`
		SAIDIH    float64  `json:"saidi_h"`
		ENSKWh    float64  `json:"ens_kwh"`
		Potential *float64 `json:"maintenance_potential"`
	} `json:"elements"`
	Tariffs []struct {
		Cost    float64 `json:"interruption_cost"`
		Revenue float64 `json:"lost_revenue"`
	} `json:"tariffs"`
	AtRisk []struct{ ID string } `json:"guarantee_at_risk"`
	Plan   *struct {
		Cost    float64               `json:"cost"`
		SAIFI   float64               `json:"saifi"`
		SAIDIH  float64               `json:"saidi_h"`
		Tasks   []struct{ ID string } `json:"tasks"`
		Reached *bool                 `json:"target_reached"`
		Proven  bool                  `json:"proven_best"`
	} `json:"plan"`
}

func TestElementsAddUpToTheSystem(t *testing.T) {
	r := cliJSON[prioritiesJSON](t, "prioritize", testenv.Case("rbts-bus2-e.csv"))
	var saifi, saidiH, ensKWh float64
	for _, e := range r.Elements {
		saifi, saidiH, ensKWh = saifi+e.SAIFI, saidiH+e.SAIDIH, ensKWh+e.ENSKWh
	}
	testenv.Near(t, "SAIFI", saifi, 0.248211, 1e-6)
	testenv.Near(t, "SAIDI", saidiH, 0.7655747, 1e-6)
	testenv.Near(t, "ENS", ensKWh, 8843.829, 1e-3)
	if r.Plan != nil || r.Elements[0].Potential != nil || len(r.AtRisk) != 0 {
		t.Errorf("plan %v, first element %+v, at risk %v", r.Plan, r.Elements[0], r.AtRisk)
	}
}

// In the first textbook case every fault interrupts all 14,000 kW: 2.2 times and 6 hours a year.
func TestCostsAndTheGuarantee(t *testing.T) {
	args := []string{"prioritize", testenv.Case("textbook-1.csv"), "--cost-per-kw", "2", "--cost-per-kwh", "5", "--price-per-kwh", "0.1"}
	r := cliJSON[prioritiesJSON](t, args...)
	testenv.Near(t, "cost", r.Tariffs[0].Cost, 14000*(2*2.2+5*6), 1e-6)
	testenv.Near(t, "revenue", r.Tariffs[0].Revenue, 8400, 1e-6)
	testenv.Near(t, r.Elements[0].ID, *r.Elements[0].Potential, 0.6*14000*(2+5*2), 1e-6)
	relaxed := cliJSON[prioritiesJSON](t, append(args, "--declared-interruptions", "2", "--declared-hours", "10")...)
	if len(r.AtRisk) != 4 || len(relaxed.AtRisk) != 0 {
		t.Errorf("at risk: %v, and with more allowed %v", r.AtRisk, relaxed.AtRisk)
	}
}

// The gains in SAIFI are 0.3, 0.6, 0.3 and 0.2, from 2.2. Taking the most effective first would miss every best plan but the largest.
const textbookTasks = `id,feeder,element,cost,rate_reduction
half-B,F1,LAT-B,20,0.5
all-B,F1,LAT-B,60,1
all-M3,F1,M3,40,1
half-C,F1,LAT-C,25,0.5
`

func TestPlans(t *testing.T) {
	tasks := testenv.WriteFile(t, t.TempDir(), "tasks.csv", textbookTasks)
	for _, c := range []struct {
		flags               []string
		tasks               []string
		cost, saifi, saidiH float64
		says                string
	}{
		{[]string{"--budget", "0"}, nil, 0, 2.2, 6, "0 tasks for 0"},
		{[]string{"--budget", "100"}, []string{"all-B", "all-M3"}, 100, 1.3, 3.6, "No other set does better."},
		{[]string{"--budget", "60", "--weights", "0,1,0"}, []string{"all-M3", "half-B"}, 60, 1.6, 4.2, "WASRI"},
		{[]string{"--target-saifi", "1.7"}, []string{"half-B", "half-C"}, 45, 1.7, 5, "SAIFI 1.7 is reached"},
		{[]string{"--target-saifi", "2.4"}, nil, 0, 2.2, 6, "SAIFI 2.4 is reached"},
		{[]string{"--target-saifi", "1"}, []string{"all-B", "all-M3", "half-C"}, 125, 1.1, 3.2, "No set of these tasks reaches SAIFI 1."},
		{[]string{"--target-saifi", "1.3", "--budget", "50"}, []string{"half-B", "half-C"}, 45, 1.7, 5, "costs 100, which is over the budget of 50"},
	} {
		args := append([]string{"prioritize", testenv.Case("textbook-1.csv"), "--tasks", tasks}, c.flags...)
		plan := cliJSON[prioritiesJSON](t, args...).Plan
		var ids []string
		for _, task := range plan.Tasks {
			ids = append(ids, task.ID)
		}
		if slices.Sort(ids); !slices.Equal(ids, c.tasks) || plan.Cost != c.cost || !plan.Proven || plan.Tasks == nil {
			t.Errorf("%v: got %+v", c.flags, plan)
		}
		testenv.Near(t, "SAIFI", plan.SAIFI, c.saifi, 1e-12)
		testenv.Near(t, "SAIDI", plan.SAIDIH, c.saidiH, 1e-12)
		mustContain(t, cliOK(t, args...), c.says)
	}
}

func TestTasksOfOtherFeedersAreCheckedAndLeftOut(t *testing.T) {
	tasks := testenv.WriteFile(t, t.TempDir(), "tasks.csv", "id,feeder,element,cost,rate_reduction\na,F1,S1,1,0.5\nb,F2,S12,1,0.5\n")
	mustContain(t, cliOK(t, "prioritize", testenv.Case("rbts-bus2-e.csv"), "--feeder", "F1", "--tasks", tasks, "--budget", "9"),
		"1 task for 1,", "left out: 1.")
}

func TestPrioritizeRefusesBadInput(t *testing.T) {
	network := testenv.Case("textbook-1.csv")
	tasks := testenv.WriteFile(t, t.TempDir(), "tasks.csv", "id,feeder,element,cost,rate_reduction\na,F1,M9,1,0.5\nb,F1,M1,-1,0.5\nc,F1,M1,1,1.5\n")
	for _, want := range []string{`tasks.csv: row 2: task "a": unknown element "M9"`, `row 3: task "b": cost is negative`, `row 4: task "c": rate_reduction is 1.5`} {
		mustFail(t, 1, want, "prioritize", network, "--tasks", tasks)
	}
	mustFail(t, 1, `"M1" is a line, not a load point`, "prioritize", network, "--load-point", "M1")
	mustFail(t, 2, "need --tasks", "prioritize", network, "--budget", "5")
	mustFail(t, 2, "--budget must be", "prioritize", network, "--tasks", tasks, "--budget", "-5")
	mustFail(t, 2, "--weights takes three", "prioritize", network, "--weights", "1,1")
	mustFail(t, 2, "two amounts for one tariff", "prioritize", network, "--cost-per-kwh", "1,5")
}
