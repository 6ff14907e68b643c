package web

import (
	"cmp"
	"net/http"
	"slices"
	"strings"
	"time"

	"gridrel/internal/report/dgatext"
	"gridrel/model/dga"
	"gridrel/model/rates"
)

// outNow is the customers of one feeder who have no supply.
type outNow struct {
	feederState
	Devices, Cause string
	// Since is zero if no device or outage tells it. With SinceKnown false, the outage began no later.
	Since               time.Time
	SinceKnown, Planned bool
}

func (f feederState) outNow() outNow {
	out := outNow{feederState: f}
	var devices, causes []string
	add := func(device string, since time.Time, known, planned bool) {
		out.Planned = planned && (out.Planned || out.Since.IsZero())
		if out.Since.IsZero() || since.Before(out.Since) {
			out.Since, out.SinceKnown = since, known
		}
		devices = addOnce(devices, device)
	}
	for _, d := range f.OpenDevices {
		if d.CustomersOut > 0 {
			add(d.Device, d.Since, d.SinceKnown, d.Planned)
		}
	}
	for _, o := range f.Ongoing {
		add(o.Device, o.Start, true, o.Planned)
		causes = addOnce(causes, o.Cause)
	}
	out.Devices, out.Cause = someOf(devices, len(devices)), someOf(causes, len(causes))
	return out
}

func addOnce(names []string, name string) []string {
	if name == "" || slices.Contains(names, name) {
		return names
	}
	return append(names, name)
}

// overviewPage answers who is out now, where the year will end, and what needs action.
type overviewPage struct {
	*page
	Out          list[outNow]
	CustomersOut int
	// Unseen counts the feeders from which an outage would not be heard.
	Unseen int
	// Unjudged counts the feeders whose status is unknown for want of data.
	Unjudged     int
	Areas        list[areaState]
	Feeders      list[feederState]
	Transformers list[transformerState]
	// FeederTally and TransformerTally count the whole fleet by status and by urgency.
	FeederTally, TransformerTally string
}

func overviewView(_ *http.Request, p *page) (view, error) {
	p.Title, p.Tab = "Overview", "overview"
	feeders, transformers := p.feeders(), p.transformers()
	urgencies := dga.Urgencies()
	v := overviewPage{
		page:     p,
		Unseen:   countIf(feeders, feederState.unheard),
		Unjudged: countIf(feeders, feederState.lacksRecords),
		Areas:    head(p, "areas", p.areas(), overviewAreas),
		FeederTally: tally(feeders, rates.Statuses(), rates.Status.Text,
			func(f feederState) rates.Status { return f.Status }),
		TransformerTally: tally(transformers, urgencies[:], dgatext.Urgency,
			func(t transformerState) dga.Urgency { return t.Urgency }),
	}
	v.findOutages(feeders)
	if p.Query == "" {
		v.Feeders = head(p, link("feeders", "show", "action"), keep(feeders, feederState.needsAction), overviewRows)
		v.Transformers = head(p, link("transformers", "show", "action"), keep(transformers, transformerState.needsAction), overviewRows)
	} else {
		v.Feeders = head(p, link("feeders", "q", p.Query), search(p, feeders), overviewRows)
		v.Transformers = head(p, link("transformers", "q", p.Query), search(p, transformers), overviewRows)
	}
	return view{"overview", v}, nil
}

// findOutages lists the feeders with the most customers out first, and names them in the tab's title.
func (v *overviewPage) findOutages(feeders []feederState) {
	var out []outNow
	for _, f := range keep(feeders, feederState.hasCustomersOut) {
		out, v.CustomersOut = append(out, f.outNow()), v.CustomersOut+f.CustomersOut
	}
	slices.SortStableFunc(out, func(a, b outNow) int { return cmp.Compare(b.CustomersOut, a.CustomersOut) })
	v.Out = head(v.page, link("feeders", "show", "out"), out, overviewRows)
	if len(out) > 0 {
		v.Title = count(v.CustomersOut) + " out: " + someOf([]string{out[0].ID}, len(out))
	}
}

// tally counts items by their state, in the order of states.
func tally[T any, S comparable](items []T, states []S, text func(S) string, state func(T) S) string {
	var parts []string
	for _, s := range states {
		if n := countIf(items, func(item T) bool { return state(item) == s }); n > 0 {
			parts = append(parts, count(n)+" "+strings.ToLower(text(s)))
		}
	}
	return strings.Join(parts, " · ")
}

// areaState is an area or the whole utility.
type areaState struct {
	outlook
	Feeders int
	Notes   []string
}

func newAreaState(a *rates.Area) areaState { return areaState{outlook{a.Outlook}, a.Feeders, a.Notes} }

// areas returns the whole utility, and then each area, worst first.
func (p *page) areas() []areaState {
	if p.Snapshot.System == nil {
		return nil
	}
	all := []areaState{newAreaState(p.Snapshot.System)}
	for _, a := range worstFirst(p.Snapshot.Areas, func(a *rates.Area) rates.Outlook { return a.Outlook }) {
		all = append(all, newAreaState(a))
	}
	return all
}

func areasView(r *http.Request, p *page) (view, error) {
	p.Title, p.Tab = "Areas", "feeders"
	return view{"areas", paged(r, p, "areas", search(p, p.areas()), []filter[areaState]{everything[areaState]()})}, nil
}
