package agent

import (
	"context"
	"maps"
	"slices"

	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
)

const maxUnknownFeeders = 100

// roster lists the assets that are assessed. Anyone who can publish can make up names, so those that the
// settings do not vouch for are admitted in order of appearance up to a bound, and beyond it only counted.
type roster struct {
	grid                  *grid
	feeders, transformers []journal.Asset
	listed                map[journal.Asset]bool
	omitted               snapshot.Omitted
	// seen counts the journal's assets that have been through admit.
	seen, unlistedUnits, unknownFeeders int
}

func newRoster(g *grid) *roster {
	r := &roster{grid: g, listed: map[journal.Asset]bool{}}
	for _, id := range slices.Sorted(maps.Keys(g.feeders)) {
		r.feeders = append(r.feeders, journal.Asset{Name: id})
		r.listed[journal.Asset{Name: id}] = true
	}
	return r
}

// update admits the assets that have appeared in the journal.
func (r *roster) update(ctx context.Context, j *journal.Journal) error {
	const page = 10_000
	for {
		assets, err := j.Assets(ctx, r.seen, page)
		r.seen += len(assets)
		for _, a := range assets {
			r.admit(a)
		}
		if len(assets) < page {
			return err
		}
	}
}

func (r *roster) admit(a journal.Asset) {
	if r.listed[a] || a.Name == "" || !r.grid.owns(a) {
		return
	}
	_, inSettings := r.grid.units[a.Name]
	switch {
	case !a.Transformer && r.unknownFeeders >= maxUnknownFeeders:
		r.omitted.UnknownFeeders++
		return
	case !a.Transformer:
		r.unknownFeeders++
		r.feeders = append(r.feeders, a)
	case !inSettings && r.unlistedUnits >= r.grid.cfg.MaxTransformers:
		r.omitted.Transformers++
		return
	default:
		if !inSettings {
			r.unlistedUnits++
		}
		r.transformers = append(r.transformers, a)
	}
	r.listed[a] = true
}
