package influx

import (
	"cmp"
	"fmt"
	"time"

	"gridrel/agent/snapshot"
	"gridrel/model/dga"
	"gridrel/model/markov"
	"gridrel/model/rates"
)

func snapshotLines(s *snapshot.Snapshot) []string {
	var lines []string
	for _, r := range s.Feeders {
		lines = append(lines, feederLine(r, s.Time))
	}
	for _, r := range s.Transformers {
		lines = append(lines, unitLine(r, s.Time))
		if r.Retired != nil {
			continue
		}
		for _, g := range dga.Graded() {
			if report := r.Gases[g]; report.Condition != nil || report.FromNormal != nil || report.PPM != nil {
				lines = append(lines, gasLine(r.ID, g, &report, s.Time))
			}
		}
	}
	return lines
}

func areaLines(s *snapshot.Snapshot, shard string) (lines []string) {
	shard = cmp.Or(shard, "all") // The library cannot write a point with no tag.
	add := func(p point, a *rates.Area) {
		p.outlook(&a.Outlook)
		p.integer("feeders", a.Feeders)
		lines = append(lines, p.line())
	}
	for _, a := range s.Areas {
		add(newPoint("area", s.Time, "area", a.ID, "shard", shard), a)
	}
	if s.System != nil {
		add(newPoint("system", s.Time, "shard", shard), s.System)
	}
	return lines
}

func feederLine(r *rates.Report, at time.Time) string {
	p := newPoint("feeder", at, "feeder", r.ID)
	p.outlook(new(r.Outlook()))
	if r.TripsLeft != nil {
		p.integer("trips_left", *r.TripsLeft)
	}
	// The area is no tag: a new tag would split each feeder's series, and InfluxDB 3 refuses one.
	p.word("area", r.Area)
	warnings := 0
	for _, n := range r.WarningCounts {
		warnings += n
	}
	p.integer("data_warnings", warnings)
	if r.ClosedThrough != nil {
		p.text("closed_through", r.ClosedThrough.String())
	}
	return p.line()
}

// outlook writes the fields that feeders, areas and the system share.
func (p point) outlook(o *rates.Outlook) {
	view := func(name string, v rates.View) {
		p.optional(name+"_saifi", v.SAIFI)
		p.optional(name+"_saidi_h", v.SAIDIHours)
	}
	view("design", o.Design)
	view("expected", o.Expected)
	view("observed_ytd", o.ObservedYTD.View)
	view("observed_12m", o.Observed12M.View)
	view("observed_last_year", o.ObservedLastYear.View)
	view("projected", o.Projected)
	view("projected_p5", o.ProjectedP5)
	view("projected_p95", o.ProjectedP95)
	view("limit", rates.View{SAIFI: &o.Limits.SAIFI, SAIDIHours: &o.Limits.SAIDIHours})
	p.optional("saifi_exceedance_probability", o.Exceedance.SAIFI)
	p.optional("saidi_exceedance_probability", o.Exceedance.SAIDIHours)
	p.integer("customers", o.Customers)
	p.integer("customers_out", o.CustomersOut)
	p.number("watched_ratio", o.WatchedRatio)
	p.word("status", string(o.Status))
	p.word("basis", string(o.Basis))
}

func gasLine(id string, g dga.Gas, r *markov.GasReport, at time.Time) string {
	p := newPoint("transformer", at, "gas", g.String(), "transformer", id)
	p.condition("condition", r.Condition)
	p.optional("ppm", r.PPM)
	p.optional("ppm_per_day", r.PPMPerDay)
	for i, days := range markov.HorizonDays() {
		if r.FromCurrent != nil {
			p.number(fmt.Sprintf("reliability_%gd", days), r.FromCurrent.Reliability[i])
		}
		if r.FromNormal != nil {
			p.number(fmt.Sprintf("reliability_from_normal_%gd", days), r.FromNormal.Reliability[i])
		}
	}
	return p.line()
}

func unitLine(r *markov.Report, at time.Time) string {
	p := newPoint("transformer_status", at, "transformer", r.ID)
	p.integer("samples", r.Samples)
	p.flag("retired", r.Retired != nil)
	if r.Retired != nil {
		return p.line()
	}
	p.word("urgency", string(r.Urgency))
	p.flag("sensor_failed", r.SensorFailed)
	p.condition("condition", r.Condition)
	p.condition("alarm_condition", r.AlarmCondition)
	p.optional("reliability_now", r.ReliabilityNow)
	if r.Condition != nil {
		p.text("fault", cmp.Or(string(r.Fault), "none"))
	}
	if r.Status != nil {
		p.integer("dga_status", r.Status.Level)
	}
	if r.FastGassing != nil {
		p.flag("fast_gassing", *r.FastGassing)
	}
	if r.NewAcetylene != nil {
		p.flag("new_acetylene", *r.NewAcetylene)
	}
	if due := r.Maintenance.Due; due != nil {
		p.timestamp("maintenance_due", *due)
	}
	p.text("maintenance_reason", r.Maintenance.Reason)
	if r.Sampling != nil {
		p.timestamp("next_sample", r.Sampling.Next)
	}
	return p.line()
}

func (p point) condition(name string, c *dga.Condition) {
	if c != nil {
		p.integer(name, int(*c))
	}
}
