package outage

import (
	"slices"
	"strings"
	"time"
)

// Totals are the sums behind the indices of some customers. An index that does not exist is nil.
//
// They follow IEEE 1366. With N_T customers served, of whom CN had any sustained interruption,
// and sustained interruptions i that each keep N_i customers out for r_i hours:
//
//	SAIFI = ΣN_i / N_T    SAIDI  = Σr_i·N_i / N_T    CAIDI = SAIDI / SAIFI
//	CAIFI = ΣN_i / CN     CTAIDI = Σr_i·N_i / CN     ASAI  = 1 − SAIDI / hours
type Totals struct {
	// Customers is the number served.
	Customers int
	// Outages counts the sustained ones, and UnknownDurations those of them with no end time.
	Outages, UnknownDurations int
	// CustomerInterruptions and CustomerHours are of sustained outages.
	CustomerInterruptions int
	CustomerHours         float64
	// MomentaryEvents and MomentaryOperations are each weighed by their customers.
	MomentaryEvents, MomentaryOperations int
	// ByCount[k] is the number of customers with k+1 sustained interruptions. Only History.Totals fills it in.
	ByCount []int
	// Unplaced is set where it is not known who was out, as with a log that gives only their number.
	// CAIFI, CTAIDI and CEMI are then unknown.
	Unplaced bool
}

// Count adds an outage. One that is going on and not yet five minutes old adds nothing.
func (t *Totals) Count(o *Outage) {
	if !o.Sustained {
		if !o.Ongoing {
			t.MomentaryEvents += o.Customers
			t.MomentaryOperations += o.CustomerOperations
		}
		return
	}
	t.Outages++
	t.CustomerInterruptions += o.Customers
	if o.CustomerHours == nil {
		t.UnknownDurations++
	} else {
		t.CustomerHours += *o.CustomerHours
	}
}

// Add takes in the totals of other customers.
func (t *Totals) Add(other Totals) {
	t.Customers += other.Customers
	t.Outages += other.Outages
	t.UnknownDurations += other.UnknownDurations
	t.CustomerInterruptions += other.CustomerInterruptions
	t.CustomerHours += other.CustomerHours
	t.MomentaryEvents += other.MomentaryEvents
	t.MomentaryOperations += other.MomentaryOperations
	t.Unplaced = t.Unplaced || other.Unplaced
	for k, customers := range other.ByCount {
		t.addByCount(k, customers)
	}
}

func (t *Totals) addByCount(k, customers int) {
	for len(t.ByCount) <= k {
		t.ByCount = append(t.ByCount, 0)
	}
	t.ByCount[k] += customers
}

// Totals adds up the Outages at some indexes.
func (h *History) Totals(indexes []int) Totals {
	t := Totals{Customers: h.Feeder.Customers}
	for _, i := range indexes {
		t.Count(&h.Outages[i])
	}
	steps, placed := h.steps(indexes)
	t.Unplaced = !placed
	eachStretch(steps, func(from, to, times int) { t.addByCount(times-1, to-from) })
	return t
}

// Daily returns the days with sustained, unplanned outages of known length, for FindMajorEvents.
func (h *History) Daily() []DayTotal {
	var days []DayTotal
	for i := range h.Outages {
		o := &h.Outages[i]
		if !o.Sustained || o.Planned || o.CustomerHours == nil {
			continue
		}
		if len(days) == 0 || days[len(days)-1].Day != o.Day {
			days = append(days, DayTotal{Day: o.Day})
		}
		days[len(days)-1].CustomerMinutes += *o.CustomerHours * 60
	}
	return days
}

// MarkNotLearned sets NotLearned on the outages that have one of the causes, in any letter case and spacing.
func (h *History) MarkNotLearned(causes []string) {
	if len(causes) == 0 {
		return
	}
	plain := func(cause string) string { return strings.ToLower(strings.Join(strings.Fields(cause), " ")) }
	listed := make([]string, len(causes))
	for i, cause := range causes {
		listed[i] = plain(cause)
	}
	for i := range h.Outages {
		if o := &h.Outages[i]; o.Cause != "" && slices.Contains(listed, plain(o.Cause)) {
			o.NotLearned = true
		}
	}
}

func ratio(amount float64, per int) *float64 {
	if per == 0 {
		return nil
	}
	return new(amount / float64(per))
}

// hoursPer is nil where there were outages and none of them has a known length.
func (t *Totals) hoursPer(n int) *float64 {
	if t.Outages > 0 && t.UnknownDurations == t.Outages {
		return nil
	}
	return ratio(t.CustomerHours, n)
}

func (t *Totals) interruptedAtLeast(n int) (customers int) {
	if t.Unplaced {
		return 0
	}
	for k, count := range t.ByCount {
		if k+1 >= n {
			customers += count
		}
	}
	return customers
}

// SAIFI is the sustained interruptions per customer served.
func (t *Totals) SAIFI() *float64 { return ratio(float64(t.CustomerInterruptions), t.Customers) }

// SAIDIHours is the time without supply per customer served.
func (t *Totals) SAIDIHours() *float64 { return t.hoursPer(t.Customers) }

// CAIDIHours is the time without supply per interruption: SAIDI over SAIFI.
func (t *Totals) CAIDIHours() *float64 { return t.hoursPer(t.CustomerInterruptions) }

// CAIFI is the sustained interruptions per customer who had any.
func (t *Totals) CAIFI() *float64 {
	return ratio(float64(t.CustomerInterruptions), t.interruptedAtLeast(1))
}

// CTAIDIHours is the time without supply per customer who had a sustained interruption.
func (t *Totals) CTAIDIHours() *float64 { return t.hoursPer(t.interruptedAtLeast(1)) }

// ASAI is the part of a period in which the average customer had supply.
func (t *Totals) ASAI(period time.Duration) *float64 {
	saidi := t.SAIDIHours()
	if saidi == nil || period <= 0 {
		return nil
	}
	// An outage belongs whole to the period that it began in, and can outlast it.
	return new(max(0, 1-*saidi/period.Hours()))
}

// MAIFI is the momentary losses of supply per customer served.
func (t *Totals) MAIFI() *float64 { return ratio(float64(t.MomentaryOperations), t.Customers) }

// MAIFIE is the momentary events per customer served.
func (t *Totals) MAIFIE() *float64 { return ratio(float64(t.MomentaryEvents), t.Customers) }

// CEMI is the part of the customers who had n or more sustained interruptions, for n of 1 or more.
func (t *Totals) CEMI(n int) *float64 {
	if t.Unplaced {
		return nil
	}
	return ratio(float64(t.interruptedAtLeast(n)), t.Customers)
}
