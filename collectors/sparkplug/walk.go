package sparkplug

import (
	"cmp"
	"errors"
	"fmt"

	"gridrel/collectors/internal/point"
	"gridrel/model/event"
)

// walk goes through the metrics of one device's message.
type walk struct {
	*message
	owner   *device
	isBirth bool
	// visit is called for each metric that is mapped to something.
	visit func(t *tag, r point.Reading, historical bool)
}

// over takes the message's own metrics, or the members of the template instance parent.
func (w walk) over(metrics []metric, parent *metric, folder string) {
	for _, metric := range metrics {
		if parent != nil {
			metric.measured, metric.quality = cmp.Or(metric.measured, parent.measured), cmp.Or(metric.quality, parent.quality)
			metric.historical = metric.historical || parent.historical
		}
		t, err := w.identify(&metric, folder)
		switch {
		case err != nil:
			w.out.Reject("", err)
		case metric.value.number == templateValue:
			w.over(metric.members, &metric, t.Name+"/")
		case t.target == nil:
			if w.out.Explain {
				w.out.Notef("no point uses the metric %q", path(w.node, w.device, t))
			}
		case metric.transient:
			w.out.Notef("%s is transient, and so not meant to be stored", point.Quote(t.Name))
		default:
			r, err := w.reading(t, &metric)
			if w.out.Reject(t.Name, err); err == nil {
				w.visit(t, r, metric.historical)
			}
		}
	}
}

// identify finds a metric's declaration. One that comes with its name needs no birth.
func (w walk) identify(metric *metric, folder string) (*tag, error) {
	if metric.name == "" {
		return w.byAlias(metric.alias)
	}
	if t := w.owner.byName[folder+metric.name]; t != nil {
		return t, nil
	}
	t := &tag{Name: folder + metric.name, Datatype: metric.datatype}
	if !w.isBirth {
		w.node.wantsRebirth = true
	} else if metric.alias.set {
		t.Alias = new(metric.alias.value)
	}
	return t, w.addTag(w.node, w.device, t)
}

func (w walk) byAlias(alias optional) (*tag, error) {
	if !alias.set {
		return nil, errors.New("a metric has neither name nor alias")
	}
	if t := w.owner.byAlias[alias.value]; t != nil && !w.owner.Doubted {
		return t, nil
	}
	if w.owner.Doubted && !w.owner.Dead {
		// Changes that cannot be read must not pass for a quiet feeder.
		w.node.bury(w.owner, w.nodeTime(), w.out)
		w.touch(w.node)
	}
	w.node.wantsRebirth = true
	return nil, fmt.Errorf("alias %d is not known for sure until the node's next birth (mqtt.sparkplug.request_rebirth asks for one)", alias.value)
}

func (w walk) reading(t *tag, metric *metric) (r point.Reading, err error) {
	datatype := cmp.Or(metric.datatype, t.Datatype)
	value, present := metric.text(datatype)
	r = point.Reading{Tag: t.Name, Value: value, Null: !present, Retained: w.retained, Gather: w.config.Gather}
	if datatype == typeBoolean || metric.value.number == booleanValue {
		r.Width = point.Single
	} else if t.byDefault && t.is(event.Position) && present {
		return r, errors.New("it is not a Boolean: add a point that says what its values mean")
	}
	if metric.historical && !metric.measured.set {
		return r, errors.New("it is historical, but has no time")
	}
	if r.Time = cmp.Or(metric.measured, w.sent).time(); r.Time.IsZero() && !w.retained {
		r.Time = w.nodeTime()
	}
	if metric.quality != "" {
		r.Quality, err = w.quality.Judge(metric.quality, t.is(event.Gas))
	}
	if (r.Null || r.Quality == point.Bad) && !w.plausible(r.Time) {
		r.Time = w.nodeTime()
	}
	return r, err
}
