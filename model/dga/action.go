package dga

// The TDCG rates, in ppm a day, between which the middle column of the action table lies, both included.
const (
	RaisedTDCGPerDay = 10.0
	FastTDCGPerDay   = 30.0
)

// Advice is a letter of the action table, from "A" to "D" in order of urgency.
type Advice string

// The advice of the action table.
const (
	RunAsUsual      Advice = "A"
	TakeCare        Advice = "B"
	PlanOutage      Advice = "C"
	ConsiderRemoval Advice = "D"
)

// Text returns the advice as a sentence.
func (a Advice) Text() string {
	switch a {
	case RunAsUsual:
		return "Run as usual."
	case TakeCare:
		return "Take care: look at each gas, and at whether gassing follows the load."
	case PlanOutage:
		return "Take great care: look at each gas, schedule an outage and advise the manufacturer."
	case ConsiderRemoval:
		return "Consider taking the unit out of service, and advise the manufacturer."
	}
	return ""
}

// Action is a cell of the TDCG action table of IEEE C57.104-1991 and -2008.
type Action struct {
	SampleEveryDays int    `json:"sample_every_days"`
	Advice          Advice `json:"advice"`
}

// ActionFor returns the action for a TDCG condition, K1 to K4, and a TDCG rate.
func ActionFor(c Condition, ppmPerDay float64) Action {
	table := [...][3]Action{
		K1: {{365, RunAsUsual}, {90, RunAsUsual}, {30, TakeCare}},
		K2: {{90, TakeCare}, {30, TakeCare}, {30, TakeCare}},
		K3: {{30, PlanOutage}, {7, PlanOutage}, {7, PlanOutage}},
		K4: {{7, PlanOutage}, {1, ConsiderRemoval}, {1, ConsiderRemoval}},
	}
	switch rate := snap(ppmPerDay); {
	case rate > FastTDCGPerDay:
		return table[c][2]
	case rate >= RaisedTDCGPerDay:
		return table[c][1]
	}
	return table[c][0]
}
