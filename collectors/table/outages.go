package table

import (
	"cmp"
	"fmt"
	"strings"
	"time"

	"gridrel/model/event"
)

// vetLog finds a column of planned and unplanned under any heading, and warns if no column gives the end or the customers.
func (t *table) vetLog() {
	t.adopt(colPlanned, func(c contents) bool {
		return c.count(func(text string) bool { return t.word(plannedWords, text) != "" }) == len(c.values)
	})
	t.plannedByCause = !t.settled(colPlanned)
	if !t.settled(colEnd) && !t.settled(colEndDate) && !t.settled(colDuration) {
		t.suggest(colEnd, "the end of each outage", func(s spare) bool {
			c := t.contentsOf(s.index)
			return c.count(func(text string) bool {
				m, ok := scanMoment(text)
				return ok && m.hasClock && strings.Contains(text, ":")
			})*2 > len(c.values)
		})
	}
	if t.settled(colAffected) {
		return
	}
	t.suggest(colAffected, "the customers that each outage hit", func(s spare) bool {
		return mentions(s.heading, "cust,consum,pelanggan,plg,client,usuario,abonado,ucs")
	})
	if !t.settled(colDevice) && t.options.Device == "" {
		t.warnf("%s: there is no column for the device or for the customers, so each outage counts for its whole feeder; "+
			"name one with --column 'customers=HEADING' or --column 'device=HEADING'", t.place(t.row.Line))
	}
}

func (f *file) outages() ([]event.Event, error) {
	var events []event.Event
	served := f.options.customersServed()
	earlier := earlierRows{}
	err := f.each(func(r *record) {
		e, ok := r.outage()
		if !ok {
			return
		}
		if n, listed := served(e.Asset); listed && e.Customers > n {
			r.warnOnce("too many "+e.Asset, "%s is more than the %d that %s has; it counts as it stands, so mend the row or the feeder's customers",
				r.describeCell(colAffected), n, quote(e.Asset))
		}
		earlier.compare(r, &e, events)
		events = append(events, e)
	})
	if err != nil {
		return nil, err
	}
	f.unifyAssets(events)
	f.warnEach(Respell(f.options.Networks, events, nil))
	coverage, err := f.coverage(events)
	return append(events, coverage...), err
}

// earlierRows finds the rows of a log that a later one may repeat: by its id, or else by its device and start.
type earlierRows map[rowKey][]earlierRow

type rowKey struct {
	feeder, id, device string
	unixNano           int64
	customers          int
}

// earlierRow has a row's line, and its index among the events.
type earlierRow struct{ line, index int }

// compare warns of a row that will replace an earlier one. Logs also give one incident's id to each device that opened
// and each step of restoration. Those rows all count, so they get ids of their own, such as "A7#2".
func (rows earlierRows) compare(r *record, e *event.Event, events []event.Event) {
	const idReuse = 7 * 24 * time.Hour // After this, the model takes an id for a new outage's.
	const mostSteps = 1000
	k := rowKey{feeder: e.Asset, id: e.Ref}
	if e.Ref == "" {
		if e.DateOnly {
			return
		}
		k.device, k.unixNano, k.customers = e.Device, e.Time.UnixNano(), e.Customers
	}
	steps := 0
	for _, row := range rows[k][max(0, len(rows[k])-mostSteps):] {
		old := &events[row.index]
		if old.Time.Sub(e.Time).Abs() > idReuse {
			continue
		}
		if old.Device == e.Device && old.Customers == e.Customers {
			r.warnOnce("repeat", "repeats the outage of row %d, so it counts once, as the later row has it; if they are two, give each its own id", row.line)
			e.Ref = old.Ref
			return
		}
		steps++
	}
	if steps > 0 {
		r.warnOnce("steps", "%s is also in an earlier row, with another device or other customers; each row counts", r.describeCell(colOutageID))
		e.Ref = fmt.Sprintf("%s#%d", e.Ref, steps+1)
	}
	rows[k] = append(rows[k], earlierRow{r.Line, len(events)})
}

// customersServed returns a function that looks up a feeder as a log spells it.
func (o Options) customersServed() func(feeder string) (int, bool) {
	feeders, served := newSpelling(), map[string]int{}
	for _, n := range o.Networks {
		for _, f := range n.Feeders {
			feeders.add(f.ID)
			served[f.ID] = f.Customers
		}
	}
	return func(feeder string) (int, bool) {
		if o.Alias != nil {
			feeder, _ = o.Alias(feeder, "")
		}
		feeders.respell(&feeder, new([]string))
		n, ok := served[feeder]
		return n, ok
	}
}

