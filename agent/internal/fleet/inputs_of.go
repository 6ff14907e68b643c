package fleet

import (
	"context"
	"slices"
	"time"

	"gridrel/agent/journal"
	"gridrel/model/network"
	"gridrel/model/rates"
)

// InputsOf calls each with the input of every group that holds one of some feeders, without the major event days.
func (f *Fleet) InputsOf(ctx context.Context, feeders []string, at time.Time, each func(rates.Input) error) error {
	wanted := map[string]bool{}
	for _, id := range feeders {
		wanted[f.Current(journal.Asset{Name: id}).Name] = true
	}
	if err := f.discoverTies(ctx, wanted); err != nil {
		return err
	}
	gaps, err := f.Journal.History(ctx, journal.Asset{}, nil)
	if err != nil {
		return err
	}
	for _, feeder := range f.Designed() {
		if !wanted[feeder.Network.ID] {
			continue
		}
		in, err := f.groupInput(ctx, feeder.Network.ID, Basis{At: at, Gaps: gaps})
		if err != nil {
			return err
		}
		for _, member := range in.Feeders {
			delete(wanted, member.Network.ID)
		}
		if err := each(in); err != nil {
			return err
		}
	}
	return nil
}

// discoverTies reads every feeder that ties could join to the wanted ones, as either end may report a tie.
func (f *Fleet) discoverTies(ctx context.Context, wanted map[string]bool) error {
	for _, n := range f.Networks {
		for _, group := range n.Groups() {
			if len(group) == 1 || !slices.ContainsFunc(group, func(member *network.Feeder) bool { return wanted[member.ID] }) {
				continue
			}
			for _, member := range group {
				events, err := f.History(ctx, journal.Asset{Name: member.ID}, nil)
				if err != nil {
					return err
				}
				f.groups.discover(f.Feeders[member.ID], events)
			}
		}
	}
	return nil
}
