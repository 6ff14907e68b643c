package dgaplot

import (
	"cmp"
	"fmt"
	"time"

	"gridrel/internal/output/chart"
	"gridrel/internal/report/dgatext"
	"gridrel/model/dga"
	"gridrel/model/markov"
)

const unknown = "unknown"

// Tiles returns a unit's headline figures, for the status page and the HTML report alike. date writes a day.
func Tiles(d *markov.Detail, date func(time.Time) string) []chart.Stat {
	r := &d.Report
	if r.Retired != nil {
		return []chart.Stat{{Label: "Retired", Value: date(*r.Retired), Note: dgatext.Relative(*r.Retired, d.At)}}
	}
	urgency := chart.Stat{Label: "Urgency", Value: dgatext.Urgency(r.Urgency), Note: dgatext.Meaning(r.Urgency)}
	if r.Urgency.Rank() <= dga.Plan.Rank() {
		urgency.Tone = UrgencyTone(r.Urgency)
	}
	due := chart.Stat{Label: "Maintenance due", Value: unknown}
	if m := r.Maintenance; m.Due != nil {
		due.Value, due.Note = date(*m.Due), dgatext.Relative(*m.Due, d.At)
		if m.Overdue {
			due.Note, due.Tone = "overdue: "+due.Note, chart.Bad
		}
	}
	sample := chart.Stat{Label: "Next sample", Value: unknown}
	switch s, late := r.Sampling, dgatext.SampleOverdue(r, d.At); {
	case s == nil:
	case s.ByMonitor && !late:
		sample.Value, sample.Note = "Online", "a monitor is reporting"
	case late && s.Next.After(d.At):
		sample.Value, sample.Note, sample.Tone = date(s.Next), "the monitor is silent", chart.Warn
	case late:
		sample.Value, sample.Note, sample.Tone = date(s.Next), "overdue: "+dgatext.Relative(s.Next, d.At), chart.Warn
	default:
		sample.Value, sample.Note = date(s.Next), dgatext.Relative(s.Next, d.At)
	}
	if r.TapChanger {
		return []chart.Stat{urgency, due, sample}
	}
	return []chart.Stat{urgency, due, sample, conditionTile(r), faultTile(r), reliabilityTile(d)}
}

// conditionTile shows the alarm's condition, as the schedule and the alerts do.
func conditionTile(r *markov.Report) chart.Stat {
	s := chart.Stat{Label: "Condition", Value: unknown}
	switch c := r.AlarmCondition; {
	case c == nil:
	case *c > *r.Condition:
		s.Value, s.Note = fmt.Sprintf("%d of 4", *c), fmt.Sprintf("held, though the latest reading is in %d", *r.Condition)
	case *c > dga.K1:
		s.Value, s.Note = fmt.Sprintf("%d of 4", *c), "set by "+dgatext.WorstGases(r)
	default:
		s.Value, s.Note = "1 of 4", "the lowest"
	}
	return s
}

func faultTile(r *markov.Report) chart.Stat {
	s := chart.Stat{Label: "Likely fault", Value: unknown}
	if r.Condition != nil {
		s.Value, s.Note = cmp.Or(string(r.Fault), "none"), r.Fault.Text()
	}
	return s
}

func reliabilityTile(d *markov.Detail) chart.Stat {
	s := chart.Stat{Label: "Reliability now", Value: unknown}
	if d.ReliabilityNow == nil {
		return s
	}
	span := d.ReliabilityNowInterval
	s.Value, s.Note = fmt.Sprintf("%.0f%%", 100**d.ReliabilityNow), fmt.Sprintf("90%% interval: %.0f to %.0f%%", 100*span[0], 100*span[1])
	switch {
	case d.Curve.Condition == dga.K4:
		s.Note = d.Curve.Gas.Formula() + " is in condition 4"
	case d.Curve.Assumed:
		s.Note += ", at an assumed rate"
	}
	return s
}
