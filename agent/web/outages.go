package web

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"math"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"gridrel/agent/snapshot"
	"gridrel/internal/output/render"
	"gridrel/model/outage"
)

const (
	defaultAPIOutages = 100
	maxAPIOutages     = 1000
	maxCSVOutages     = 100_000
	// maxSuggested is the largest fleet whose feeders' names the filter offers.
	maxSuggested = 300
)

// outageLister is an Agent that can list the fleet's outages.
type outageLister interface {
	Outages(ctx context.Context, q snapshot.OutageQuery) (*snapshot.OutageList, error)
}

func (s *site) listOutages(ctx context.Context, q snapshot.OutageQuery) (*snapshot.OutageList, error) {
	lister, ok := s.agent.(outageLister)
	if !ok {
		return nil, notFound("this agent does not list outages")
	}
	return lister.Outages(ctx, q)
}

// outageQuery reads the filters, beside which a route may take some other parameters. A name that
// does not exist is an error, as the list would otherwise look right and hold too much or nothing.
func (p *page) outageQuery(query url.Values, others ...string) (q snapshot.OutageQuery, err error) {
	known := append([]string{"from", "to", "area", "feeder", "cause", "momentary"}, others...)
	for key := range query {
		if !slices.Contains(known, key) {
			return q, badRequest(fmt.Sprintf("there is no parameter “%.40s”; there are %s", key, strings.Join(known, ", ")))
		}
	}
	q = snapshot.OutageQuery{Area: query.Get("area"), Feeder: query.Get("feeder"), Cause: query.Get("cause")}
	if q.Momentary, err = strconv.ParseBool(cmp.Or(query.Get("momentary"), "false")); err != nil {
		return q, badRequest("momentary must be true or false")
	}
	if q.From, err = p.parseBound(query, "from", 0); err != nil {
		return q, err
	}
	if q.Before, err = p.parseBound(query, "to", 1); err != nil {
		return q, err
	}
	if !q.Before.IsZero() && !q.From.Before(q.Before) {
		return q, badRequest("the period ends before it begins")
	}
	departed := slices.ContainsFunc(p.Snapshot.UnknownFeeders, func(f snapshot.UnknownFeeder) bool { return f.ID == q.Feeder })
	if q.Feeder != "" && p.Snapshot.Feeder(q.Feeder) == nil && !departed {
		return q, assetError("feeder", q.Feeder, snapshot.ErrNotFound)
	}
	if q.Area != "" {
		_, err = p.area(q.Area)
	}
	return q, err
}

// parseBound reads one end of a period: a time, or a date that is moved on by some days.
func (p *page) parseBound(query url.Values, key string, days int) (time.Time, error) {
	text := query.Get(key)
	if t, err := time.Parse(time.RFC3339, text); err == nil || text == "" {
		return t, nil
	}
	date, err := time.Parse(time.DateOnly, text)
	if err != nil {
		return time.Time{}, badRequest(fmt.Sprintf("“%.40s” in “%s” is not a date such as 2026-03-05, or a time such as 2026-03-05T14:00:00Z", text, key))
	}
	return time.Date(date.Year(), date.Month(), date.Day()+days, 0, 0, 0, 0, p.now.Location()), nil
}

// outageRow is an outage in words.
type outageRow struct {
	outage.Outage
	When, Length, Kind string
}

func (c clock) outageRow(o outage.Outage) outageRow {
	row := outageRow{Outage: o, When: c.Minute(o.Start)}
	row.Length = optional(o.DurationSeconds, func(s float64) string { return span(time.Duration(s * float64(time.Second))) })
	if o.EndedUnseen && o.DurationSeconds != nil {
		row.Length = "≤ " + row.Length
	}
	if o.DateOnly {
		row.When = c.Date(o.Start)
	}
	switch {
	case o.Planned:
		row.Kind = "planned"
	case o.Sustained && !o.Ongoing:
		row.Kind = "sustained"
	case !o.Ongoing:
		row.Kind = "momentary"
	}
	return row
}

// outagesPage is one page of the fleet's outages, under the form that filters them.
type outagesPage struct {
	list[outageRow]
	Filter       url.Values
	Momentary    bool
	Causes       []string
	CSV, JSON    string
	SuggestNames bool
}

