package influx

import (
	"context"
	"maps"
	"slices"
	"time"

	"gridrel/agent/journal"
	"gridrel/model/dga"
	"gridrel/model/event"
	"gridrel/model/markov"
)

// sampleChanges returns the lines that take InfluxDB from the samples before a range of entries to those after it.
func (w *Writer) sampleChanges(ctx context.Context, r journal.IDRange) ([]string, error) {
	spans, err := w.outbox.ChangedGasSpans(ctx, r)
	if err != nil {
		return nil, err
	}
	if w.admission != nil {
		admitted, err := w.admission(ctx)
		if err != nil {
			return nil, err
		}
		spans = slices.DeleteFunc(spans, func(s journal.GasSpan) bool { return !admitted(s.Transformer) })
	}
	var lines []string
	for _, span := range spans {
		events, err := wholeSamples(ctx, w.outbox, span, r)
		if err != nil {
			return nil, err
		}
		before := samplesByTime(events, func(e *journal.GasEvent) bool { return e.Before })
		after := samplesByTime(events, func(e *journal.GasEvent) bool { return e.After })
		lines = appendChanges(lines, span.Transformer, before, after)
	}
	return lines, nil
}

// wholeSamples reads the events of a span, and all those that may be parts of the same samples.
func wholeSamples(ctx context.Context, outbox journal.Outbox, span journal.GasSpan, r journal.IDRange) ([]journal.GasEvent, error) {
	for read := span; ; {
		events, err := outbox.GasEvents(ctx, read, r)
		if err != nil || len(events) == 0 {
			return nil, err
		}
		var gather time.Duration
		for i := range events {
			gather = max(gather, events[i].Gather)
		}
		// No sample reaches across a pause longer than gather. Find the nearest on either side.
		first := slices.IndexFunc(events, func(e journal.GasEvent) bool { return !e.Time.Before(span.From) })
		for first > 0 && events[first].Time.Sub(events[first-1].Time) <= gather {
			first--
		}
		last := first
		for last+1 < len(events) && (events[last].Time.Before(span.To) || events[last+1].Time.Sub(events[last].Time) <= gather) {
			last++
		}
		if events[first].Time.Sub(read.From) >= gather && read.To.Sub(events[last].Time) >= gather {
			return events[first : last+1], nil
		}
		margin := 4 * max(gather, span.From.Sub(read.From))
		read.From, read.To = span.From.Add(-margin), span.To.Add(margin)
	}
}

// samplesByTime merges the chosen events as the model does, and gives each sample a nanosecond of its own.
func samplesByTime(events []journal.GasEvent, chosen func(*journal.GasEvent) bool) map[int64]*dga.Sample {
	var parts []event.Event
	for i := range events {
		if chosen(&events[i]) {
			parts = append(parts, events[i].Event)
		}
	}
	samples := markov.Samples(parts)
	byTime := make(map[int64]*dga.Sample, len(samples))
	for i := range samples {
		ns := samples[i].Time.UnixNano()
		for byTime[ns] != nil {
			ns++
		}
		byTime[ns] = &samples[i]
	}
	return byTime
}

func appendChanges(lines []string, transformer string, before, after map[int64]*dga.Sample) []string {
	both := maps.Clone(before)
	maps.Copy(both, after)
	for _, ns := range slices.Sorted(maps.Keys(both)) {
		was, is := before[ns], after[ns]
		if was == nil || is == nil || was.Gases != is.Gases || was.Source != is.Source {
			lines = append(lines, sampleLine(transformer, time.Unix(0, ns), was, is))
		}
	}
	return lines
}

var sourceNames = map[dga.Source]string{dga.Lab: "lab", dga.Online: "online"}

// sampleLine overwrites the sample was with the sample is. Either may be nil.
func sampleLine(transformer string, at time.Time, was, is *dga.Sample) string {
	var old, current dga.Sample
	if was != nil {
		old = *was
	}
	if is != nil {
		current = *is
	}
	p := newPoint("dga", at, "transformer", transformer)
	for g := range dga.TDCG + 1 {
		if ppm, ok := current.Gases.PPM(g); ok {
			p.number(g.String(), ppm)
		} else if _, ok := old.Gases.PPM(g); ok {
			p.number(g.String(), withdrawn)
		}
	}
	if current.Source != dga.Unstated || old.Source != dga.Unstated {
		p.text("source", sourceNames[current.Source])
	}
	p.flag("voided", is == nil)
	return p.line()
}
