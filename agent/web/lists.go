package web

import (
	"cmp"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"gridrel/internal/output/chart"
)

const (
	overviewRows = 8
	pageRows     = 50
)

// filter is a named part of a list. The one with no key is the whole.
type filter[T any] struct {
	key, label string
	keeps      func(T) bool
}

var feederFilters = []filter[feederState]{
	{"", "All", func(feederState) bool { return true }},
	{"over", "Over or heading over", func(f feederState) bool { return f.standing <= headingOver }},
	{"risk", "At risk", func(f feederState) bool { return f.standing == atRisk }},
	{"open", "Devices open", func(f feederState) bool { return f.CustomersOut > 0 || len(f.OpenDevices) > 0 }},
	{"silent", "Silent or never heard", func(f feederState) bool { return f.Silent || f.LastHeard == nil }},
}

var transformerFilters = []filter[transformerState]{
	{"", "All", func(transformerState) bool { return true }},
	{"due", "Overdue or due soon", func(t transformerState) bool { return t.Maintenance.Overdue || t.dueSoon() }},
	{"gassing", "High or rising gas", transformerState.gassing},
	{"sample", "Sample overdue or monitor silent", transformerState.SampleOverdue},
}

func countIf[T any](items []T, keeps func(T) bool) int {
	n := 0
	for _, item := range items {
		if keeps(item) {
			n++
		}
	}
	return n
}

// matches reports whether id holds every word of the search, in any letter case.
func (p *page) matches(id string) bool {
	id = strings.ToLower(id)
	for word := range strings.FieldsSeq(strings.ToLower(p.Query)) {
		if !strings.Contains(id, word) {
			return false
		}
	}
	return true
}

// feeders returns every feeder, worst first.
func (p *page) feeders() []feederState {
	all := make([]feederState, len(p.Snapshot.Feeders))
	for i, r := range p.Snapshot.Feeders {
		all[i] = judgeFeeder(r)
	}
	slices.SortFunc(all, func(a, b feederState) int {
		return cmp.Or(cmp.Compare(a.standing, b.standing), cmp.Compare(b.outUnnoticed(), a.outUnnoticed()), cmp.Compare(b.load, a.load), cmp.Compare(a.ID, b.ID))
	})
	return all
}

// outUnnoticed counts the customers out on a feeder that would otherwise sink among the healthy ones.
func (f feederState) outUnnoticed() int {
	if f.standing == within {
		return f.CustomersOut
	}
	return 0
}

// list is one page of a searched and filtered list.
type list[T any] struct {
	*page
	Rows []T
	// Total counts the rows on all pages, of which this one has First to Last.
	Total, First, Last int
	Chips              []chip
	// Previous and Next are empty at the ends.
	Previous, Next string
	// More leads from the overview to the whole list.
	More string
}

// chip is the link to one filter.
type chip struct {
	Label, Link string
	Count       int
	Current     bool
}

func search[T interface{ name() string }](p *page, all []T) []T {
	if p.Query == "" {
		return all
	}
	return slices.DeleteFunc(slices.Clone(all), func(item T) bool { return !p.matches(item.name()) })
}

func (f feederState) name() string      { return f.ID }
func (t transformerState) name() string { return t.ID }

// head returns the first few rows, for the overview.
func head[T any](p *page, address string, found []T) list[T] {
	l := list[T]{page: p, Rows: found[:min(len(found), overviewRows)], Total: len(found)}
	if len(found) > overviewRows {
		l.More = link(address, "q", p.Query)
	}
	return l
}

