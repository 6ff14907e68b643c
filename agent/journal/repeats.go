package journal

import (
	"slices"
	"time"

	"gridrel/model/event"
)

// withoutVoidRepeats drops, in place, the messages that were sent again after they had been compacted and voided.
func withoutVoidRepeats(history, voided []event.Event) []event.Event {
	for _, span := range voided {
		if span.Repeats > 1 {
			history = slices.DeleteFunc(history, func(e event.Event) bool {
				return e.Device == span.Device && repeats(&e, &span) && !e.Time.Before(span.Time) && !lastTime(&e).After(span.Until)
			})
		}
	}
	return history
}

// resumeRepeats returns the repeats that must be spelt out again because another state of the
// device arrived late and falls among them: the one just before it, and the one that ends it.
func resumeRepeats(history []event.Event) []event.Event {
	var resumed []event.Event
	var spans map[tag]*event.Event
	for i := range history {
		e := &history[i]
		if e.Kind != event.Position {
			continue
		}
		s := spans[tagOf(e)]
		if s != nil && !e.Time.After(s.Until) && !repeats(s, e) {
			step := max(pace(s), 1)
			previous := s.Time.Add(e.Time.Sub(s.Time) / step * step)
			for _, t := range []time.Time{previous, previous.Add(step)} {
				repeat := *s
				repeat.Time, repeat.Until, repeat.Repeats = t, time.Time{}, 0
				if t.After(s.Until) {
					repeat.Time = s.Until
				}
				resumed = append(resumed, repeat)
			}
		}
		if e.Repeats > 1 && (s == nil || e.Until.After(s.Until)) {
			if spans == nil {
				spans = map[tag]*event.Event{}
			}
			spans[tagOf(e)] = e
		}
	}
	return resumed
}
