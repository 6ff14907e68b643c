package web

import (
	"net/http"
	"slices"
	"strings"

	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
	"gridrel/model/outage"
	"gridrel/model/rates"
)

// maxListed bounds each list on a page that has no paging.
const maxListed = 100

// strayDevice is a device that messages name and its feeder lacks.
type strayDevice struct {
	Feeder string
	outage.UnknownDevice
}

// feedsPage shows the agent's health, and the messages that did not count.
type feedsPage struct {
	*page
	Rejects      []journal.Reject
	RejectsError error
	Strays       []strayDevice
	MoreStrays   int
}

func (s *site) feedsView(r *http.Request, p *page) (view, error) {
	p.Title, p.Tab = "Data health", "feeds"
	v := feedsPage{page: p}
	// A failing journal is when this page is needed most, so its error is only one part of it.
	v.Rejects, v.RejectsError = s.agent.Rejects(r.Context())
	for _, f := range p.Snapshot.Feeders {
		listed := f.UnknownDevices[:min(len(f.UnknownDevices), maxListed-len(v.Strays))]
		for _, device := range listed {
			v.Strays = append(v.Strays, strayDevice{f.ID, device})
		}
		v.MoreStrays += f.UnknownDeviceCount - len(listed)
	}
	return view{"feeds", v}, nil
}

// latestWarnings returns the newest of some feeders' data warnings.
func (p *page) latestWarnings(feeders []*rates.Report) list[outage.Warning] {
	l := list[outage.Warning]{page: p}
	for _, f := range feeders {
		l.Rows, l.Total = append(l.Rows, f.Warnings...), l.Total+feederState{f}.WarningCount()
	}
	slices.SortStableFunc(l.Rows, func(a, b outage.Warning) int { return b.Time.Compare(a.Time) })
	l.Rows = l.Rows[:min(len(l.Rows), maxListed)]
	return l
}

func (v feedsPage) RecentWarnings() list[outage.Warning] { return v.latestWarnings(v.Snapshot.Feeders) }

// Failures returns the first of the assets that could not be calculated.
func (v feedsPage) Failures() []snapshot.Failure {
	return v.Snapshot.Failures[:min(len(v.Snapshot.Failures), maxListed)]
}

// Unmatched counts the names that events use and no network has, or is empty if there are none.
func (p *page) Unmatched() string {
	var parts []string
	if n := len(p.Snapshot.UnknownFeeders) + p.Snapshot.Omitted.UnknownFeeders; n > 0 {
		parts = append(parts, plural(n, "feeder"))
	}
	devices := 0
	for _, f := range p.Snapshot.Feeders {
		devices += f.UnknownDeviceCount
	}
	if devices > 0 {
		parts = append(parts, plural(devices, "device"))
	}
	return strings.Join(parts, ", ")
}
