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
		for _, g := range dga.Graded() {
			if report := r.Gases[g]; report.Condition != nil || report.FromNormal != nil {
				lines = append(lines, gasLine(r.ID, g, &report, s.Time))
			}
		}
	}
	return lines
}

func feederLine(r *rates.Report, at time.Time) string {
	p := newPoint("feeder", at, "feeder", r.ID)
	view := func(name string, v rates.View) {
		p.optional(name+"_saifi", v.SAIFI)
		p.optional(name+"_saidi_h", v.SAIDIHours)
	}
	view("design", r.Design)
	view("expected", r.Expected)
	view("observed_ytd", r.ObservedYTD.View)
	view("observed_12m", r.Observed12M.View)
	view("projected", r.Projected)
	view("projected_p5", r.ProjectedP5)
	view("projected_p95", r.ProjectedP95)
	view("limit", rates.View{SAIFI: &r.Limits.SAIFI, SAIDIHours: &r.Limits.SAIDIHours})
	p.optional("saifi_exceedance_probability", r.Exceedance.SAIFI)
	p.optional("saidi_exceedance_probability", r.Exceedance.SAIDIHours)
	if r.TripsLeft != nil {
		p.integer("trips_left", *r.TripsLeft)
	}
	p.integer("customers", r.Customers)
	p.integer("customers_out", r.CustomersOut)
	p.number("watched_ratio", r.WatchedRatio)
	return p.line()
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