func (s *site) outagesView(r *http.Request, p *page) (view, error) {
	p.Title, p.Tab = "Outages", "outages"
	query := r.URL.Query()
	query.Del("kiosk")
	q, err := p.outageQuery(query, "page")
	if err != nil {
		return view{}, err
	}
	q.Offset, q.Limit = (askedPage(query)-1)*pageRows, pageRows
	found, err := s.listOutages(r.Context(), q)
	if err != nil {
		return view{}, err
	}
	v := outagesPage{
		list: list[outageRow]{page: p, Chips: p.periodChips(query)}, Filter: query, Momentary: q.Momentary, Causes: addOnce(slices.Clone(found.Causes), q.Cause),
		CSV: changed("outages.csv", query), JSON: changed("api/v1/outages", query), SuggestNames: len(p.Snapshot.Feeders) <= maxSuggested,
	}
	if v.turnTo("outages", query, found.Total); v.First-1 != q.Offset {
		q.Offset = v.First - 1
		if found, err = s.listOutages(r.Context(), q); err != nil {
			return view{}, err
		}
	}
	for _, o := range found.Outages {
		v.Rows = append(v.Rows, p.outageRow(o))
	}
	return view{"outages", v}, nil
}

func (p *page) periodChips(query url.Values) []chip {
	year, month, today := p.now.Date()
	date := func(year int, month time.Month, day int) string {
		return time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly)
	}
	var chips []chip
	for _, period := range []struct{ label, from, to string }{
		{"All time", "", ""},
		{"Last 7 days", date(year, month, today-6), ""},
		{"This month", date(year, month, 1), ""},
		{"Last month", date(year, month-1, 1), date(year, month, 0)},
		{"This year", date(year, time.January, 1), ""},
		{"Last year", date(year-1, time.January, 1), date(year, time.January, 0)},
	} {
		chips = append(chips, chip{
			Label: period.label, Link: changed("outages", query, "from", period.from, "to", period.to),
			Current: query.Get("from") == period.from && query.Get("to") == period.to,
		})
	}
	return chips
}

// wholeNumber reads a parameter that lies between two bounds.
func wholeNumber(query url.Values, key string, absent, least, most int) (int, error) {
	n, err := strconv.Atoi(cmp.Or(query.Get(key), strconv.Itoa(absent)))
	if err != nil || n < least || n > most {
		return 0, badRequest(fmt.Sprintf("%s must be a whole number from %d to %d", key, least, most))
	}
	return n, nil
}

func (s *site) serveOutages(w http.ResponseWriter, r *http.Request) {
	var found *snapshot.OutageList
	err := s.work(r, func(p *page) error {
		query := r.URL.Query()
		q, err := p.outageQuery(query, "offset", "limit")
		if err != nil {
			return err
		}
		if q.Offset, err = wholeNumber(query, "offset", 0, 0, 1e9); err != nil {
			return err
		}
		if q.Limit, err = wholeNumber(query, "limit", defaultAPIOutages, 1, maxAPIOutages); err != nil {
			return err
		}
		found, err = s.listOutages(r.Context(), q)
		return err
	})
	if err != nil {
		serveJSONError(w, httpStatus(err), err.Error())
		return
	}
	serveJSON(w, http.StatusOK, found)
}

func (s *site) outagesCSV(r *http.Request, p *page, header http.Header, body *bytes.Buffer) error {
	q, err := p.outageQuery(r.URL.Query())
	if err != nil {
		return err
	}
	q.Limit = maxCSVOutages
	found, err := s.listOutages(r.Context(), q)
	if err != nil {
		return err
	}
	if found.Total > maxCSVOutages {
		return badRequest(fmt.Sprintf("%s outages match, and a download holds %s at most: choose a shorter period or one area", count(found.Total), count(maxCSVOutages)))
	}
	header.Set("Content-Type", "text/csv; charset=utf-8")
	header.Set("Content-Disposition", `attachment; filename="outages.csv"`)
	return p.outageTable(found.Outages).WriteCSV(body)
}

// outageTable has the headings of an outage log.
func (p *page) outageTable(outages []outage.Outage) render.Table {
	t := render.Table{Columns: []string{
		"feeder", "area", "device", "start", "end", "customers", "customer_minutes", "planned", "cause", "sustained", "ongoing", "id", "event_id",
	}}
	for _, o := range outages {
		began, area := o.Start.In(p.now.Location()), ""
		start, end, minutes, eventID := render.Time(began), render.Unknown(), render.Unknown(), render.Unknown()
		if o.DateOnly {
			start = render.Date(began)
		} else if o.DurationSeconds != nil && !o.Ongoing {
			end = render.Time(began.Add(time.Duration(*o.DurationSeconds * float64(time.Second))))
		}
		if o.CustomerHours != nil {
			minutes = render.Number(math.Round(600**o.CustomerHours)/10, 1)
		}
		if o.EventID != 0 {
			eventID = render.Int(o.EventID)
		}
		if f := p.Snapshot.Feeder(o.Feeder); f != nil {
			area = f.Area
		}
		t.Add(render.Text(o.Feeder), render.Text(area), render.Text(o.Device), start, end, render.Int(o.Customers), minutes,
			render.Bool(o.Planned), render.Text(o.Cause), render.Bool(o.Sustained), render.Bool(o.Ongoing), render.Text(o.ID), eventID)
	}
	return t
}
