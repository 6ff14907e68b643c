package markov

import (
	"encoding/json"
	"time"

	"gridrel/model/dga"
	"gridrel/model/internal/chain"
)

// Report is the state of one transformer at one time. A nil pointer is an unknown value.
// Pointers may share their targets, so treat a Report as read-only.
type Report struct {
	ID      string `json:"id"`
	Samples int    `json:"samples"`
	// Latest is nil for a unit with no sample.
	Latest    *Latest     `json:"latest"`
	Limits    dga.Edition `json:"limits"`
	Estimator Estimator   `json:"estimator"`
	// Online says whether any gas is now read by a monitor, and so smoothed.
	Online bool `json:"online"`

	// Urgency says how soon the unit needs attention, and Maintenance.Reason gives the evidence.
	Urgency dga.Urgency `json:"urgency"`
	// Severity orders units of one urgency. It is the largest ratio of a fault gas to the top of its K3, so above 1 in K4.
	Severity float64 `json:"severity"`
	// SensorFailed is set while a monitor is frozen, or reads only zeros. The figures are then those of its last sound reading.
	SensorFailed bool `json:"sensor_failed"`
	// ClockWrong is set if the latest sample is dated by its arrival, because its sender's clock had jumped.
	ClockWrong bool `json:"clock_wrong"`
	// TapChanger is set for the oil of a tap changer, which has no conditions.
	TapChanger bool `json:"tap_changer"`
	// Replaced is when the history last started again, and Retired when the unit left service.
	// A retired unit has no dates and no reliability.
	Replaced *time.Time `json:"replaced"`
	Retired  *time.Time `json:"retired"`

	// Condition is the worst of the gases' Conditions, and AlarmCondition of their AlarmConditions.
	Condition      *dga.Condition `json:"condition"`
	AlarmCondition *dga.Condition `json:"alarm_condition"`
	// FastGassing is set if it is for any gas.
	FastGassing *bool `json:"fast_gassing"`
	// NewAcetylene is set when acetylene has appeared, or stepped up.
	NewAcetylene *bool `json:"new_acetylene"`

	// Fault is the likely fault. It is NoFault in healthy oil, and where Condition is unknown.
	Fault dga.Fault `json:"fault"`
	// Diagnosis sets the methods side by side, for the sample or the day that Fault rests on.
	Diagnosis *Diagnosis `json:"diagnosis"`
	// Status is that of IEEE C57.104-2019.
	Status *dga.Status `json:"status"`

	// ReliabilityNow is the chance that no fault gas (H2, CH4, C2H4, C2H2) has got worse since it was last measured.
	// It is 0 with one in K4.
	ReliabilityNow         *float64    `json:"reliability_now"`
	ReliabilityNowInterval *Interval   `json:"reliability_now_interval"`
	Maintenance            Maintenance `json:"maintenance"`
	Sampling               *Sampling   `json:"sampling"`

	// Gases has an entry for each of dga.Graded, measured or not.
	Gases map[dga.Gas]GasReport `json:"gases"`
	// Notes say what was assumed, left out or found in conflict.
	Notes []string `json:"notes"`
}

// Latest holds the time of the latest sample, and each gas's last value in ppm since the oil was reset.
type Latest struct {
	Time time.Time `json:"time"`
	H2   *float64  `json:"h2"`
	CH4  *float64  `json:"ch4"`
	C2H2 *float64  `json:"c2h2"`
	C2H4 *float64  `json:"c2h4"`
	C2H6 *float64  `json:"c2h6"`
	CO   *float64  `json:"co"`
	CO2  *float64  `json:"co2"`
	O2   *float64  `json:"o2"`
	N2   *float64  `json:"n2"`
	TDCG *float64  `json:"tdcg"`
}

// Diagnosis is the diagnosis of the gases as they were at Time.
type Diagnosis struct {
	Time time.Time `json:"time"`
	dga.Diagnosis
}

// Maintenance says when work is due, and why.
type Maintenance struct {
	// Due is nil if no fault gas was ever measured, or the unit is retired; Reason then says so.
	Due *time.Time `json:"due"`
	// DueInterval is the 90% interval of Due.
	DueInterval *[2]time.Time `json:"due_interval"`
	Overdue     bool          `json:"overdue"`
	// Reason is one sentence on the evidence.
	Reason string `json:"reason"`
	// Gas is the one that Reason names, and Moves the number of its transitions on record.
	Gas   *dga.Gas `json:"gas"`
	Moves int      `json:"moves"`
	// Last is the time of the latest recorded work, and LastWork its description.
	Last     *time.Time `json:"last"`
	LastWork string     `json:"last_work,omitempty"`
}

