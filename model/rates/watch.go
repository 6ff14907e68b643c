package rates

import (
	"math"
	"slices"
	"time"

	"gridrel/model/event"
	"gridrel/model/outage"
)

const never = math.MinInt64

// Watch is when one feeder's trips would have reached us. Only in that time does no news mean no trip.
type Watch struct {
	history *outage.History
	at      int64
	// since is when the feeder entered service, or never.
	since int64
	// logged is the time that imported logs cover, and live the time that the feed does.
	logged, live spans
	// coverage is logged as the logs give it, also beyond at.
	coverage spans
	// heard is the runs of messages with no long silence. It is nil where silence is taken on trust.
	heard                 spans
	firstHeard, lastHeard int64
	// nextEvent is the time of the first event after at, or never.
	nextEvent int64
	gaps      spans
	stale     map[int32]spans
}

// Watches returns the Watch of each history that in.Fold gave.
func Watches(in Input, histories []outage.History) []Watch {
	at := in.At.UnixMicro()
	watches := make([]Watch, len(histories))
	byID := make(map[string]*Watch, len(histories))
	for i := range histories {
		watches[i] = Watch{history: &histories[i], at: at, since: never, firstHeard: at, lastHeard: never, nextEvent: never}
		if since := histories[i].Feeder.Since; !since.IsZero() {
			watches[i].since = since.UnixMicro()
		}
		byID[histories[i].Feeder.ID] = &watches[i]
	}
	var everywhere []span
	var w *Watch
	for i := range in.Events {
		e := &in.Events[i]
		if w == nil || w.history.Feeder.ID != e.Asset {
			w = byID[e.Asset]
		}
		if e.Kind == event.Gap && e.Asset == "" {
			everywhere = append(everywhere, spanOf(e))
		} else if w != nil && !e.Kind.OfTransformer() {
			w.note(e, in.MaxSilence > 0)
		}
	}
	for i := range watches {
		watches[i].settle(&in, everywhere)
	}
	return watches
}

func spanOf(e *event.Event) span {
	return span{e.Time.UnixMicro(), max(e.Time.UnixMicro(), e.Until.UnixMicro())}
}

func (w *Watch) note(e *event.Event, listen bool) {
	s := spanOf(e)
	switch {
	case s.from > w.at:
		if w.nextEvent == never || s.from < w.nextEvent {
			w.nextEvent = s.from
		}
	case e.Kind == event.Coverage:
		w.coverage = append(w.coverage, s)
	case e.Kind == event.Gap:
		w.gaps = append(w.gaps, s)
	case e.Retained:
	case e.Kind == event.Heartbeat, e.Kind == event.Position && e.State != event.Unknown:
		s.to = min(s.to, w.at)
		w.firstHeard, w.lastHeard = min(w.firstHeard, s.from), max(w.lastHeard, s.to)
		if listen {
			w.heard = append(w.heard, s)
		}
	}
}

// settle puts what note collected in order.
func (w *Watch) settle(in *Input, gaps []span) {
	w.coverage, w.gaps = merge(w.coverage, 0), merge(append(w.gaps, gaps...), 0)
	w.heard = merge(w.heard, in.MaxSilence.Microseconds())
	w.listStale()
	w.moveTo(in)
}

// moveTo works out the logged and the live time up to that of the Input.
func (w *Watch) moveTo(in *Input) {
	w.at = in.At.UnixMicro()
	w.logged = w.coverage.within(span{w.since, w.at})
	if in.ObservedSince.IsZero() {
		return
	}
	observed := span{max(in.ObservedSince.UnixMicro(), w.since), w.at}
	live := spans{observed}
	if silence := in.MaxSilence.Microseconds(); silence > 0 {
		live = slices.Clone(w.heard)
		if n := len(live); n > 0 && w.at-live[n-1].to <= silence {
			live[n-1].to = w.at
		}
	}
	w.live = live.within(observed).without(w.gaps)
}

func (w *Watch) listStale() {
	if len(w.history.Stale) > 0 {
		w.stale = map[int32]spans{}
	}
	for _, s := range w.history.Stale {
		until := w.at + 1
		if !s.Until.IsZero() {
			until = s.Until.UnixMicro()
		}
		w.stale[s.Element] = append(w.stale[s.Element], span{s.From.UnixMicro(), until})
	}
}

// of returns when a monitored device was watched. A log also covers the time in which the feed did not.
func (w *Watch) of(element int32) spans {
	return w.live.without(w.stale[element]).union(w.logged)
}

// any returns when the feed or a log covered the feeder.
func (w *Watch) any() spans { return w.live.union(w.logged) }

// Share returns the part of a period that was watched, from 0 to 1. Time before the feeder entered service is no part of it.
func (w *Watch) Share(from, to time.Time) float64 {
	part, _ := w.share(span{from.UnixMicro(), to.UnixMicro()})
	return part
}

// share returns the part of a period that was watched, and whether any of it was. A closed period keeps what it had.
func (w *Watch) share(period span) (part float64, ever bool) {
	var watched, inService int64
	open := span{max(period.from, w.since), period.to}
	for i := range w.history.Closed {
		c := &w.history.Closed[i]
		kept, length := watchedWhileClosed(c, period)
		if watched, inService = watched+kept, inService+length; c.From.UnixMicro() <= period.to {
			open.from = max(open.from, c.Before.UnixMicro())
		}
	}
	if open.from <= open.to {
		part, ever = w.openShare(open)
	}
	if inService == 0 {
		return part, ever
	}
	openLength := float64(max(0, open.to-open.from))
	return min(1, (float64(watched)+part*openLength)/(float64(inService)+openLength)), ever || watched > 0
}

// openShare weighs the monitored devices by the customers that they feed. With none, only logs can tell.
func (w *Watch) openShare(period span) (part float64, ever bool) {
	f := w.history.Feeder
	var weights float64
	for _, z := range f.Zones {
		if f.Elements[z.Device].Monitored {
			watched, touches := w.of(z.Device).share(period)
			weight := float64(max(z.Customers, 1))
			part, weights, ever = part+weight*watched, weights+weight, ever || touches
		}
	}
	if weights == 0 {
		return w.logged.share(period)
	}
	return part / weights, ever
}
