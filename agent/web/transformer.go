package web

import (
	"cmp"
	"fmt"
	"html/template"
	"net/http"
	"strings"
	"time"

	"gridrel/internal/output/chart"
	"gridrel/internal/report/dgaplot"
	"gridrel/internal/report/dgatext"
	"gridrel/internal/report/schedule"
	"gridrel/model/dga"
	"gridrel/model/markov"
)

// These two agree with the alert rules.
const (
	dueSoonWithin      = 30 * day
	monitorSilentAfter = 3 * day
)

// transformerState is a transformer's report, to be judged at the snapshot's time.
type transformerState struct {
	*markov.Report
	at time.Time
}

// transformers returns every transformer, most urgent first.
func (p *page) transformers() []transformerState {
	all := make([]transformerState, len(p.Snapshot.Transformers))
	for i, r := range schedule.ByUrgency(p.Snapshot.Transformers) {
		all[i] = transformerState{r, p.Snapshot.Time}
	}
	return all
}

func isSet(flag *bool) bool { return flag != nil && *flag }

func (t transformerState) dueSoon() bool {
	return !t.Maintenance.Overdue && t.Maintenance.Due != nil && t.Maintenance.Due.Sub(t.at) <= dueSoonWithin
}

func (t transformerState) gassing() bool {
	return t.AlarmCondition != nil && *t.AlarmCondition > dga.K1 || t.Alarms() != ""
}

// SampleOverdue reports whether the figures rest on a sample that should have been followed by now.
func (t transformerState) SampleOverdue() bool {
	if t.Online && t.Latest != nil {
		return t.at.Sub(t.Latest.Time) > monitorSilentAfter
	}
	return t.Sampling != nil && t.Sampling.Next.Before(t.at)
}

func (t transformerState) Badge() badge {
	switch {
	case t.Maintenance.Overdue:
		return badge{chart.Bad, "Overdue"}
	case t.dueSoon():
		return badge{chart.Serious, "Due soon"}
	case t.gassing():
		return badge{chart.Warn, "Watch"}
	case t.Maintenance.Due == nil || t.Condition == nil:
		return badge{chart.Muted, "Unknown"}
	case t.SampleOverdue():
		return badge{chart.Muted, "Old sample"}
	}
	return badge{chart.Good, "In order"}
}

// Alarms names what is urgent whatever the due date.
func (t transformerState) Alarms() string {
	var alarms []string
	if isSet(t.NewAcetylene) {
		alarms = append(alarms, "New acetylene.")
	}
	if isSet(t.FastGassing) {
		alarms = append(alarms, "Fast gassing.")
	}
	return strings.Join(alarms, " ")
}

func (t transformerState) FaultText() string { return dgatext.Fault(t.Report) }

// transformerPage is the data of one transformer's page.
type transformerPage struct {
	*page
	transformerState
	detail *markov.Detail
}

func (s *site) transformerView(r *http.Request, p *page) (view, error) {
	id := r.URL.Query().Get("id")
	p.Title, p.Tab = id, "transformers"
	history, err := s.agent.Transformer(r.Context(), id)
	if err != nil {
		return view{}, assetError("transformer", id, err)
	}
	// The history may be newer than the snapshot, and what is dated after the time given is left out.
	at := p.now
	if at.Before(p.Snapshot.Time) {
		at = p.Snapshot.Time
	}
	detail, err := markov.Describe(id, history.Events, at, history.Options)
	if err != nil {
		return view{}, assetError("transformer", id, err)
	}
	v := transformerPage{p, transformerState{&detail.Report, at}, &detail}
	p.Hatched = v.SampleOverdue()
	return view{"transformer", v}, nil
}

// Facts is the line under the transformer's name.
func (v transformerPage) Facts() string {
	facts := []string{plural(v.Samples, "sample")}
	if v.Latest != nil {
		facts[0] += ", the latest on " + v.Date(v.Latest.Time)
	}
	if v.Online {
		facts = append(facts, "online monitor")
	}
	return strings.Join(append(facts, "limits "+string(v.Limits), "estimator "+string(v.Estimator)), " · ")
}