// Sampling says when to take the next sample, and how to run the unit until then.
type Sampling struct {
	Next time.Time `json:"next"`
	// Action is Table, made stricter where the urgency calls for it. Steady gas never advises an outage by itself.
	dga.Action
	Reason string `json:"reason"`
	// ByMonitor is set if monitors read every combustible gas that was ever measured, so that nobody need take the sample.
	ByMonitor bool `json:"by_monitor"`
	// Table is the cell of the TDCG action table, or nil if TDCG is unknown.
	Table *dga.Action `json:"tdcg_table"`
}

// GasReport is the state and the fitted chain of one gas.
type GasReport struct {
	// PPM is the last value, and Measured its time.
	PPM      *float64   `json:"ppm"`
	Measured *time.Time `json:"measured"`
	// Limits is all 0 for a tap changer.
	Limits dga.Bounds `json:"limits_ppm"`
	// Condition follows the last value at once.
	Condition *dga.Condition `json:"condition"`
	// AlarmCondition worsens at once too, but on a monitor it improves only after the dwell.
	AlarmCondition *dga.Condition `json:"alarm_condition"`
	// PPMPerDay is the gassing rate.
	PPMPerDay *float64 `json:"ppm_per_day"`
	// FastGassing is nil without a rate, and for CO2.
	FastGassing *bool `json:"fast_gassing"`

	// Moves counts the changes of condition that the chain was fitted to.
	Moves int `json:"moves"`
	// RatesPerDay is the chain's generator, as observed: it holds no assumed or pooled rate. Nor does SteadyState.
	RatesPerDay *[4][4]float64 `json:"rates_per_day"`
	SteadyState *[4]float64    `json:"steady_state"`
	FromNormal  *Prospect      `json:"from_normal"`
	FromCurrent *Prospect      `json:"from_current"`
}

// Prospect is what the chain expects from one starting condition.
type Prospect struct {
	// Reliability is the chance of reaching no worse condition than the starting one.
	Reliability         ByHorizon[float64]  `json:"reliability"`
	ReliabilityInterval ByHorizon[Interval] `json:"reliability_interval"`
	// Availability is the chance of being in K1.
	Availability ByHorizon[float64] `json:"availability"`
	// ReachesK4 is the chance of having been in K4.
	ReachesK4 ByHorizon[float64] `json:"reaches_condition_4"`
	// DaysToThreshold is how long Reliability takes to fall to the threshold.
	DaysToThreshold         float64  `json:"days_to_threshold"`
	DaysToThresholdInterval Interval `json:"days_to_threshold_interval"`
	// Assumed is set if Reliability rests on an assumed rate, for want of an observed move.
	// ReachesK4Assumed says the same of ReachesK4.
	Assumed          bool `json:"assumed"`
	ReachesK4Assumed bool `json:"reaches_condition_4_assumed"`
}

// Interval holds the lower and the upper end of a 90% interval.
type Interval [2]float64

// HorizonDays returns the horizons of a ByHorizon.
func HorizonDays() [4]float64 { return chain.HorizonDays }

// ByHorizon holds a value for each of HorizonDays. In JSON it is an object with the days as keys.
type ByHorizon[T any] [4]T

type horizonObject[T any] struct {
	Month    T `json:"30"`
	Quarter  T `json:"90"`
	HalfYear T `json:"180"`
	Year     T `json:"365"`
}

// MarshalJSON implements json.Marshaler.
func (h ByHorizon[T]) MarshalJSON() ([]byte, error) {
	return json.Marshal(horizonObject[T]{h[0], h[1], h[2], h[3]})
}

// UnmarshalJSON implements json.Unmarshaler.
func (h *ByHorizon[T]) UnmarshalJSON(data []byte) error {
	var o horizonObject[T]
	if err := json.Unmarshal(data, &o); err != nil {
		return err
	}
	*h = ByHorizon[T]{o.Month, o.Quarter, o.HalfYear, o.Year}
	return nil
}
