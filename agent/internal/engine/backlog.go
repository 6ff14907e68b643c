package engine

import (
	"time"

	"gridrel/agent/journal"
)

// minInterval is the least time between two assessments of one asset for its new events,
// so that a flood of messages does not take the processor from the journal.
const minInterval = time.Second

// backlog decides which asset is assessed next. Its times are the machine's monotonic ones.
type backlog struct {
	// unseen maps each asset with events that no result shows yet to the journal's count before the first of them.
	unseen map[journal.Asset]int64
	// due holds when to look at an asset again, and notBefore when that may be at the earliest.
	due, notBefore map[journal.Asset]time.Time
	// The queues, most urgent first: a trip never waits for gas samples, nor either for a full pass.
	feeders, transformers, pass []journal.Asset
	queued                      map[journal.Asset]bool
	// inPass holds the assets that the current pass has not yet started on.
	inPass map[journal.Asset]bool
}

func newBacklog() *backlog {
	return &backlog{
		unseen:    map[journal.Asset]int64{},
		due:       map[journal.Asset]time.Time{},
		notBefore: map[journal.Asset]time.Time{},
		queued:    map[journal.Asset]bool{},
		inPass:    map[journal.Asset]bool{},
	}
}

// changed notes new events of an asset, which came after the journal had counted so many.
func (b *backlog) changed(a journal.Asset, eventsBefore int64) {
	if before, waiting := b.unseen[a]; !waiting || eventsBefore < before {
		b.unseen[a] = eventsBefore
	}
	b.setDue(a, b.notBefore[a])
}

func (b *backlog) hasUnseen(a journal.Asset) bool {
	_, waiting := b.unseen[a]
	return waiting
}

func (b *backlog) setDue(a journal.Asset, at time.Time) {
	if earlier, set := b.due[a]; !set || at.Before(earlier) {
		b.due[a] = at
	}
}

// queueDue queues the assets whose time has come.
func (b *backlog) queueDue(now time.Time) {
	for a, at := range b.due {
		if at.After(now) {
			continue
		}
		delete(b.due, a)
		switch {
		case b.queued[a]:
		case a.Transformer:
			b.transformers = append(b.transformers, a)
		default:
			b.feeders = append(b.feeders, a)
		}
		b.queued[a] = true
	}
}

// addToPass adds assets to the current pass.
func (b *backlog) addToPass(assets []journal.Asset) {
	for _, a := range assets {
		if !b.inPass[a] {
			b.inPass[a] = true
			b.pass = append(b.pass, a)
		}
	}
}

// next takes an asset off the queues, and says whether it is there for its own sake or only for the pass.
func (b *backlog) next() (a journal.Asset, urgent, ok bool) {
	for _, queue := range []*[]journal.Asset{&b.feeders, &b.transformers, &b.pass} {
		for urgent = queue != &b.pass; len(*queue) > 0; {
			a, *queue = (*queue)[0], (*queue)[1:]
			if urgent && b.queued[a] || !urgent && b.inPass[a] {
				delete(b.queued, a)
				return a, urgent, true
			}
		}
	}
	return a, false, false
}

// start notes that an assessment of the assets begins. It returns the count of events
// that is safe to show until it ends, given the journal's, and whether it serves the pass.
func (b *backlog) start(assets []journal.Asset, events int64, now time.Time) (shown int64, forPass bool) {
	for _, a := range assets {
		if before, waiting := b.unseen[a]; waiting {
			events = min(events, before)
			b.notBefore[a] = now.Add(minInterval)
		}
		forPass = forPass || b.inPass[a]
		delete(b.unseen, a)
		delete(b.inPass, a)
		delete(b.queued, a)
		delete(b.due, a)
	}
	return events, forPass
}
