package agent

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"gridrel/agent/journal"
	"gridrel/model/event"
)

// importEvents is the size of an import's transactions: an agent beside it waits for one at most.
const importEvents = 5000

// Imported counts what became of the rows of an import.
type Imported struct {
	Stored     int `json:"stored"`
	Duplicates int `json:"duplicates"`
	// OtherShards counts the rows of assets that are another agent's.
	OtherShards int `json:"other_shards"`
	// Unknown lists the feeders, and the devices as feeder/device, that are in no network. Their events are kept.
	Unknown []string `json:"unknown"`
}

// Import stores history, and reuses the memory of events. It stores nothing if any event is invalid.
// If it is interrupted, doing it again completes it. Progress may be nil.
func (f *Fleet) Import(ctx context.Context, events []event.Event, progress func(done, total int64)) (Imported, error) {
	result := Imported{OtherShards: countRows(events), Unknown: []string{}}
	events = f.fleet.Share(events)
	result.OtherShards -= countRows(events)
	now := time.Now()
	for i := range events {
		e := &events[i]
		if err := e.Validate(now); err != nil {
			return result, fmt.Errorf("%s of %q: %w", e.Kind, e.Asset, err)
		}
	}
	result.Unknown = f.unknownNames(events)
	// A span counts as watched, so it goes in only after the outages that it vouches for.
	var coverage []event.Event
	events = slices.DeleteFunc(events, func(e event.Event) bool {
		if e.Kind == event.Coverage {
			coverage = append(coverage, e)
		}
		return e.Kind == event.Coverage
	})
	events = append(events, coverage...)

	done := 0
	for batch := range slices.Chunk(events, importEvents) {
		if done > 0 {
			time.Sleep(10 * time.Millisecond) // SQLite's lock has no queue: leave the agent a turn.
		}
		if err := f.fleet.Journal.Append(ctx, batch); err != nil {
			return result, err
		}
		rows := countRows(batch)
		stored := countRows(slices.DeleteFunc(batch, func(e event.Event) bool { return e.ID == 0 }))
		result.Stored += stored
		result.Duplicates += rows - stored
		if done += len(batch); progress != nil {
			progress(int64(done), int64(len(events)))
		}
	}
	return result, nil
}

func countRows(events []event.Event) (n int) {
	for i := range events {
		n += events[i].Messages()
	}
	return n
}

// ImportJournal copies the history of this agent's assets from another agent's journal or backup, with its
// voids, amendments and closed periods. The other's gaps come along for each feeder.
func (f *Fleet) ImportJournal(ctx context.Context, from *journal.Journal) (Imported, error) {
	total := Imported{Unknown: []string{}}
	assets, err := from.Assets(ctx, 0, math.MaxInt)
	if err != nil {
		return total, err
	}
	gaps, err := from.History(ctx, journal.Asset{}, nil)
	if err != nil {
		return total, err
	}
	for _, a := range assets {
		if a.Name == "" {
			continue
		}
		part, err := f.importAsset(ctx, from, a, gaps)
		total.Add(part)
		if err != nil {
			return total, err
		}
	}
	return total, nil
}

func (f *Fleet) importAsset(ctx context.Context, from *journal.Journal, a journal.Asset, gaps []event.Event) (result Imported, err error) {
	events, err := from.History(ctx, a, nil)
	if err != nil || !f.fleet.Owns(a) {
		return Imported{OtherShards: countRows(events)}, err
	}
	result.Unknown = f.unknownNames(events)
	result.Stored, result.Duplicates, err = f.fleet.Journal.Merge(ctx, from, a)
	if err != nil || a.Transformer || len(gaps) == 0 {
		return result, err
	}
	for i := range gaps {
		gaps[i].Asset = a.Name
	}
	return result, f.fleet.Journal.Append(ctx, gaps)
}

func (f *Fleet) unknownNames(events []event.Event) []string {
	names, seen := []string{}, map[string]bool{"": true}
	for i := range events {
		if name := f.fleet.UnknownName(&events[i]); !seen[name] {
			seen[name], names = true, append(names, name)
		}
	}
	return names
}

// Add sums two results.
func (r *Imported) Add(other Imported) {
	r.Stored += other.Stored
	r.Duplicates += other.Duplicates
	r.OtherShards += other.OtherShards
	r.Unknown = append(r.Unknown, other.Unknown...)
}
