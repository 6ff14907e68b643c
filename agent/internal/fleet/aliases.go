package fleet

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"gridrel/agent/config"
	"gridrel/agent/journal"
	"gridrel/model/event"
)

// aliases maps former names to present ones. The journal keeps each event under the name that it came with,
// so a mistaken alias is undone by removing it.
type aliases struct {
	feeders map[string]string
	// formerFeeders and devices are keyed by a feeder's present name.
	formerFeeders map[string][]string
	devices       map[string]map[string]string
}

// loadAliases checks the settings' aliases against the networks.
func (c *LoadedConfig) loadAliases() error {
	c.aliases = aliases{map[string]string{}, map[string][]string{}, map[string]map[string]string{}}
	var errs []error
	for i, a := range c.Config.Aliases {
		if err := c.checkAlias(a); err != nil {
			errs = append(errs, fmt.Errorf("%s: aliases[%d]: %w", c.Config.File, i, err))
		}
		if a.Device == "" {
			c.aliases.feeders[a.Was] = a.Feeder
			c.aliases.formerFeeders[a.Feeder] = append(c.aliases.formerFeeders[a.Feeder], a.Was)
			continue
		}
		if c.aliases.devices[a.Feeder] == nil {
			c.aliases.devices[a.Feeder] = map[string]string{}
		}
		c.aliases.devices[a.Feeder][a.Was] = a.Device
	}
	return errors.Join(errs...)
}

func (c *LoadedConfig) checkAlias(a config.Alias) error {
	own := c.Feeders[a.Feeder]
	switch {
	case own == nil && !c.elsewhere[a.Feeder]:
		return fmt.Errorf("feeder: %q is in no network; give its present name", a.Feeder)
	case a.Device == "" && (c.Feeders[a.Was] != nil || c.elsewhere[a.Was]):
		return fmt.Errorf("was: %q is still a feeder, and would lose its events", a.Was)
	case a.Device == "" || own == nil:
		return nil
	}
	if _, found := own.Network.Find(a.Device); !found {
		return fmt.Errorf("device: %q is not on feeder %q; give its present name", a.Device, a.Feeder)
	}
	if _, found := own.Network.Find(a.Was); found {
		return fmt.Errorf("was: %q is still on feeder %q, and would lose its events", a.Was, a.Feeder)
	}
	return nil
}

// CurrentName returns the present names of a feeder and of one of its devices.
func (c *LoadedConfig) CurrentName(feeder, device string) (string, string) {
	if now, ok := c.aliases.feeders[feeder]; ok {
		feeder = now
	}
	if now, ok := c.aliases.devices[feeder][device]; ok {
		device = now
	}
	return feeder, device
}

// Current returns the asset that a journal's asset counts for: itself, unless it is a feeder's former name.
func (c *LoadedConfig) Current(a journal.Asset) journal.Asset {
	if !a.Transformer {
		a.Name, _ = c.CurrentName(a.Name, "")
	}
	return a
}

// History appends an asset's events to into, in time order and under their present names.
// Those of a feeder have their ids, by which the model knows what came later.
func (f *Fleet) History(ctx context.Context, a journal.Asset, into []event.Event) (_ []event.Event, err error) {
	if a.Transformer {
		return f.Journal.History(ctx, a, into)
	}
	start, former := len(into), f.aliases.formerFeeders[a.Name]
	for _, name := range append([]string{a.Name}, former...) {
		if into, err = f.Journal.NumberedHistory(ctx, journal.Asset{Name: name}, into); err != nil {
			return nil, err
		}
	}
	if len(f.Config.Aliases) > 0 {
		f.rename(into[start:])
	}
	if len(former) > 0 {
		slices.SortStableFunc(into[start:], func(a, b event.Event) int { return a.Time.Compare(b.Time) })
	}
	return into, nil
}

func (c *LoadedConfig) rename(events []event.Event) {
	for i := range events {
		e := &events[i]
		e.Asset, e.Device = c.CurrentName(e.Asset, e.Device)
		for k := 0; e.Books != nil && k < len(e.Books.Outages); k++ {
			o := &e.Books.Outages[k]
			o.DeviceFeeder, o.Device = c.CurrentName(o.DeviceFeeder, o.Device)
		}
	}
}
