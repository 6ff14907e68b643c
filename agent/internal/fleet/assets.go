package fleet

import (
	"context"
	"maps"
	"math"
	"slices"

	"gridrel/agent/journal"
	"gridrel/agent/snapshot"
)

const maxUnknownFeeders = 100

// AssetList lists the assets that are assessed. Anyone who can publish can make up names, so those that the
// settings lack are admitted in order of appearance up to a bound, and beyond it only counted.
type AssetList struct {
	loaded                *LoadedConfig
	Feeders, Transformers []journal.Asset
	listed                map[journal.Asset]bool
	Omitted               snapshot.Omitted
	// seen counts the journal's assets that have been through admit.
	seen, unlistedUnits, unknownFeeders int
}

// NewAssetList starts with the feeders of the networks.
func NewAssetList(c *LoadedConfig) *AssetList {
	l := &AssetList{loaded: c, listed: map[journal.Asset]bool{}}
	for _, id := range slices.Sorted(maps.Keys(c.Feeders)) {
		l.Feeders = append(l.Feeders, journal.Asset{Name: id})
		l.listed[journal.Asset{Name: id}] = true
	}
	return l
}

// Update admits the assets that have appeared in the journal.
func (l *AssetList) Update(ctx context.Context, j *journal.Journal) error {
	const page = 10_000
	for {
		assets, err := j.Assets(ctx, l.seen, page)
		l.seen += len(assets)
		for _, a := range assets {
			l.admit(a)
		}
		if len(assets) < page {
			return err
		}
	}
}

func (l *AssetList) admit(a journal.Asset) {
	a = l.loaded.Current(a)
	if l.listed[a] || a.Name == "" || !l.loaded.Owns(a) {
		return
	}
	_, inSettings := l.loaded.units[a.Name]
	switch {
	case !a.Transformer && l.unknownFeeders >= maxUnknownFeeders:
		l.Omitted.UnknownFeeders++
		return
	case !a.Transformer:
		l.unknownFeeders++
		l.Feeders = append(l.Feeders, a)
	case !inSettings && l.unlistedUnits >= l.loaded.Config.MaxTransformers:
		l.Omitted.Transformers++
		return
	default:
		if !inSettings {
			l.unlistedUnits++
		}
		l.Transformers = append(l.Transformers, a)
	}
	l.listed[a] = true
}

// Has reports whether an asset is assessed.
func (l *AssetList) Has(a journal.Asset) bool { return l.listed[a] }

// Departed returns the feeders of this agent's share that are in the journal and in no network.
func (f *Fleet) Departed(ctx context.Context) ([]journal.Asset, error) {
	assets, err := f.Journal.Assets(ctx, 0, math.MaxInt)
	return slices.DeleteFunc(assets, func(a journal.Asset) bool {
		return a.Transformer || a.Name == "" || f.Feeders[f.Current(a).Name] != nil || !f.Owns(a)
	}), err
}
