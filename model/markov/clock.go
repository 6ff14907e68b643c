package markov

import (
	"cmp"
	"fmt"
	"slices"
	"sort"
	"time"

	"gridrel/model/dga"
)

// Fast gassing, and a gas that is unknown since a reset, must be seen to within this many days.
const urgentDays = 30

type cause int

const (
	byStay cause = iota
	byGassing
	byReset
)

// clock is one proposal for the maintenance date.
type clock struct {
	track *track
	cause cause
	// since is when the cause began. The clock runs from start, which later work may have moved on.
	since, start time.Time
	due          time.Time
	// The rest is set for a stay: its condition, the chain as fitted at start, and the reliability now.
	condition   dga.Condition
	chain       chain
	reliability float64
}

// restart returns the later of since and the last recorded work.
func (h *history) restart(since time.Time) time.Time {
	if n := len(h.work); n > 0 && h.work[n-1].Time.After(since) {
		return h.work[n-1].Time
	}
	return since
}

// clocks returns a combustible gas's proposals. whole is the chain of its whole history.
func (t *track) clocks(whole *chain) []clock {
	if len(t.points) == 0 {
		return nil
	}
	if !t.known() {
		return []clock{{track: t, cause: byReset, since: t.lastReset, start: t.lastReset, due: addDays(t.lastReset, urgentDays)}}
	}
	var clocks []clock
	f := t.fitter()
	for _, s := range t.abnormalStays() {
		since := t.samples[s.sample].Time
		start := t.restart(since)
		clocks = append(clocks, t.stayClock(s.condition, since, start, f.fitUntil(start)))
	}
	if len(clocks) == 0 {
		clocks = append(clocks, t.stayClock(dga.K1, t.measured(), t.measured(), *whole))
	}
	if since, ok := t.gassingSince(earliest(clocks).due); ok {
		start := t.restart(since)
		clocks = append(clocks, clock{track: t, cause: byGassing, since: since, start: start, due: addDays(start, urgentDays)})
	}
	return clocks
}

func (t *track) stayClock(c dga.Condition, since, start time.Time, fitted chain) clock {
	k := clock{track: t, since: since, start: start, due: start, condition: c, chain: fitted}
	if c < dga.K4 {
		h := fitted.hazard(c, c)
		o := h.estimate([]float64{k.elapsedDays()}, t.options.ReliabilityThreshold)
		k.reliability, k.due = o[0], k.dueAfter(o.daysToThreshold())
	}
	return k
}

func (k *clock) elapsedDays() float64 { return dayOf(k.track.at) - dayOf(k.start) }

func (k *clock) longestDays() float64 { return k.track.options.MaxIntervalDays[k.condition-1] }

func (k *clock) dueAfter(days float64) time.Time { return addDays(k.start, min(days, k.longestDays())) }

// limited reports whether the longest interval of a stay's condition ends its clock, and not its reliability.
func (k *clock) limited() bool { return k.due.Equal(k.dueAfter(k.longestDays())) }

// gassingSince returns the start of the fast gassing that still calls for work, unless it is too late
// to bring the date forward from due. In K1 that is only gassing that goes on. Otherwise it is the first
// since the gas left K1 or was last seen to, so that a pause does not postpone the date.
func (t *track) gassingSince(due time.Time) (time.Time, bool) {
	g, _ := t.fastGate()
	points := t.settled()
	if len(points) == 0 {
		return time.Time{}, false
	}
	from := len(points) - 1
	if stays := t.abnormalStays(); len(stays) > 0 {
		day := dayOf(t.restart(t.samples[stays[0].sample].Time))
		from = max(sort.Search(len(points), func(i int) bool { return t.days[points[i].first] > day })-1, 0)
	}
	onset := g.onset(points[:from+1])
	for i := from + 1; onset < 0 && i < len(points) && t.days[points[i].first]+urgentDays < dayOf(due); i++ {
		if surely, _ := g.test(points[:i+1]); surely {
			onset = i
		}
	}
	if onset < 0 {
		return time.Time{}, false
	}
	return t.samples[points[onset].first].Time, true
}

// earliest returns the clock that is due first, and of several the one in the worst condition.
func earliest(clocks []clock) clock {
	return slices.MinFunc(clocks, func(a, b clock) int {
		return cmp.Or(a.due.Compare(b.due), cmp.Compare(b.condition, a.condition))
	})
}

// firstClocks returns each gas's earliest clock.
func firstClocks(byGas [][]clock) []clock {
	firsts := make([]clock, len(byGas))
	for i, clocks := range byGas {
		firsts[i] = earliest(clocks)
	}
	return firsts
}

// weakest returns the stay with the lowest reliability now, if there is a stay.
// Of equals, such as stays that have only just begun, it takes the one that is due first.
func weakest(byGas [][]clock) (*clock, bool) {
	var w *clock
	for _, clocks := range byGas {
		for i := range clocks {
			if k := &clocks[i]; k.cause == byStay && (w == nil || cmp.Or(cmp.Compare(k.reliability, w.reliability), k.due.Compare(w.due)) < 0) {
				w = k
			}
		}
	}
	return w, w != nil
}

