package correct

import (
	"context"
	"fmt"
	"slices"
	"time"

	"gridrel/agent"
	"gridrel/agent/journal"
	"gridrel/model/event"
	"gridrel/model/outage"
	"gridrel/model/rates"
)

// Amend stores an amendment, of which the caller gives Target, Work and the fields that it sets.
func Amend(ctx context.Context, fleet *agent.Fleet, amendment event.Event) (journal.Entry, Effect, error) {
	j := fleet.Journal()
	target, err := j.Entry(ctx, amendment.Target)
	if err == nil {
		err = checkAmendment(&target, &amendment, fleet.Location())
	}
	if err != nil {
		return journal.Entry{}, Effect{}, err
	}
	position, err := j.Position(ctx)
	if err != nil {
		return journal.Entry{}, Effect{}, err
	}
	amendment.Kind, amendment.Ordinal = event.Amendment, int(position.LastID)
	amendment.Asset, amendment.Device, amendment.Time, amendment.Ref = target.Asset, target.Device, target.Time, target.Ref
	var stored journal.Entry
	effect, err := Measure(ctx, fleet, []journal.Entry{target}, func() (err error) {
		stored, err = store(ctx, j, amendment)
		return err
	})
	return stored, effect, err
}

func checkAmendment(target *journal.Entry, amendment *event.Event, zone *time.Location) error {
	switch {
	case target.Kind != event.Outage && target.State != event.Open && target.State != event.Lockout:
		return fmt.Errorf("event %d is neither a row of an outage log nor an opening; `gridrel events` lists them", target.ID)
	case target.Voided:
		return fmt.Errorf("event %d is void, so it is part of no outage", target.ID)
	case !amendment.Stated.Has(event.FieldUntil):
		return nil
	case target.DateOnly:
		return fmt.Errorf("event %d has a date and no time of day, so an end would give no duration; import the row with both times", target.ID)
	case amendment.Until.Before(target.Time):
		return fmt.Errorf("the end, %s, is before event %d, at %s", amendment.Until.In(zone).Format(time.DateTime), target.ID, target.Time.In(zone).Format(time.DateTime))
	case amendment.Until.After(time.Now()):
		return fmt.Errorf("the end, %s, has not come yet", amendment.Until.In(zone).Format(time.DateTime))
	}
	return nil
}

func store(ctx context.Context, j *journal.Journal, e event.Event) (journal.Entry, error) {
	events := []event.Event{e}
	if err := j.Append(ctx, events); err != nil {
		return journal.Entry{}, err
	}
	return j.Entry(ctx, events[0].ID)
}

// Dismissed is a data warning, with the id of the entry that dismisses it.
type Dismissed struct {
	outage.Warning
	Entry int64 `json:"entry"`
}

// Dismiss hides data warnings: all of them or, if one is not found, none.
func Dismiss(ctx context.Context, fleet *agent.Fleet, ids []string, reason string) ([]Dismissed, error) {
	now := time.Now()
	var found []Dismissed
	var entries []event.Event
	position, err := fleet.Journal().Position(ctx)
	if err != nil {
		return nil, err
	}
	err = fleet.InputsOf(ctx, allFeeders(fleet), now, func(in rates.Input) error {
		for _, h := range in.Fold() {
			for _, w := range h.Warnings {
				if slices.Contains(ids, w.ID) {
					found = append(found, Dismissed{Warning: w})
					entries = append(entries, event.Event{
						Kind: event.Dismissal, Asset: w.Asset, Device: w.Device, Time: w.Time, Ref: w.ID, Ordinal: int(position.LastID), Work: reason,
					})
				}
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	for _, id := range ids {
		if !slices.ContainsFunc(found, func(d Dismissed) bool { return d.ID == id }) {
			return nil, fmt.Errorf("there is no data warning %q: it may have been mended or dismissed; `gridrel report` lists them", id)
		}
	}
	err = fleet.Journal().Append(ctx, entries)
	for i := range found {
		found[i].Entry = entries[i].ID
	}
	return found, err
}

func allFeeders(fleet *agent.Fleet) (ids []string) {
	for _, f := range fleet.Feeders() {
		ids = append(ids, f.Network.ID)
	}
	return ids
}
