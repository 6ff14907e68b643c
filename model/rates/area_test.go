package rates_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"gridrel/internal/testkit/testenv"
	"gridrel/model/event"
	"gridrel/model/rates"
)

func TestStatus(t *testing.T) {
	// One trip by July leaves a projection of 2, and a chance of 0.12 of ending above 3.
	for _, c := range []struct {
		limit  float64
		change func(*rates.Input)
		want   rates.Status
	}{
		{0.9, nil, rates.Over},
		{1, nil, rates.HeadingOver},
		{2.4, nil, rates.AtRisk},
		{3, nil, rates.Within},
		{9, func(in *rates.Input) { in.MaxSilence = time.Hour }, rates.Unknown},
		{9, func(in *rates.Input) { in.Events, in.ObservedSince = nil, time.Time{} }, rates.Unknown},
		{0.9, func(in *rates.Input) { in.MaxSilence = time.Hour }, rates.Over},
	} {
		in := input(build(t, oneZone), midYear, trips("CB", 1))
		in.Feeders[0].Limits = rates.Limits{SAIFI: c.limit, SAIDIHours: 99}
		if c.change != nil {
			c.change(&in)
		}
		if r := report(t, in); r.Status != c.want || r.IndexStatus.SAIFI != c.want || r.Outlook().SAIDIDecides() {
			t.Errorf("limit %g: %s (%+v), want %s", c.limit, r.Status, r.IndexStatus, c.want)
		}
	}
}

func TestALongerOutageRaisesTheOutlook(t *testing.T) {
	r := report(t, input(build(t, oneZone), midYear, trips("CB", 1)))
	o := r.Outlook().WithObserved(rates.View{SAIFI: new(1.0), SAIDIHours: new(13.0)})
	near(t, "SAIFI", o.Projected.SAIFI, 2)
	near(t, "SAIDI", o.Projected.SAIDIHours, 16)
	near(t, "the report's own", r.Projected.SAIDIHours, 6)
	if o.Status != rates.Over || o.IndexStatus.SAIFI != rates.AtRisk || *o.Exceedance.SAIDIHours != 1 || !o.SAIDIDecides() {
		t.Errorf("%+v", o)
	}
}

// likeFeeders returns the reports of feeders in two areas that each have an outage a month.
func likeFeeders(t *testing.T, n int) (reports []*rates.Report) {
	table, rows := "feeder,area,customers\n", []event.Event{}
	for i := range n {
		table += fmt.Sprintf("F%d,%s,%d\n", i, []string{"North", "South"}[i%2], 100*(1+i%3))
		rows = append(rows, everyFewDays(fmt.Sprint("F", i), newYear.AddDate(-1, 0, i%30), 18, 30, 30, time.Hour)...)
	}
	in := pooled(build(t, table), july, rows)
	in.ObservedSince = newYear.AddDate(-1, 0, 0)
	for _, result := range assess(t, in) {
		reports = append(reports, &result.Report)
	}
	return reports
}

func TestAnAreaWeighsByCustomersAndKeepsTheCommonDrift(t *testing.T) {
	reports := likeFeeders(t, 300)
	a := rates.Sum("all", rates.Limits{SAIFI: 1.9, SAIDIHours: 9}, reports)
	var projected float64
	for _, r := range reports {
		projected += *r.Projected.SAIFI * float64(r.Customers) / 60_000
	}
	near(t, "observed", a.ObservedYTD.SAIFI, float64(30*a.ObservedYTD.Outages)/60_000)
	near(t, "projected", a.Projected.SAIFI, projected)
	// The feeders' own luck averages out, and Gamma(8, 8) is left: 0.498 to 1.644 times the mean.
	toCome := projected - *a.ObservedYTD.SAIFI
	testenv.Near(t, "5%", (*a.ProjectedP5.SAIFI-*a.ObservedYTD.SAIFI)/toCome, 0.498, 0.01)
	testenv.Near(t, "95%", (*a.ProjectedP95.SAIFI-*a.ObservedYTD.SAIFI)/toCome, 1.644, 0.01)
	if a.Status != rates.AtRisk || a.IndexStatus.SAIDI != rates.Within || a.Basis != rates.LongHistory || a.Design.SAIFI != nil || a.Feeders != 300 {
		t.Errorf("%+v", a)
	}
	if one := rates.Sum("one", reports[0].Limits, reports[:1]); *one.ProjectedP95.SAIFI != *reports[0].ProjectedP95.SAIFI || one.Status != reports[0].Status {
		t.Errorf("an area of one feeder differs from it: %+v", one)
	}
}

func TestAnAreaDoesNotTakeUnwatchedFeedersAsFaultFree(t *testing.T) {
	reports := append(likeFeeders(t, 2), &rates.Report{ID: "unwatched", Customers: 1000})
	a := rates.Sum("", rates.Limits{SAIFI: 99, SAIDIHours: 99}, reports)
	near(t, "observed", a.ObservedYTD.SAIFI, float64(30*a.ObservedYTD.Outages)/300)
	if a.Status != rates.Unknown || len(a.Notes) != 2 || a.Customers != 1300 || math.Abs(a.WatchedRatio-3.0/13) > 1e-9 {
		t.Errorf("%+v", a)
	}
}

func TestTotalsEqualTheSumAfterAnyChanges(t *testing.T) {
	reports, limits := likeFeeders(t, 150), rates.DefaultLimits()
	rng, present := rand.New(rand.NewPCG(1, 1)), map[*rates.Report]bool{}
	var totals rates.Totals
	for step := range 1000 {
		r := reports[rng.IntN(len(reports))]
		if present[r] = rng.IntN(4) > 0; present[r] {
			totals.Put(r)
		} else {
			totals.Remove(r.ID)
		}
		if step%50 != 49 {
			continue
		}
		for _, got := range append(totals.Areas(func(string) rates.Limits { return limits }), totals.System(limits)) {
			members := slices.DeleteFunc(slices.Clone(reports), func(r *rates.Report) bool { return !present[r] || got.ID != "" && r.Area != got.ID })
			if diff := cmp.Diff(rates.Sum(got.ID, limits, members), got, cmpopts.EquateApprox(1e-9, 1e-12)); diff != "" {
				t.Fatal(diff)
			}
		}
	}
}

func TestAFeederThatIsNotYetInServiceDilutesNoTotal(t *testing.T) {
	var reports []*rates.Report
	for _, result := range assess(t, pooled(build(t, "feeder,customers,since\nA,100,\nB,900,2026-03-01\n"), july, everyFewDays("A", newYear, 3, 9, 100, time.Hour))) {
		reports = append(reports, &result.Report)
	}
	a := rates.Sum("", rates.DefaultLimits(), reports)
	if reports[1].Projected.SAIFI != nil || !reports[1].NotInService || *a.Projected.SAIFI != *reports[0].Projected.SAIFI || a.Customers != 100 {
		t.Errorf("%+v\n%+v", reports[1], a)
	}
}

func TestAnAreasYearNeverEndsBelowWhatWasObserved(t *testing.T) {
	reports := likeFeeders(t, 2)
	quiet := rates.View{SAIFI: new(0.01), SAIDIHours: new(0.01)}
	a := rates.Sum("", rates.Limits{SAIFI: 0.9, SAIDIHours: 9}, append(reports, &rates.Report{ID: "unwatched", Customers: 9000, Projected: quiet}))
	if *a.ProjectedP5.SAIFI < *a.ObservedYTD.SAIFI || *a.Exceedance.SAIFI != 1 || a.Status != rates.Over {
		t.Errorf("%+v", a)
	}
}