// schedule sets the report's maintenance date and reliability now, from each gas's clocks.
func (h *history) schedule(r *Report, byGas [][]clock) {
	m := &r.Maintenance
	if n := len(h.work); n > 0 {
		m.Last, m.LastWork = new(h.work[n-1].Time), h.work[n-1].Description
	}
	if len(byGas) == 0 {
		m.Reason = "no combustible gas has been measured"
		if !h.lastReset.IsZero() {
			due := addDays(h.lastReset, urgentDays)
			m.Due, m.DueInterval, m.Overdue = &due, &[2]time.Time{due, due}, !h.at.Before(due)
			m.Reason = "no combustible gas has been measured since the oil was reset on " + formatDate(h.lastReset) + ": take a sample"
		}
		return
	}
	firsts := firstClocks(byGas)
	first := earliest(firsts)
	m.Due, m.Overdue = new(first.due), !h.at.Before(first.due)
	named := h.worstDue(firsts, first.due)
	m.Gas, m.Moves, m.Reason = new(named.track.gas), named.chain.countMoves(), named.reason()
	if named.due.After(first.due) {
		m.Reason += fmt.Sprintf("; %s fell due first", first.track.gas.Formula())
	}
	m.DueInterval = new(dueInterval(firsts))
	if weak, ok := weakest(byGas); ok {
		most := 1.0
		if m.Overdue {
			most = h.options.ReliabilityThreshold
		}
		f := weak.chain.forecast(weak.condition, []float64{weak.elapsedDays()}, noThreshold)
		r.ReliabilityNow, r.ReliabilityNowInterval = new(min(weak.reliability, most)), &Interval{min(f.low[0], most), min(f.high[0], most)}
	}
}

// worstDue picks, of the gases that are due now or will be first, the one in the worst condition.
func (h *history) worstDue(firsts []clock, due time.Time) clock {
	candidates := slices.DeleteFunc(slices.Clone(firsts), func(k clock) bool { return k.due.After(due) && k.due.After(h.at) })
	return slices.MinFunc(candidates, func(a, b clock) int {
		return cmp.Or(cmp.Compare(b.track.alarm(), a.track.alarm()), a.due.Compare(b.due), cmp.Compare(b.condition, a.condition))
	})
}

// dueInterval takes each gas's first clock, and at either end the earliest of their intervals.
func dueInterval(firsts []clock) [2]time.Time {
	var span [2]time.Time
	for i, k := range slices.SortedStableFunc(slices.Values(firsts), func(a, b clock) int { return a.due.Compare(b.due) }) {
		if i > 0 && !k.start.Before(span[0]) && !k.due.Before(span[1]) {
			continue // It can move neither end, and draws are dear.
		}
		own := [2]time.Time{k.due, k.due}
		if k.cause == byStay {
			f := k.chain.forecast(k.condition, nil, k.track.options.ReliabilityThreshold)
			own = [2]time.Time{k.dueAfter(f.low.daysToThreshold()), k.dueAfter(f.high.daysToThreshold())}
		}
		for end := range own {
			if i == 0 || own[end].Before(span[end]) {
				span[end] = own[end]
			}
		}
	}
	return span
}

func (k *clock) reason() string {
	gas, since := k.track.gas.Formula(), formatDate(k.since)
	var text string
	switch {
	case k.cause == byReset:
		return fmt.Sprintf("%s has not been measured since the oil was reset on %s: take a sample within %d days", gas, since, urgentDays)
	case k.cause == byGassing:
		text = fmt.Sprintf("%s was rising fast on %s, which allows %d days", gas, since, urgentDays)
	case k.condition == dga.K1:
		text = fmt.Sprintf("%s was in condition 1 on %s%s", gas, since, k.wait())
	case k.condition == k.track.alarm():
		text = fmt.Sprintf("%s entered condition %d on %s%s", gas, k.condition, since, k.wait())
	default:
		text = fmt.Sprintf("%s, now in condition %d, entered condition %d on %s%s", gas, k.track.alarm(), k.condition, since, k.wait())
	}
	if k.start.After(k.since) {
		text += fmt.Sprintf(" (counted from the work of %s, which did not reset the gases)", formatDate(k.start))
	}
	return text
}

// wait says what set the length of a stay's clock.
func (k *clock) wait() string {
	switch longest := k.longestDays(); {
	case longest == 0 || k.condition == dga.K4:
		return ", which calls for work at once"
	case k.limited():
		return fmt.Sprintf(", which allows %g days at most", longest)
	}
	text := fmt.Sprintf(", and its reliability falls to %g in %.0f days", k.track.options.ReliabilityThreshold, dayOf(k.due)-dayOf(k.start))
	if k.chain.hazard(k.condition, k.condition).assumed {
		text += " at an assumed rate"
	}
	return text
}