// outage reads a row. One with any error is left out whole, as its kind and length would be guesses.
func (r *record) outage() (event.Event, bool) {
	start, _ := r.stamp(colStart, colStartDate)
	e := event.Event{Kind: event.Outage, DateOnly: !start.timed, Ref: strings.Clone(r.label(colOutageID))}
	var dated bool
	e.Time, dated = r.when(start, colStart)
	e.Asset, e.Device = intern(r.required(colFeeder)), intern(cmp.Or(r.label(colDevice), r.options.Device))
	if cause := r.cell(colCause).Text; !isDash(cause) {
		e.Cause = intern(cause)
	}
	e.Planned = r.planned()
	if end, ok := r.stamp(colEnd, colEndDate); ok && dated {
		e.Until = r.outageEnd(start, end)
	}
	counted := r.readCustomers(&e)
	return e, counted && len(r.causes) == 0 && r.stop == nil && r.valid(&e)
}

func (r *record) planned() bool {
	text := r.value(colPlanned)
	switch {
	case text != "":
	case r.has(colUnplanned):
		isUnplanned, ok := r.flag(colUnplanned)
		return ok && !isUnplanned
	case r.plannedByCause:
		return r.causeIsPlanned()
	default:
		return false
	}
	ours := cmp.Or(r.given(yesOrNo, text), r.word(plannedWords, text), r.word(yesOrNo, strings.TrimSuffix(text, ".0")))
	if ours == "" {
		r.failCell(colPlanned, "is not yes or no; %s", wordHint(text, planned, unplanned))
	}
	return ours == planned || ours == yes
}

// causeIsPlanned serves a log that only says so in the cause. Maintenance may also be forced, so that word only gets a warning.
func (r *record) causeIsPlanned() bool {
	text := r.cell(colCause).Text
	if text == "" || r.word(plannedWords, text) != planned {
		return false
	}
	if r.given(plannedWords, text) == "" && !mentions(text, "plan,schedul,terencana,direncana,terjadwal,program,agend") {
		r.warnOnce("cause "+text, "%s counts as unplanned, as the log has no column planned; --word %s changes that", r.describeCell(colCause), quote(text+"="+planned))
		return false
	}
	r.warnOnce("cause "+text, "%s was read as a planned outage; --column planned= changes that", r.describeCell(colCause))
	return true
}

// readCustomers sets the log's own figures. It reports false if the outage cannot be counted without one that is wrong.
func (r *record) readCustomers(e *event.Event) bool {
	customers, stated := r.count(colAffected)
	minutes, timed := r.number(colCustomerMinutes)
	from := colCustomerMinutes
	if !timed {
		minutes, timed = r.number(colCustomerHours)
		minutes, from = minutes*60, colCustomerHours
	}
	complain := r.warnOnce
	if r.options.Strict {
		complain = func(_, format string, args ...any) { r.failf(format, args...) }
	}
	switch {
	case customers < 0 && e.Device == "":
		complain("negative, no device", "%s is negative and there is no device, so the outage was left out", r.describeCell(colAffected))
		return false
	case customers < 0:
		complain("negative", "%s is negative, so the outage counts with the customers that the network has below its device", r.describeCell(colAffected))
		return true
	case stated:
		e.SetCustomers(customers)
		if customers == 0 {
			r.warnOnce("nobody", "customers is 0, so the outage adds nothing to the indices; leave it blank if it is not known")
		}
	case r.has(colAffected) && e.Device == "" && len(r.causes) == 0 && !r.has(colDevice):
		r.warnOnce("whole", "has no customers, so it counts for the whole feeder")
	}
	if minutes < 0 {
		complain("negative minutes", "%s is negative, and was not used", r.describeCell(from))
	} else if timed {
		e.SetCustomerMinutes(minutes)
		// Logs round their times to the minute.
		if most := float64(customers) * (e.Until.Sub(e.Time).Minutes() + 1); stated && !e.Until.IsZero() && minutes > 1.1*most {
			r.warnOnce("minutes", "%s is more than the customers times the duration; it counts as it stands", r.describeCell(from))
		}
	}
	return true
}

