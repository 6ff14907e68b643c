package web

import (
	"cmp"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"gridrel/internal/report/dgatext"
	"gridrel/model/dga"
	"gridrel/model/rates"
)

const (
	overviewRows = 8
	// overviewAreas is the utility and twelve areas.
	overviewAreas = 13
	pageRows      = 50
)

// filter is a named part of a list. The one with no key is the whole.
type filter[T any] struct {
	key, label string
	keeps      func(T) bool
}

func everything[T any]() filter[T] { return filter[T]{"", "All", func(T) bool { return true }} }

var feederFilters = []filter[feederState]{
	everything[feederState](),
	{"action", "Need action", feederState.needsAction},
	{"over", "Over or heading over", func(f feederState) bool { return f.Status == rates.Over || f.Status == rates.HeadingOver }},
	{"risk", "At risk", func(f feederState) bool { return f.Status == rates.AtRisk }},
	{"out", "Customers out", feederState.hasCustomersOut},
	{"open", "Devices open", func(f feederState) bool { return len(f.OpenDevices) > 0 }},
	{"warnings", "Data warnings", func(f feederState) bool { return len(f.Warnings) > 0 }},
	{"silent", "No live data", feederState.unheard},
}

var transformerFilters = []filter[transformerState]{
	everything[transformerState](),
	{"action", "Need action", transformerState.needsAction},
	{"due", "Work overdue", func(t transformerState) bool { return t.Maintenance.Overdue }},
	{"gassing", "Raised or rising gas", func(t transformerState) bool { return t.Urgency != dga.Normal && t.Urgency != dga.Unknown }},
	{"sample", "Sample overdue or doubtful", transformerState.doubtful},
}

func (f feederState) hasCustomersOut() bool { return f.CustomersOut > 0 }
func (f feederState) unheard() bool         { return f.Silent || f.LastHeard == nil }

func (t transformerState) needsAction() bool { return dgatext.NeedsAction(t.Report) }
func (t transformerState) doubtful() bool    { return t.SampleOverdue() || t.SensorFailed || t.ClockWrong }

// NextAction says in a few words what to do.
func (t transformerState) NextAction() string { return sentence(dgatext.Action(t.Report)) }

func countIf[T any](items []T, keeps func(T) bool) int {
	n := 0
	for _, item := range items {
		if keeps(item) {
			n++
		}
	}
	return n
}

func keep[T any](items []T, keeps func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(items), func(item T) bool { return !keeps(item) })
}

// worstFirst orders feeders or areas by status, and then by their projection as a multiple of the limit.
func worstFirst[T any](items []T, outlook func(T) rates.Outlook) []T {
	type ranked struct {
		item  T
		rank  int
		share float64
	}
	all := make([]ranked, len(items))
	for i, item := range items {
		o := outlook(item)
		saifi, saidi := o.LimitShares()
		all[i] = ranked{item, o.Status.Rank(), max(saifi, saidi)}
	}
	slices.SortStableFunc(all, func(a, b ranked) int { return cmp.Or(cmp.Compare(a.rank, b.rank), cmp.Compare(b.share, a.share)) })
	sorted := make([]T, len(all))
	for i := range all {
		sorted[i] = all[i].item
	}
	return sorted
}

// feeders returns every feeder, worst first.
func (p *page) feeders() []feederState {
	all := make([]feederState, len(p.Snapshot.Feeders))
	for i, r := range worstFirst(p.Snapshot.Feeders, (*rates.Report).Outlook) {
		all[i] = feederState{r}
	}
	return all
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
	// More leads from the overview to the rest of the list.
	More string
}

// chip is the link to one filter.
type chip struct {
	Label, Link, Count string
	Current            bool
}

// search returns the items whose name holds every word of the query, in any letter case.
func search[T interface{ name() string }](p *page, all []T) []T {
	words := strings.Fields(strings.ToLower(p.Query))
	return keep(all, func(item T) bool {
		return !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(strings.ToLower(item.name()), word) })
	})
}

func (f feederState) name() string      { return f.ID }
func (t transformerState) name() string { return t.ID }
func (a areaState) name() string        { return a.ID }

// head returns the first few rows, for the overview.
func head[T any](p *page, more string, found []T, rows int) list[T] {
	l := list[T]{page: p, Rows: found[:min(len(found), rows)], Total: len(found)}
	if len(found) > rows {
		l.More = more
	}
	return l
}

// changed returns the address of the first page of a list, with some of its query replaced.
func changed(address string, query url.Values, pairs ...string) string {
	var all []string
	for _, key := range slices.Sorted(maps.Keys(query)) {
		all = append(all, key, query.Get(key))
	}
	return link(address, append(append(all, "page", ""), pairs...)...)
}

// askedPage returns the number of the page that a query asks for, from 1.
func askedPage(query url.Values) int {
	number, _ := strconv.ParseInt(query.Get("page"), 10, 24) // Anything else is the first.
	return max(1, int(number))
}

// turnTo sets the list to the page asked for, or the last that exists.
func (l *list[T]) turnTo(address string, query url.Values, total int) {
	number := max(1, min(askedPage(query), (total+pageRows-1)/pageRows))
	l.Total, l.First, l.Last = total, (number-1)*pageRows+1, min(total, number*pageRows)
	if number > 1 {
		l.Previous = changed(address, query, "page", strconv.Itoa(number-1))
	}
	if l.Last < total {
		l.Next = changed(address, query, "page", strconv.Itoa(number+1))
	}
}

// paged returns the page of the filter that the request asks for.
func paged[T any](r *http.Request, p *page, address string, found []T, filters []filter[T]) list[T] {
	l, query := list[T]{page: p}, r.URL.Query()
	p.SearchIn = address
	chosen := filters[max(0, slices.IndexFunc(filters, func(f filter[T]) bool { return f.key == query.Get("show") }))]
	for _, f := range filters {
		l.Chips = append(l.Chips, chip{f.label, changed(address, query, "show", f.key), count(countIf(found, f.keeps)), f.key == chosen.key})
	}
	found = keep(found, chosen.keeps)
	l.turnTo(address, query, len(found))
	l.Rows = found[l.First-1 : l.Last]
	return l
}

// area returns an area's figures, or an error that says there is none.
func (p *page) area(id string) (*rates.Area, error) {
	i := slices.IndexFunc(p.Snapshot.Areas, func(a *rates.Area) bool { return a.ID == id })
	if i < 0 {
		return nil, notFound(fmt.Sprintf("this agent has no area named “%.200s”", id))
	}
	return p.Snapshot.Areas[i], nil
}

func feedersView(r *http.Request, p *page) (view, error) {
	p.Title, p.Tab = "Feeders", "feeders"
	found, areas := search(p, p.feeders()), list[areaState]{page: p}
	if id := r.URL.Query().Get("area"); id != "" {
		area, err := p.area(id)
		if err != nil {
			return view{}, err
		}
		p.Title, areas.Rows = "Feeders in "+id, []areaState{newAreaState(area)}
		found = keep(found, func(f feederState) bool { return f.Area == id })
	}
	return view{"feeders", struct {
		Area    list[areaState]
		Feeders list[feederState]
	}{areas, paged(r, p, "feeders", found, feederFilters)}}, nil
}

func transformersView(r *http.Request, p *page) (view, error) {
	p.Title, p.Tab = "Transformers", "transformers"
	return view{"transformers", paged(r, p, "transformers", search(p, p.transformers()), transformerFilters)}, nil
}
