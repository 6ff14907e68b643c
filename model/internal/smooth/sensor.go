package smooth

import (
	"slices"
	"time"

	"gridrel/model/dga"
)

const (
	// A working monitor does not repeat three or more gases to the last digit on so many days with data.
	frozenDays = 14
	// One gas in whole ppm can truly stand still for much longer.
	frozenDaysOfFewGases = 90
	// Zeros are set aside at once, but a single day of them may be a restart.
	zeroDays = 2
)

// Failure is a monitor's failure that still goes on.
type Failure struct {
	Since time.Time
	// Zeros is set if it reads 0 for every gas. Otherwise it is frozen.
	Zeros bool
}

// fromMonitor reports whether a sample is said to be a monitor's, or else follows the one before closely.
func (h *History) fromMonitor(i int) bool {
	source := h.samples[i].Source
	return source == dga.Online || source == dga.Unstated && i > 0 && h.days[i]-h.days[i-1] < monitorGapDays
}

// setAsideFailedReadings removes a monitor's false zeros, and its repeats if it is frozen now.
// So the alarm holds, and a laboratory's sample is not drowned out.
func (h *History) setAsideFailedReadings() {
	failed, lasting := h.falseZeros()
	failure := lasting
	if len(lasting) == 0 {
		failure = h.frozenRepeats()
		failed = append(failed, failure...)
		slices.Sort(failed)
		failed = slices.Compact(failed)
	}
	// Once only the laboratory has been heard for some days, the monitor is off rather than wrong.
	if n := len(failure); n > 0 && h.days[len(h.days)-1]-h.days[failure[n-1]] < labGapDays {
		h.Failure = &Failure{Since: h.samples[failure[0]].Time, Zeros: len(lasting) > 0}
	}
	if len(failed) == 0 {
		return
	}
	h.Note("readings of a frozen or all-zero monitor are set aside: %d, the last on %s", len(failed), formatDate(h.samples[failed[len(failed)-1]].Time))
	kept := h.samples[:0]
	for i, s := range h.samples {
		if len(failed) > 0 && failed[0] == i {
			failed = failed[1:]
		} else {
			kept = append(kept, s)
		}
	}
	h.samples = kept
	h.index()
}

// falseZeros returns a monitor's readings of nothing but zeros that cannot be true, and the run of them that it ends in,
// if that is long enough for a failure. Oil always holds carbon oxides, and no gas falls from above K1 to 0 by itself.
func (h *History) falseZeros() (all, lasting []int) {
	run := 0
	for i := range h.samples {
		switch zero := allZero(&h.samples[i].Gases); {
		case zero && h.fromMonitor(i) && (run > 0 || h.impossibleZero(i)):
			all, run = append(all, i), run+1
		case h.fromMonitor(i):
			run = 0
		}
	}
	if lasting = all[len(all)-run:]; h.countDates(lasting) < zeroDays {
		return all, nil
	}
	return all, lasting
}

// allZero needs hydrogen, which every monitor reads: one other gas that is sent alone may well be 0.
func allZero(s *dga.Gases) bool {
	_, measured := s.PPM(dga.H2)
	for g := dga.H2; g <= dga.CO2; g++ {
		if ppm, _ := s.PPM(g); ppm != 0 {
			return false
		}
	}
	return measured
}

func (h *History) impossibleZero(i int) bool {
	s := &h.samples[i]
	for g := dga.H2; g <= dga.CO2; g++ {
		if _, ok := s.Gases.PPM(g); !ok {
			continue
		}
		if g >= dga.CO {
			return true
		}
		if i > 0 {
			before := &h.samples[i-1]
			treated := slices.ContainsFunc(h.Work, func(w Work) bool {
				return w.ResetsGases && dateOf(w.Time) >= h.dates[i-1]-int32(h.DwellDays) && dateOf(w.Time) <= h.dates[i]+int32(h.DwellDays)
			})
			if ppm, _ := before.Gases.PPM(g); ppm > max(h.Limits[g][0], dga.TraceAcetylenePPM) && !treated {
				return true
			}
		}
	}
	return false
}

// frozenRepeats returns the readings with which a frozen monitor has repeated its last true one, or nil.
func (h *History) frozenRepeats() []int {
	var values dga.Gases
	var run []int
	for i := len(h.samples) - 1; i >= 0; i-- {
		if !h.fromMonitor(i) {
			continue
		}
		if !agree(&values, &h.samples[i].Gases) {
			break
		}
		run = append(run, i)
	}
	present := 0
	for g := dga.H2; g <= dga.CO2; g++ {
		if ppm, _ := values.PPM(g); ppm > 0 {
			present++
		}
	}
	days := h.countDates(run)
	if present == 0 || days < frozenDays || present < 3 && days < frozenDaysOfFewGases {
		return nil
	}
	slices.Reverse(run)
	// The first day stays, as it may take several readings to give every gas.
	return slices.DeleteFunc(run[1:], func(i int) bool { return h.dates[i] == h.dates[run[0]] })
}

// agree adds a reading's gases to values, and reports false if it has another value for one of them.
func agree(values, reading *dga.Gases) bool {
	joined := *values
	for g := dga.H2; g <= dga.CO2; g++ {
		ppm, ok := reading.PPM(g)
		if old, had := joined.PPM(g); ok && had && old != ppm {
			return false
		}
		if ok {
			joined.Set(g, ppm)
		}
	}
	*values = joined
	return true
}

// countDates counts the calendar days of some samples, which are in order either way.
func (h *History) countDates(samples []int) int {
	days := 0
	for n, i := range samples {
		if n == 0 || h.dates[i] != h.dates[samples[n-1]] {
			days++
		}
	}
	return days
}
