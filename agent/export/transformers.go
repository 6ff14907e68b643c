package export

import (
	"cmp"
	"fmt"

	dto "github.com/prometheus/client_model/go"

	"gridrel/model/dga"
	"gridrel/model/markov"
)

var gasLabels, horizonLabels, conditionLabels = func() (gases [dga.TDCG + 1]*dto.LabelPair, horizons, conditions [4]*dto.LabelPair) {
	for _, g := range dga.Graded() {
		gases[g] = label("gas", g.String())
	}
	for i, days := range markov.HorizonDays() {
		horizons[i] = label("horizon", fmt.Sprintf("%gd", days))
		conditions[i] = label("condition", fmt.Sprint(i+1))
	}
	return gases, horizons, conditions
}()

var urgencyLabels = func() (labels [6]*dto.LabelPair) {
	for i, u := range dga.Urgencies() {
		labels[i] = label("urgency", string(u))
	}
	return labels
}()

// inService gives a retired unit no series.
func inService(gauges []gauge[markov.Report]) []gauge[markov.Report] {
	for i, g := range gauges {
		gauges[i].add = func(f *family, r *markov.Report) {
			if r.Retired == nil {
				g.add(f, r)
			}
		}
	}
	return gauges
}

var transformerGauges = inService([]gauge[markov.Report]{
	{"gridrel_transformer_urgency", "1 for the unit's urgency, and 0 for each of the others.",
		func(f *family, r *markov.Report) {
			for i, urgency := range urgencyLabels {
				f.number(oneIf(i == r.Urgency.Rank()), urgency)
			}
		}},
	{"gridrel_transformer_urgency_rank", "The unit's urgency as a number to sort by, from 1 (act) to 6 (normal).",
		func(f *family, r *markov.Report) { f.count(r.Urgency.Rank() + 1) }},
	{"gridrel_transformer_sensor_failed", "Whether the online monitor is frozen, or reads only zeros.",
		func(f *family, r *markov.Report) { f.flag(&r.SensorFailed) }},
	{"gridrel_transformer_clock_wrong", "Whether the latest sample is dated by its arrival, because its sender's clock had jumped.",
		func(f *family, r *markov.Report) { f.flag(&r.ClockWrong) }},

	{"gridrel_transformer_gas_ppm", "The last measured concentration of a gas.",
		perGas(func(f *family, g markov.GasReport, gas *dto.LabelPair) { f.optional(g.PPM, gas) })},
	{"gridrel_transformer_gas_limit_ppm", "The highest concentration of a gas that is still in a condition.",
		perGas(func(f *family, g markov.GasReport, gas *dto.LabelPair) {
			if g.Condition != nil {
				f.byCondition(g.Limits[:], gas)
			}
		})},
	{"gridrel_transformer_gassing_ppm_per_day", "The rate at which a gas is rising.",
		perGas(func(f *family, g markov.GasReport, gas *dto.LabelPair) { f.optional(g.PPMPerDay, gas) })},
	{"gridrel_transformer_condition", "The IEEE C57.104 condition of a gas's last value, from 1 (normal) to 4.",
		perGas(func(f *family, g markov.GasReport, gas *dto.LabelPair) { f.condition(g.Condition, gas) })},
	{"gridrel_transformer_reliability", "The chance that a gas reaches no condition worse than its present one within the horizon.",
		perGas(func(f *family, g markov.GasReport, gas *dto.LabelPair) { f.reliability(g.FromCurrent, gas) })},
	{"gridrel_transformer_reliability_from_normal", "The chance that a gas in condition 1 stays there throughout the horizon.",
		perGas(func(f *family, g markov.GasReport, gas *dto.LabelPair) { f.reliability(g.FromNormal, gas) })},
	{"gridrel_transformer_steady_state_probability", "The share of time that a gas spends in a condition in the long run.",
		perGas(func(f *family, g markov.GasReport, gas *dto.LabelPair) {
			if g.SteadyState != nil {
				f.byCondition(g.SteadyState[:], gas)
			}
		})},

	{"gridrel_transformer_alarm_condition", "The worst condition of any gas. It worsens at once, and on an online monitor improves only after the dwell.",
		func(f *family, r *markov.Report) { f.condition(r.AlarmCondition) }},
	{"gridrel_transformer_condition_4_probability", "The highest chance of any gas having reached condition 4 within the horizon.", reachesK4},
	{"gridrel_transformer_reliability_now", "The chance that no fault gas has got worse since it was last measured.",
		func(f *family, r *markov.Report) { f.optional(r.ReliabilityNow) }},
	{"gridrel_transformer_maintenance_due_timestamp_seconds", "When maintenance is due.",
		func(f *family, r *markov.Report) { f.timestamp(r.Maintenance.Due) }},
	{"gridrel_transformer_maintenance_due_band_timestamp_seconds", "The ends of the 90% interval of the date on which maintenance is due.",
		func(f *family, r *markov.Report) {
			if ends := r.Maintenance.DueInterval; ends != nil {
				f.timestamp(&ends[0], lowerBound)
				f.timestamp(&ends[1], upperBound)
			}
		}},
	{"gridrel_transformer_last_sample_timestamp_seconds", "The time of the latest sample.",
		func(f *family, r *markov.Report) {
			if r.Latest != nil {
				f.timestamp(&r.Latest.Time)
			}
		}},
	{"gridrel_transformer_next_sample_timestamp_seconds", "When the next sample is due.",
		func(f *family, r *markov.Report) {
			if r.Sampling != nil {
				f.timestamp(&r.Sampling.Next)
			}
		}},
	{"gridrel_transformer_next_sample_by_monitor", "Whether an online monitor gives the next sample, so that nobody need take it.",
		func(f *family, r *markov.Report) {
			if r.Sampling != nil {
				f.flag(&r.Sampling.ByMonitor)
			}
		}},
	{"gridrel_transformer_fault_info", "Always 1, with the likely fault as a label: none for healthy oil.",
		func(f *family, r *markov.Report) {
			if r.Condition != nil {
				f.number(1, label("fault", cmp.Or(string(r.Fault), "none")))
			}
		}},
	{"gridrel_transformer_dga_status", "The DGA status of IEEE C57.104-2019, from 1 (probably normal) to 3.",
		func(f *family, r *markov.Report) {
			if r.Status != nil {
				f.count(r.Status.Level)
			}
		}},
	{"gridrel_transformer_fast_gassing", "Whether a combustible gas is rising fast enough to show an active fault.",
		func(f *family, r *markov.Report) { f.flag(r.FastGassing) }},
	{"gridrel_transformer_new_acetylene", "Whether acetylene has appeared, or stepped up.",
		func(f *family, r *markov.Report) { f.flag(r.NewAcetylene) }},
	{"gridrel_transformer_online", "Whether any gas is read by an online monitor.",
		func(f *family, r *markov.Report) { f.flag(&r.Online) }},
})

func perGas(add func(*family, markov.GasReport, *dto.LabelPair)) func(*family, *markov.Report) {
	return func(f *family, r *markov.Report) {
		for _, g := range dga.Graded() {
			add(f, r.Gases[g], gasLabels[g])
		}
	}
}

func reachesK4(f *family, r *markov.Report) {
	var worst [4]float64
	known := false
	for _, g := range r.Gases {
		if g.FromCurrent != nil {
			known = true
			for i, p := range g.FromCurrent.ReachesK4 {
				worst[i] = max(worst[i], p)
			}
		}
	}
	if known {
		for i, p := range worst {
			f.number(p, horizonLabels[i])
		}
	}
}

func (f *family) byCondition(values []float64, gas *dto.LabelPair) {
	for i, v := range values {
		f.number(v, conditionLabels[i], gas)
	}
}

func (f *family) reliability(p *markov.Prospect, gas *dto.LabelPair) {
	if p != nil {
		for i, v := range p.Reliability {
			f.number(v, gas, horizonLabels[i])
		}
	}
}

func (f *family) condition(c *dga.Condition, labels ...*dto.LabelPair) {
	if c != nil {
		f.count(int(*c), labels...)
	}
}
