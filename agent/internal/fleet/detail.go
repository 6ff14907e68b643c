package fleet

import (
	"context"
	"maps"
	"time"

	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
	"gridrel/model/markov"
	"gridrel/model/network"
	"gridrel/model/rates"
)

// groupInput returns the input for a feeder and those that are assessed with it.
func (f *Fleet) groupInput(ctx context.Context, feeder string, b Basis) (rates.Input, error) {
	group := f.Group(journal.Asset{Name: feeder})
	events, err := f.history(ctx, group, nil)
	return f.input(group, events, b), err
}

// Feeder works out the detail of one feeder. For an id that is not known it returns snapshot.ErrNotFound.
func (f *Fleet) Feeder(ctx context.Context, id string, b Basis) (*snapshot.FeederDetail, error) {
	own := f.Feeders[id]
	if own == nil {
		return nil, snapshot.ErrNotFound
	}
	in, err := f.groupInput(ctx, id, b)
	if err != nil {
		return nil, err
	}
	d, err := rates.Explain(in, id)
	if err != nil {
		return nil, err
	}
	return &snapshot.FeederDetail{
		Report: &d.Report, Design: own.Network, Learned: d.Learned, Network: own.file,
		Outages: d.Outages, Course: d.Course, Months: d.Months, Years: d.Years,
	}, nil
}

// DepartedInputs is as Inputs, for the feeders that have left the networks and have a closed period.
func (f *Fleet) DepartedInputs(ctx context.Context, b Basis, each func(rates.Input) error) error {
	departed, err := f.Departed(ctx)
	if err != nil {
		return err
	}
	for _, a := range departed {
		events, err := f.History(ctx, a, nil)
		if in, closed := f.departedInput(a.Name, events, b); err == nil && closed {
			err = each(in)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Inputs calls each with the history and the settings of every group of feeders that are assessed together.
func (f *Fleet) Inputs(ctx context.Context, b Basis, each func(rates.Input) error) error {
	done := map[string]bool{}
	for _, feeder := range f.Designed() {
		if done[feeder.Network.ID] {
			continue
		}
		in, err := f.groupInput(ctx, feeder.Network.ID, b)
		if err != nil {
			return err
		}
		for _, member := range in.Feeders {
			done[member.Network.ID] = true
		}
		if err := each(in); err != nil {
			return err
		}
	}
	return nil
}

// Learned returns this agent's share of the networks, with the rates that had been learned by b.At.
func (f *Fleet) Learned(ctx context.Context, b Basis) ([]*network.Network, error) {
	adjustments := map[string][]network.Adjustment{}
	err := f.Inputs(ctx, b, func(in rates.Input) error {
		group, err := rates.Learned(in)
		maps.Copy(adjustments, group)
		return err
	})
	if err != nil {
		return nil, err
	}
	var learned []*network.Network
	for _, n := range f.Networks {
		learned = append(learned, n.Learn(adjustments))
	}
	return learned, nil
}

// Transformer works out the detail of one unit. For one with no sample it returns snapshot.ErrNotFound.
func (f *Fleet) Transformer(ctx context.Context, id string, at time.Time) (*snapshot.TransformerDetail, error) {
	events, err := f.Journal.History(ctx, journal.Asset{Name: id, Transformer: true}, nil)
	if err != nil {
		return nil, err
	}
	options := f.transformerOptions(id)
	report, err := markov.Assess(id, events, at.In(f.Location()), options)
	if err != nil {
		return nil, err
	}
	if report.Samples == 0 && report.Replaced == nil {
		return nil, snapshot.ErrNotFound
	}
	return &snapshot.TransformerDetail{Report: &report, Events: events, Options: options}, nil
}
