package smooth

import (
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"gridrel/model/dga"
)

const (
	daysPerYear  = 365.25
	daysPerMonth = daysPerYear / 12
	// The tables of 2019 are for laboratory samples. A monitor gives one for each period of this length.
	periodDays = 30
	// A monitor's acetylene wanders by this much, where the tables allow no rise at all.
	monitorNoisePPM = 0.5
)

// Status returns that of IEEE C57.104-2019, or nil if no gas is known. commissioned is a year, or 0.
func (h *History) Status(commissioned int) *dga.Status {
	var trends []dga.Trend
	for g := dga.H2; g <= dga.CO2; g++ {
		if t := h.Tracks[g]; t.Known() {
			trends = append(trends, t.trend())
		}
	}
	if len(trends) == 0 {
		return nil
	}
	var age *int
	if commissioned != 0 {
		h.ChangesAt(time.Date(h.At.Year()+1, time.January, 1, 0, 0, 0, 0, h.At.Location()))
	}
	// A year before the last replacement is that of another unit.
	if commissioned != 0 && commissioned <= h.At.Year() && commissioned >= h.Replaced.Year() {
		age = new(h.At.Year() - commissioned)
	}
	return new(dga.StatusOf(trends, h.oxygenRatio(), age))
}

// oxygenRatio returns O2/N2 from the latest samples with both: a laboratory's own, or a monitor's median.
func (h *History) oxygenRatio() *float64 {
	var ratios []float64
	var newest float64
	for i := len(h.samples) - 1; i >= h.current(); i-- {
		if len(ratios) > 0 && (!h.Tracks[dga.H2].Online() || newest-h.days[i] > periodDays) {
			break
		}
		o2, ok := h.samples[i].Gases.PPM(dga.O2)
		if n2, _ := h.samples[i].Gases.PPM(dga.N2); ok && n2 >= 1 {
			ratios, newest = append(ratios, o2/n2), max(newest, h.days[i])
		}
	}
	if len(ratios) == 0 {
		return nil
	}
	return new(median(ratios))
}

func (t *Track) trend() dga.Trend {
	trend := dga.Trend{Gas: t.gas, PPM: t.latest.ppm}
	if t.Online() {
		trend.Noise = monitorNoisePPM
		for _, p := range lastDays(t.recent, periodDays, t.DwellDays) {
			if !p.lab {
				trend.PPM = max(trend.PPM, p.ppm)
			}
		}
	}
	days, ppm := t.lastSamples(6)
	if len(ppm) >= 2 {
		trend.RisePPM = ppm[0] - ppm[1]
	}
	if n := slices.IndexFunc(days, func(day float64) bool { return days[0]-day > 2*daysPerYear+0.5 }); n >= 0 {
		days, ppm = days[:n], ppm[:n]
	}
	if n := len(days); n >= 3 {
		_, perDay := stat.LinearRegression(days, ppm, nil, false)
		// Four calendar months can be as short as 120 days, and 24 as long as 731.
		trend.PPMPerYear, trend.SpanMonths = perDay*daysPerYear, min((days[0]-days[n-1]+2)/daysPerMonth, 24)
	}
	return trend
}

// lastSamples returns up to n samples, newest first: a laboratory's, and the median of each finished period of a monitor.
func (t *Track) lastSamples(n int) (days, ppm []float64) {
	period := func(i int) int32 { return t.dates[t.recent[i].first] / periodDays }
	days, ppm = make([]float64, 0, n), make([]float64, 0, n)
	for end := len(t.recent); end > 0 && len(days) < n; {
		start := end - 1
		lab := t.recent[start].lab
		for !lab && start > 0 && !t.recent[start-1].lab && period(start-1) == period(start) {
			start--
		}
		if (lab || end < len(t.recent)) && !t.refuted(start) {
			days, ppm = append(days, medianDay(t.recent[start:end])), append(ppm, medianPPM(t.recent[start:end]))
		}
		end = start
	}
	return days, ppm
}