// paged returns the page that the request asks for, or the nearest that exists.
func paged[T any](r *http.Request, p *page, found []T, filters []filter[T]) list[T] {
	l, query := list[T]{page: p}, r.URL.Query()
	p.SearchIn = p.Tab
	chosen := filters[max(0, slices.IndexFunc(filters, func(f filter[T]) bool { return f.key == query.Get("show") }))]
	for _, f := range filters {
		l.Chips = append(l.Chips, chip{f.label, link(p.Tab, "q", p.Query, "show", f.key), countIf(found, f.keeps), f.key == chosen.key})
	}
	found = slices.DeleteFunc(found, func(item T) bool { return !chosen.keeps(item) })
	asked, _ := strconv.Atoi(query.Get("page")) // Anything else is the first.
	number := max(1, min(asked, (len(found)+pageRows-1)/pageRows))
	l.Total, l.First, l.Last = len(found), (number-1)*pageRows+1, min(len(found), number*pageRows)
	l.Rows = found[l.First-1 : l.Last]
	turn := func(to int) string { return link(p.Tab, "q", p.Query, "show", chosen.key, "page", strconv.Itoa(to)) }
	if number > 1 {
		l.Previous = turn(number - 1)
	}
	if l.Last < l.Total {
		l.Next = turn(number + 1)
	}
	return l
}

func feedersView(r *http.Request, p *page) (view, error) {
	p.Title, p.Tab = "Feeders", "feeders"
	return view{"feeders", paged(r, p, search(p, p.feeders()), feederFilters)}, nil
}

func transformersView(r *http.Request, p *page) (view, error) {
	p.Title, p.Tab = "Transformers", "transformers"
	return view{"transformers", paged(r, p, search(p, p.transformers()), transformerFilters)}, nil
}

// tile is a headline figure.
type tile struct {
	Label, Value, Unit, Note, Link string
	Tone                           chart.Tone
}

func toneIf(attention bool, tone chart.Tone) chart.Tone {
	if attention {
		return tone
	}
	return ""
}

// part is a number of things that are in one state.
type part struct {
	n     int
	state string
}

// tally lists the parts that are not empty.
func tally(none string, parts ...part) string {
	var texts []string
	for _, p := range parts {
		if p.n > 0 {
			texts = append(texts, count(p.n)+" "+p.state)
		}
	}
	return cmp.Or(strings.Join(texts, ", "), none)
}

func feederTiles(all []feederState) []tile {
	var byStanding [within + 1]int
	out, affected := 0, 0
	for _, f := range all {
		byStanding[f.standing]++
		if f.CustomersOut > 0 {
			out, affected = out+f.CustomersOut, affected+1
		}
	}
	over := byStanding[overLimit] + byStanding[headingOver]
	outages := tile{Label: "Customers out now", Value: count(out), Note: "No outage is reported", Link: link("feeders", "show", "open")}
	if out > 0 {
		outages.Tone, outages.Note = chart.Bad, "On "+plural(affected, "feeder")
	}
	return []tile{{
		Label: "Feeders over or heading over", Value: count(over), Unit: "of " + count(len(all)),
		Note: tally("None is at risk", part{byStanding[overLimit], "over"}, part{byStanding[headingOver], "heading over"}, part{byStanding[atRisk], "at risk"}),
		Link: link("feeders", "show", "over"), Tone: toneIf(over > 0, chart.Bad),
	}, outages}
}

func transformerTile(all []transformerState) tile {
	overdue := countIf(all, func(t transformerState) bool { return t.Maintenance.Overdue })
	soon := countIf(all, transformerState.dueSoon)
	return tile{
		Label: "Transformers due", Value: count(overdue + soon), Unit: "of " + count(len(all)),
		Note: tally("None within "+span(dueSoonWithin), part{overdue, "overdue"}, part{soon, "within " + span(dueSoonWithin)}),
		Link: link("transformers", "show", "due"), Tone: cmp.Or(toneIf(overdue > 0, chart.Bad), toneIf(soon > 0, chart.Serious)),
	}
}

func overviewView(_ *http.Request, p *page) (view, error) {
	p.Title, p.Tab = "Overview", "overview"
	feeders, transformers := p.feeders(), p.transformers()
	var tiles []tile
	if len(feeders) > 0 {
		tiles = feederTiles(feeders)
	}
	if len(transformers) > 0 {
		tiles = append(tiles, transformerTile(transformers))
	}
	return view{"overview", struct {
		*page
		Tiles        []tile
		Feeders      list[feederState]
		Transformers list[transformerState]
	}{p, append(tiles, p.feedTile()), head(p, "feeders", search(p, feeders)), head(p, "transformers", search(p, transformers))}}, nil
}
