package agent

import (
	"context"
	"slices"
	"time"

	"gridrel/model/event"
	"gridrel/model/rates"
)

// InputsOf is Inputs for the groups that hold some feeders, by their present or former names.
// It assesses nothing, so it is quick, and the inputs have no major event days.
func (f *Fleet) InputsOf(ctx context.Context, feeders []string, at time.Time, each func(rates.Input) error) error {
	return f.fleet.InputsOf(ctx, feeders, at, each)
}

// Departed calls each with the history of every feeder that the journal has outages, states or closed periods for,
// and that is in no network. Only its closed periods are in any index.
func (f *Fleet) Departed(ctx context.Context, each func(id string, events []event.Event) error) error {
	feeders, err := f.fleet.Departed(ctx)
	if err != nil {
		return err
	}
	for _, a := range feeders {
		events, err := f.fleet.History(ctx, a, nil)
		if err == nil && slices.ContainsFunc(events, tellsOfSupply) {
			err = each(a.Name, events)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func tellsOfSupply(e event.Event) bool {
	return e.Kind == event.Position || e.Kind == event.Outage || e.Kind == event.Closing
}