// Tiles returns the headline figures.
func (v transformerPage) Tiles() []tile {
	due := tile{Label: "Maintenance due", Value: optional(v.Maintenance.Due, v.Date)}
	if v.Maintenance.Due != nil {
		due.Note = capital(v.Days(*v.Maintenance.Due))
		due.Tone = cmp.Or(toneIf(v.Maintenance.Overdue, chart.Bad), toneIf(v.dueSoon(), chart.Serious))
	}
	reliability := tile{Label: "Reliability now", Value: optional(v.ReliabilityNow, percent)}
	if interval := v.ReliabilityNowInterval; interval != nil {
		reliability.Note = "90% interval: " + percentRange(*interval)
	}
	if v.detail.Curve != nil && v.detail.Curve.Assumed {
		reliability.Unit = "assumed rate"
	}
	if v.Maintenance.Overdue && v.ReliabilityNow != nil && *v.ReliabilityNow == v.detail.Threshold {
		reliability.Note = "Capped, as maintenance is overdue"
	}
	condition, fault := tile{Label: "Condition", Value: unknown}, tile{Label: "Likely fault", Value: unknown}
	if c := v.Condition; c != nil {
		condition.Value, condition.Unit, condition.Tone = "K"+dgatext.Condition(c), "of 4", toneIf(*c > dga.K1, dgaplot.ConditionTone(c))
		fault.Value, fault.Note = capital(cmp.Or(string(v.Fault), "none")), capital(cmp.Or(v.Fault.Text(), "no gas is above K1"))
	}
	if held := v.AlarmCondition; held != nil && v.Condition != nil && *held > *v.Condition {
		condition.Note = "The alarm holds at K" + dgatext.Condition(held)
	} else if v.Status != nil {
		condition.Note = fmt.Sprintf("DGA status %d of 3", v.Status.Level)
	}
	sample := tile{Label: "Next sample", Value: unknown}
	if v.Online && !v.SampleOverdue() {
		sample.Value, sample.Note = "Online", "A monitor is reporting"
	} else if v.Sampling != nil {
		sample.Value, sample.Note, sample.Tone = v.Date(v.Sampling.Next), capital(v.Days(v.Sampling.Next)), toneIf(v.SampleOverdue(), chart.Warn)
	}
	return []tile{due, reliability, condition, fault, sample}
}

// DueRange says how sure the due date is.
func (v transformerPage) DueRange() string {
	interval := v.Maintenance.DueInterval
	if interval == nil {
		return unknown
	}
	from, to := v.Date(interval[0]), v.Date(interval[1])
	if from == to {
		return "The date is set by a time limit, and not by the fitted rates."
	}
	return fmt.Sprintf("%s to %s (90%% interval), from %s of condition.", from, to, plural(v.Maintenance.Moves, "change"))
}

func (v transformerPage) Curve() template.HTML    { return dgaplot.Reliability(v.detail) }
func (v transformerPage) Trends() []template.HTML { return dgaplot.Trends(v.detail) }
func (v transformerPage) Triangle() template.HTML { return dgaplot.Triangle(v.detail) }
func (v transformerPage) Pentagon() template.HTML { return dgaplot.Pentagon(v.detail) }

// gasRow is one gas's state in words.
type gasRow struct {
	markov.GasReport
	Name, Value, Rate string
	Fast              bool
}

// GasRows returns the gases that have conditions.
func (v transformerPage) GasRows() []gasRow {
	var rows []gasRow
	for _, g := range dga.Graded() {
		r := v.Gases[g]
		rows = append(rows, gasRow{r, g.Formula(), optional(r.PPM, dga.FormatPPM), optional(r.PPMPerDay, dga.FormatPPM), isSet(r.FastGassing)})
	}
	return rows
}

func (s *site) serveCalendar(w http.ResponseWriter, _ *http.Request) {
	snap := s.agent.Snapshot()
	if snap == nil {
		// An empty calendar would make subscribers delete their entries.
		http.Error(w, noSnapshot, http.StatusServiceUnavailable)
		return
	}
	w.Header().Set("Content-Type", schedule.ContentType)
	if err := schedule.WriteCalendar(w, snap.Transformers, snap.Time); err != nil {
		s.abort("calendar", err)
	}
}
