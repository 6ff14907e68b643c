package web

import (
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

// transformerState is a transformer's report, to be judged at the snapshot's time.
type transformerState struct {
	*markov.Report
	at time.Time
}

// transformers returns every transformer in service, most urgent first.
func (p *page) transformers() []transformerState {
	var all []transformerState
	for _, r := range schedule.ByUrgency(p.Snapshot.Transformers) {
		all = append(all, transformerState{r, p.Snapshot.Time})
	}
	return all
}

func isSet(flag *bool) bool { return flag != nil && *flag }

// SampleOverdue reports whether the figures rest on a sample that should have been followed by now.
func (t transformerState) SampleOverdue() bool { return dgatext.SampleOverdue(t.Report, t.at) }

// Badge shows the urgency. On an old sample, normal is not shown in green.
func (t transformerState) Badge() badge {
	b := badge{dgaplot.UrgencyTone(t.Urgency), dgatext.Urgency(t.Urgency)}
	if t.Urgency == dga.Normal && t.SampleOverdue() {
		b.Tone = chart.Muted
	}
	return b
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
	if v.Replaced != nil {
		facts = append(facts, "replaced on "+v.Date(*v.Replaced))
	}
	if v.TapChanger {
		return strings.Join(append(facts, "tap changer"), " · ")
	}
	return strings.Join(append(facts, "limits "+string(v.Limits), "estimator "+string(v.Estimator)), " · ")
}

// Tiles returns the headline figures.
func (v transformerPage) Tiles() []tile {
	var tiles []tile
	for _, s := range dgaplot.Tiles(v.detail, v.Date) {
		tiles = append(tiles, tile{Label: s.Label, Value: s.Value, Note: capital(s.Note), Tone: s.Tone})
	}
	return tiles
}

// DueRange says how sure the due date is.
func (v transformerPage) DueRange() string {
	interval := v.Maintenance.DueInterval
	if interval == nil {
		return unknown
	}
	from, to := v.Date(interval[0]), v.Date(interval[1])
	if from == to {
		return "The date is set by a rule, and not by a forecast."
	}
	return fmt.Sprintf("%s to %s (90%% interval).", from, to)
}

func (v transformerPage) Curve() template.HTML    { return dgaplot.Main(v.detail) }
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
