package smooth

import (
	"math"
	"time"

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

// rise compares the median of a track's last size points with that of the size before them.
// On a monitor it passes a rate r only if
//
//	after − before ≥ r·days + 3σ·√(π/size)
//
// where σ is the noise of one day, and the root is the standard error of a difference of two medians.
type rise struct {
	points []point
	size   int
	// errorPPM is the standard deviation of one point, unless window is set to measure that from.
	errorPPM float64
	window   []point

	fromDay, days float64
	// from and to are the two medians. They are slow to compute, so measure fills them in only when needed.
	from, to float64
	pending  bool
}

func (r *rise) blocks() (before, after []point) {
	n := len(r.points)
	return r.points[n-2*r.size : n-r.size], r.points[n-r.size:]
}

func (r *rise) measure() {
	if r.pending {
		before, after := r.blocks()
		r.from, r.to, r.pending = medianPPM(before), medianPPM(after), false
	}
}

func (r *rise) perDay() float64 {
	r.measure()
	return (r.to - r.from) / r.days
}

// mayReach is false if even the lowest value before and the highest after fall short of a rate.
func (r *rise) mayReach(perDay float64) bool {
	if !r.pending {
		return true
	}
	before, after := r.blocks()
	low, high := uint64(math.MaxUint64), uint64(0)
	for i := range before {
		low, high = min(low, ordered(before[i].ppm)), max(high, ordered(after[i].ppm))
	}
	return math.Float64frombits(high)-math.Float64frombits(low) >= (perDay-2*rateTolerance)*r.days
}

// passes reports whether the rise reaches a rate after allowing for noise, and for a dip before it.
// The cheapest tests come first.
func (r *rise) passes(perDay float64) bool {
	if !r.mayReach(perDay) {
		return false
	}
	r.measure()
	need := (perDay - rateTolerance) * r.days
	if r.to-r.from < need {
		return false
	}
	if r.points[len(r.points)-1].lab {
		return true
	}
	high := recentHigh(r.points[:len(r.points)-2*r.size], r.fromDay)
	if r.to-high < need {
		return false
	}
	if r.window != nil {
		r.errorPPM, r.window = dailyNoise(r.window), nil
	}
	// A median's variance is π/2 times a mean's, and there are two of them.
	allowance := sureErrors * r.errorPPM * math.Sqrt(math.Pi/float64(r.size))
	// The recent high has some of the noise in it already.
	return r.to-max(r.from+allowance, high+allowance/2) >= need
}

func blockRise(points []point, size int) rise {
	r := rise{points: points, size: size, pending: true}
	before, after := r.blocks()
	r.fromDay = medianDay(before)
	r.days = max(medianDay(after)-r.fromDay, repeatDays)
	return r
}

// risesAtEnd appends the rises that end at the last of the points, longest first. There may be none.
func risesAtEnd(rises []rise, points []point) []rise {
	n := len(points)
	if n == 0 {
		return rises
	}
	last := points[n-1]
	if window := lastDays(points[max(n-2*blockDays[0], 0):], rateWindowDays, 1); !last.lab && len(window) >= fewestDays {
		for _, days := range blockDays {
			r := blockRise(points, min(days, len(window)/2))
			r.window = window
			rises = append(rises, r)
		}
		return rises
	}
	i := n - 2
	for i >= 0 && last.day-points[i].day < repeatDays {
		i--
	}
	switch {
	case i < 0:
		return rises
	case last.lab:
		return append(rises, rise{points: points, days: last.day - points[i].day, from: points[i].ppm, to: last.ppm})
	}
	r := blockRise(points, len(lastDays(points, rateWindowDays, n-i))/2)
	r.errorPPM = assumedNoise * last.ppm
	return append(rises, r)
}

// steadiest returns the rate of the longest rise, unless a shorter one is surely faster.
func steadiest(rises []rise) float64 {
	perDay := rises[0].perDay()
	for i := 1; i < len(rises); i++ {
		if r := &rises[i]; r.perDay() > max(perDay, 0) && r.passes(max(perDay, 0)) {
			perDay = r.perDay()
		}
	}
	return perDay
}

// rateAtEnd returns the gassing rate, in ppm a day, at the last of the points, if they allow one.
func rateAtEnd(points []point) (float64, bool) {
	var buffer [len(blockDays)]rise
	rises := risesAtEnd(buffer[:0], points)
	if len(rises) == 0 {
		return 0, false
	}
	return steadiest(rises), true
}

// recentHigh returns the third highest value of the 90 days before day, which a spike or two cannot set.
// A rise must pass it, because coming back from a dip is not gassing.
func recentHigh(points []point, day float64) float64 {
	var first, second, third float64
	for i := len(points) - 1; i >= 0 && day-points[i].day <= 90; i-- {
		if ppm := points[i].ppm; ppm > third {
			first, second, third = max(first, ppm), max(second, min(first, ppm)), min(second, ppm)
		}
	}
	return third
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
func (t *Track) settled() []point {
	if t.Known() && t.Online() && t.dates[t.latest.sample] == dateOf(t.At) {
		year, month, day := t.At.Date()
		t.ChangesAt(time.Date(year, month, day+1, 0, 0, 0, 0, t.At.Location()))
		return t.recent[:len(t.recent)-1]
	}
	return t.recent
}

// Rate returns the gassing rate in ppm a day, and whether it is fast. Either is nil where it cannot be told.
func (t *Track) Rate() (ppmPerDay *float64, fast *bool) {
	points := t.settled()
	perDay, ok := rateAtEnd(points)
	if !ok {
		return nil, nil
	}
	if g, ok := t.fastGate(); ok {
		fast = new(g.onset(points) >= 0)
	}
	return &perDay, fast
}

// ActionRate returns a rate from the column of the action table that this TDCG track is in, if it has a rate.
func (t *Track) ActionRate() (ppmPerDay float64, known bool) {
	points := t.settled()
	fast, _ := t.fastGate()
	fast.abovePPM = 0
	raised := gate{perDay: dga.RaisedTDCGPerDay, dwell: fast.dwell}
	switch _, known = rateAtEnd(points); {
	case !known:
	case fast.onset(points) >= 0:
		ppmPerDay = 2 * dga.FastTDCGPerDay
	case raised.onset(points) >= 0:
		ppmPerDay = dga.RaisedTDCGPerDay
	}
	return ppmPerDay, known
}

// gate is a test of gassing: a level to be above, and a rate to reach.
type gate struct {
	abovePPM, perDay float64
	dwell            int
}

// rateTolerance keeps a rate that equals a limit on the stated side of it.
const rateTolerance = 1e-9

// fastGate returns the gas's test for fast gassing, if it has one.
func (t *Track) fastGate() (gate, bool) {
	level, perDay, ok := dga.GassingGate(t.gas)
	if t.gas == dga.TDCG {
		perDay += 2 * rateTolerance // TDCG must pass its rate, where the others need only reach theirs.
	}
	return gate{max(level, t.harmlessPPM()), perDay, t.DwellDays}, ok
}

// harmlessPPM is the top of K1 for a gas with limits of its own, which say that so much is expected.
func (t *Track) harmlessPPM() float64 {
	if t.OwnLimits[t.gas] {
		return t.bounds[0]
	}
	return 0
}

// test reports whether the points end in a rise that surely passes the gate, and whether it may.
func (g gate) test(points []point) (surely, maybe bool) {
	if points[len(points)-1].ppm <= g.abovePPM {
		return false, false
	}
	var buffer [len(blockDays)]rise
	rises := risesAtEnd(buffer[:0], points)
	for i := range rises {
		if rises[i].passes(g.perDay) {
			return true, true
		}
	}
	return false, len(rises) > 0 && rises[0].mayReach(g.perDay) && rises[0].perDay() >= g.perDay-rateTolerance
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

// NewAcetylene reports whether acetylene has stepped above its baseline: in the last laboratory
// sample, or on one of a monitor's last dwell days. It is nil without a baseline.
func (t *Track) NewAcetylene() *bool {
	n := len(t.recent)
	if n == 0 || n == 1 && t.recent[0].first == t.recent[0].last {
		return nil
	}
	return new(t.acetyleneStep() >= 0)
}

// acetyleneStep returns the index of the first held point that is a step up, or -1.
func (t *Track) acetyleneStep() int {
	const (
		labStepPPM, monitorStepPPM = 1.0, 2.0
		stepShare                  = 0.2
		baselineDays               = 30
	)
	for i := t.held(t.recent); i < len(t.recent); i++ {
		p := t.recent[i]
		baseline, step := t.firstPPM(p), monitorStepPPM // A monitor's first day starts from its first reading.
		switch {
		case i > 0 && p.lab:
			baseline, step = t.recent[i-1].ppm, labStepPPM
		case i > 0:
			baseline = medianPPM(lastDays(t.recent[:i], baselineDays, 1))
		}
		if p.peak > t.harmlessPPM() && p.peak-baseline >= max(step, stepShare*baseline)-rateTolerance {
			return i
		}
	}
	return -1
}

func (t *Track) firstPPM(p point) float64 {
	ppm, _ := t.samples[p.first].Gases.PPM(t.gas)
	return ppm
}
