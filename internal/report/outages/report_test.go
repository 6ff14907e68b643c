package outages

import (
	"strings"
	"testing"
	"time"

	"gridrel/internal/output/render"
	"gridrel/internal/testkit/testenv"
	"gridrel/model/event"
	"gridrel/model/network"
	"gridrel/model/rates"
)

func day(year int, month time.Month, d int) time.Time {
	return time.Date(year, month, d, 0, 0, 0, 0, time.UTC)
}

func logged(feeder string, start time.Time, customers int, cause string) event.Event {
	e := event.Event{Kind: event.Outage, Asset: feeder, Time: start, Until: start.Add(2 * time.Hour), Cause: cause}
	e.SetCustomers(customers)
	return e
}

// utility has 1,000 customers with 2 kW each in <North>, and 3,000 of unknown load in South. Every outage lasts two hours.
func utility(t *testing.T) *Source {
	n, err := network.BuildList([]network.ListRow{
		{Feeder: "A", Area: "<North>", Customers: new(1000), LoadKW: new(2000.0)}, {Feeder: "B", Area: "South", Customers: new(3000)},
	}, network.Options{})
	if err != nil {
		t.Fatal(err)
	}
	planned := logged("B", day(2025, 4, 20), 300, "works")
	planned.Planned = true
	return FromLog(n, []event.Event{
		logged("A", day(2024, 1, 5), 400, "tree"), logged("B", day(2024, 9, 5), 2000, "tree"),
		logged("A", day(2025, 2, 1), 1000, "tree"), logged("A", day(2025, 4, 1), 500, "<script>"), planned,
		logged("B", day(2025, 5, 1).Add(-time.Minute), 300, "tree"), logged("B", day(2025, 5, 1), 3000, "tree"),
	}, time.UTC, rates.DefaultLimits(), rates.DefaultOptions())
}

func build(t *testing.T, c Choice) *Report {
	t.Helper()
	r, err := Build(utility(t), c)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestAMonthStandsBesideItsYearAndLastYear(t *testing.T) {
	for _, c := range []Choice{{Year: 2025, Month: time.April}, {From: day(2025, 4, 1), To: day(2025, 5, 1)}} {
		r := build(t, c)
		for what, pair := range map[string][2]float64{
			"April":              {*r.System.SAIFI, 800.0 / 4000},
			"April's SAIDI":      {*r.System.SAIDIHours, 1600.0 / 4000},
			"planned":            {*r.System.Planned.SAIFI, 300.0 / 4000},
			"the year so far":    {*r.System.YearToDate.SAIFI, 1800.0 / 4000},
			"last year by then":  {*r.System.LastYearToDate.SAIFI, 400.0 / 4000},
			"last year":          {*r.System.LastYear.SAIFI, 2400.0 / 4000},
			"North":              {*r.Areas[0].SAIFI, 0.5},
			"North's energy":     {*r.Areas[0].ENSKWh, 500 * 2 * 2},
			"South, year so far": {*r.Areas[1].YearToDate.SAIFI, 0.1},
		} {
			testenv.Near(t, what, pair[0], pair[1], 1e-9)
		}
		if r.Period != "April 2025" || len(r.Months) != 1 || len(r.Outages) != 3 || r.System.ENSKWh != nil {
			t.Errorf("%s: %d months, %d outages, energy %v", r.Period, len(r.Months), len(r.Outages), r.System.ENSKWh)
		}
		// May's outage of all of South had not happened yet.
		if o := r.Areas[1].Outlook; *o.ProjectedP5.SAIFI < 0.1 || *o.ProjectedP5.SAIFI >= 1.1 || o.Basis != rates.LongHistory {
			t.Errorf("South's band starts at %v, on %s", *o.ProjectedP5.SAIFI, o.Basis)
		}
	}
}

func TestAPeriodMaySpanNewYear(t *testing.T) {
	r := build(t, Choice{From: day(2024, 7, 1), To: day(2025, 3, 16)})
	testenv.Near(t, "SAIFI", *r.System.SAIFI, 3000.0/4000, 1e-9)
	if r.Period != "2024-07-01 to 2025-03-15" || len(r.Months) != 9 || *r.Months[7].SAIFI != 0.25 || *r.System.YearToDate.SAIFI != 0.25 {
		t.Errorf("%s: %+v", r.Period, r.Months)
	}
}

func TestAMonthBeyondTheLogIsUnknownUnlessVouchedFor(t *testing.T) {
	if r := build(t, Choice{Year: 2025, Month: time.August}); r.System.SAIFI != nil {
		t.Errorf("SAIFI %v", *r.System.SAIFI)
	}
	if r := build(t, Choice{From: day(2025, 8, 1), To: day(2025, 9, 1)}); r.System.SAIFI == nil || *r.System.SAIFI != 0 {
		t.Errorf("SAIFI %v", r.System.SAIFI)
	}
}

func TestTheFormsFitAndKeepNamesAsText(t *testing.T) {
	r := build(t, Choice{Year: 2025, Month: time.April, CEMI: []int{3, 5}})
	var text, page strings.Builder
	if err := r.Summary().WriteText(&text); err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(text.String()) {
		if len(line) > render.Width+1 {
			t.Errorf("too wide: %s", line)
		}
	}
	if err := r.Page(day(2025, 5, 3)).Write(&page); err != nil {
		t.Fatal(err)
	}
	if html := page.String(); strings.Contains(html, "<script") || strings.Contains(html, "<North") || strings.Contains(html, "NaN") ||
		!strings.Contains(html, "&lt;North&gt;") || !strings.Contains(html, "made 2025-05-03") {
		t.Errorf("got %s", html)
	}
}
