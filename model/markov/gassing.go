package markov

import (
	"math"

	"gridrel/model/dga"
)

const (
	// Two laboratory samples closer than this are a repeat of one analysis, and give no rate.
	repeatDays = 0.5
	// A monitor's rate looks no further back than this.
	rateWindowDays = 45.0
	// A monitor's rise counts only beyond so many standard errors.
	sureErrors = 3.0
	// With too few days to measure a monitor's noise, this share of the level stands for its error.
	assumedNoise = 0.05
	fewestDays   = 6
)

// blockDays are the lengths, longest first, of the blocks whose medians give a monitor's rates.
// The long ones see a slow rise through the noise, and the short ones see a sudden one soon.
var blockDays = [...]int{15, 7, 3}

// rate is a gassing rate in ppm a day.
type rate struct {
	perDay float64
	// atLeast is what remains of it after allowing for noise.
	atLeast float64
}

// rateAtEnd returns the rate at the last of the points, if they allow one.
func rateAtEnd(points []point) (rate, bool) {
	n := len(points)
	if n == 0 {
		return rate{}, false
	}
	last := points[n-1]
	if window := lastDays(points[max(n-2*blockDays[0], 0):], rateWindowDays, 1); !last.lab && len(window) >= fewestDays {
		return monitorRate(window), true
	}
	i := n - 2
	for i >= 0 && last.day-points[i].day < repeatDays {
		i--
	}
	if i < 0 {
		return rate{}, false
	}
	if last.lab {
		perDay := (last.ppm - points[i].ppm) / (last.day - points[i].day)
		return rate{perDay, perDay}, true
	}
	window := lastDays(points, rateWindowDays, n-i)
	return blockRate(window, len(window)/2, assumedNoise*last.ppm), true
}

// monitorRate takes the longest blocks' rate, unless shorter ones show a rise that is surely faster.
func monitorRate(window []point) rate {
	noise := dailyNoise(window)
	var best rate
	for i, days := range blockDays {
		r := blockRate(window, min(days, len(window)/2), noise)
		if i == 0 || r.atLeast > max(best.perDay, 0) {
			best = r
		}
		best.atLeast = max(best.atLeast, r.atLeast)
	}
	return best
}

// blockRate compares the median of the last size points with that of the size before them.
func blockRate(points []point, size int, noisePPM float64) rate {
	n := len(points)
	fromDay, from := medianPoint(points[n-2*size : n-size])
	toDay, to := medianPoint(points[n-size:])
	days := max(toDay-fromDay, repeatDays)
	// A median's variance is π/2 times a mean's, and there are two of them.
	standardError := noisePPM * math.Sqrt(math.Pi/float64(size))
	return rate{(to - from) / days, (to - from - sureErrors*standardError) / days}
}

// dailyNoise estimates the standard deviation of a day's value, from how far each lies off the line
// through its neighbours. Neither a trend nor a few wild days change it.
func dailyNoise(points []point) float64 {
	var buffer [32]float64
	off := buffer[:0]
	for i := 1; i < len(points)-1; i++ {
		a, b, c := &points[i-1], &points[i], &points[i+1]
		off = append(off, math.Abs(b.ppm-a.ppm-(c.ppm-a.ppm)*(b.day-a.day)/(c.day-a.day)))
	}
	const normalQuartile = 0.6745
	return median(off) / normalQuartile / math.Sqrt(1.5)
}

// settled returns the recent points without a monitor's running day, whose median may yet change.
func (t *track) settled() []point {
	n := len(t.recent)
	if n > fewestDays && t.online() && t.dates[t.latest.sample] == dateOf(t.at) {
		return t.recent[:n-1]
	}
	return t.recent
}

// gate is a test of gassing: a level to be above, and a rate to reach.
type gate struct {
	abovePPM, perDay float64
	dwell            int
}

// rateTolerance keeps a rate that equals a limit on the stated side of it.
const rateTolerance = 1e-9

// fastGate returns the gas's test for fast gassing, if it has one.
func (t *track) fastGate() (gate, bool) {
	level, perDay, ok := dga.GassingGate(t.gas)
	if t.gas == dga.TDCG {
		perDay += 2 * rateTolerance // TDCG must pass its rate, where the others need only reach theirs.
	}
	return gate{max(level, t.harmlessPPM()), perDay, t.options.DwellDays}, ok
}

// harmlessPPM is the top of K1 for a gas with limits of its own, which say that so much is expected.
func (t *track) harmlessPPM() float64 {
	if _, own := t.options.GasLimits[t.gas.String()]; own {
		return t.bounds[0]
	}
	return 0
}

// test reports whether the points end in a rise that surely passes the gate, and whether it may.
func (g gate) test(points []point) (surely, maybe bool) {
	if points[len(points)-1].ppm <= g.abovePPM {
		return false, false
	}
	r, ok := rateAtEnd(points)
	return ok && r.atLeast >= g.perDay-rateTolerance, ok && r.perDay >= g.perDay-rateTolerance
}

// onset returns the index at which the gassing that runs at the last point began, or -1 if none runs.
// Gassing begins with a sure rise. It ends with a laboratory sample, or dwell days, that show none at all.
func (g gate) onset(points []point) int {
	onset, quiet := -1, 0
	for i := len(points) - 1; i >= 0 && quiet < g.dwell; i-- {
		switch surely, maybe := g.test(points[:i+1]); {
		case surely:
			onset, quiet = i, 0
		case maybe:
			quiet = 0
		case points[i].lab:
			return onset
		default:
			quiet++
		}
	}
	return onset
}

// newAcetylene reports whether acetylene has stepped above its baseline: in the last laboratory
// sample, or on one of a monitor's last dwell days. It is nil without a baseline.
func (t *track) newAcetylene() *bool {
	const (
		labStepPPM, monitorStepPPM = 1.0, 2.0
		stepShare                  = 0.2
		baselineDays               = 30
	)
	n := len(t.recent)
	if n == 0 || n == 1 && t.recent[0].first == t.recent[0].last {
		return nil
	}
	for i := n - 1; i >= max(n-t.options.DwellDays, 0); i-- {
		p := t.recent[i]
		baseline, _ := t.samples[p.first].Gases.PPM(t.gas) // A monitor's first day starts from its first reading.
		step := monitorStepPPM
		switch {
		case i > 0 && p.lab:
			baseline, step = t.recent[i-1].ppm, labStepPPM
		case i > 0:
			_, baseline = medianPoint(lastDays(t.recent[:i], baselineDays, 1))
		}
		if p.peak > t.harmlessPPM() && p.peak-baseline >= max(step, stepShare*baseline)-rateTolerance {
			return new(true)
		}
		if p.lab {
			break
		}
	}
	return new(false)
}