// outageEnd returns the end of an outage, or the zero time if the row does not fix it.
func (r *record) outageEnd(start, end stamp) time.Time {
	began := start.time()
	if !end.timed && r.value(colDuration) != "" {
		const longestH = 24 * 366
		hours, ok := r.number(colDuration)
		if ok && (hours < 0 || hours > longestH) {
			r.failCell(colDuration, "is negative, or longer than a year")
		} else if ok && start.timed {
			return began.Add(time.Duration(hours * float64(time.Hour)).Round(time.Millisecond))
		} else if ok {
			r.warnOnce("untimed", "the start has no time of day, so the outage counts as sustained and of unknown length")
		}
		return time.Time{}
	}
	if !end.timed || !start.timed {
		if !end.day.IsZero() && end.day.Before(start.day) {
			r.failf("the end, %s, is before the start, %s", end.day.Format(time.DateOnly), start.day.Format(time.DateOnly))
		} else if end.timed || !end.day.IsZero() {
			r.warnOnce("untimed", "the start or the end has no time of day, so the outage counts as sustained and of unknown length")
		}
		return time.Time{}
	}
	if end.day.IsZero() {
		if end.day = start.day; end.zone == r.options.location() {
			end.zone = start.zone
		}
		// An end just before the start is a slip of the pen, and not an outage of nearly a day.
		if began.Sub(end.time()) >= time.Hour {
			end.day = end.day.AddDate(0, 0, 1)
			r.warnOnce("overnight", "the end has no date and an earlier time than the start, so it was put on the next day")
		}
	}
	ended, _ := r.when(end, colEnd)
	if ended.Before(began) {
		r.failf("the end, %s, is before the start, %s", ended.Format(time.DateTime), began.In(ended.Location()).Format(time.DateTime))
	}
	return ended
}

// numberDateOnly tells apart a device's rows of one day that have no time of day: they are so many outages.
// The cause is left out, so that a later export which fills it in tells of the same ones.
func numberDateOnly(events []event.Event) {
	type row struct {
		feeder, device string
		day            int64
		planned        bool
	}
	seen := map[row]int{}
	for i := range events {
		if e := &events[i]; e.Kind == event.Outage && e.DateOnly {
			k := row{e.Asset, e.Device, e.Time.Unix(), e.Planned}
			e.Ordinal = seen[k]
			seen[k]++
		}
	}
}

// coverage says, for each feeder that the log names or Options.AllFeeders adds, for how long the log is taken to be complete.
func (f *file) coverage(outages []event.Event) ([]event.Event, error) {
	o := f.options
	var first, last time.Time
	var feeders []string
	named := map[string]bool{"": true}
	outside := 0
	for i := range outages {
		e := &outages[i]
		end := cmp.Or(e.Until, e.Time)
		if e.DateOnly {
			end = e.Time.AddDate(0, 0, 1)
		}
		if i == 0 || e.Time.Before(first) {
			first = e.Time
		}
		if end.After(last) {
			last = end
		}
		if e.Time.Before(o.From) || !o.To.IsZero() && e.Time.After(o.To) {
			outside++
		}
		if !named[e.Asset] {
			named[e.Asset], feeders = true, append(feeders, e.Asset)
		}
	}
	if len(feeders) == 0 && o.ID != "" {
		given := []event.Event{{Kind: event.Coverage, Asset: o.ID}}
		f.warnEach(Respell(o.Networks, given, nil))
		named[given[0].Asset], feeders = true, []string{given[0].Asset}
	}
	for _, n := range o.Networks {
		for _, feeder := range n.Feeders {
			if o.AllFeeders && !named[feeder.ID] {
				feeders = append(feeders, feeder.ID)
			}
		}
	}
	if outside > 0 {
		f.warnf("%s: outages outside --from and --to: %d; they are kept, but the time around them does not count as watched", f.path, outside)
	}
	from, to := cmp.Or(o.From, first), cmp.Or(o.To, last)
	if from.IsZero() || to.IsZero() || from.Equal(to) {
		return nil, nil
	}
	if to.Before(from) {
		return nil, fmt.Errorf("%s: the log would be complete from %s to %s, which is backwards; give both --from and --to", f.path, from.Format(time.DateOnly), to.Format(time.DateOnly))
	}
	if !o.Now.IsZero() && to.After(o.Now) {
		if to = o.Now; !from.Before(to) { // No log can vouch for what is still to come.
			return nil, nil
		}
	}
	events := make([]event.Event, len(feeders))
	for i, feeder := range feeders {
		events[i] = event.Event{Kind: event.Coverage, Asset: feeder, Time: from, Until: to}
	}
	return events, nil
}
