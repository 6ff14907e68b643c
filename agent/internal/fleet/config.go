package fleet

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gridrel/agent/config"
	"gridrel/agent/journal"
	"gridrel/collectors/table"
	"gridrel/model/cutset"
	"gridrel/model/event"
	"gridrel/model/markov"
	"gridrel/model/network"
	"gridrel/model/rates"
)

// LoadedConfig is the settings with their networks loaded. It never changes: a reload makes another.
type LoadedConfig struct {
	Config *config.Config
	// Networks and Feeders hold this agent's share, and elsewhere the ids of the other feeders.
	Networks  []*network.Network
	Feeders   map[string]*Feeder
	elsewhere map[string]bool
	Customers int
	aliases   aliases
	units     map[string]markov.Options
	// Notes say what the readers of the networks assumed.
	Notes []string
}

// Feeder is one of this agent's feeders, with the network that it is part of.
type Feeder struct {
	rates.Feeder
	file *network.Network
}

// Load reads the networks that the settings name. With an error, only the Notes of the result mean anything.
func Load(cfg *config.Config) (_ *LoadedConfig, err error) {
	c := &LoadedConfig{Config: cfg, Feeders: map[string]*Feeder{}, elsewhere: map[string]bool{}, units: map[string]markov.Options{}}
	var catalogue network.Catalogue
	if cfg.Catalogue != "" {
		if catalogue, c.Notes, err = table.ReadCatalogue(cfg.Catalogue, table.Options{}); err != nil {
			return c, err
		}
	}
	var errs []error
	fileOf := map[string]string{}
	for _, entry := range cfg.Networks {
		errs = append(errs, c.addNetwork(entry, catalogue, fileOf))
	}
	allRead := errors.Join(errs...) == nil
	for _, f := range cfg.Feeders {
		if own := c.Feeders[f.ID]; own != nil {
			own.Limits = f.Limits
			own.Network.Area = cmp.Or(f.Area, own.Network.Area)
			if since := f.Since.In(cfg.Timezone.Location()); !since.IsZero() {
				own.Network.Since = since
			}
		} else if allRead && fileOf[f.ID] == "" {
			errs = append(errs, fmt.Errorf("%s: feeders: %q is in no network", cfg.File, f.ID))
		}
	}
	if allRead {
		errs = append(errs, c.loadAliases(), c.checkAreas())
	}
	for _, t := range cfg.Transformers {
		c.units[t.ID] = t.Options
	}
	return c, errors.Join(errs...)
}

// checkAreas refuses limits for an area that no feeder is in. A shard cannot tell, as it has only some feeders.
func (c *LoadedConfig) checkAreas() error {
	areas := map[string]bool{}
	for _, f := range c.Feeders {
		areas[f.Network.Area] = true
	}
	var errs []error
	for _, a := range c.Config.Areas {
		if !areas[a.ID] && len(c.elsewhere) == 0 {
			errs = append(errs, fmt.Errorf("%s: areas: no feeder is in %q", c.Config.File, a.ID))
		}
	}
	return errors.Join(errs...)
}

// addNetwork reads one file. fileOf holds the file of each feeder so far.
func (c *LoadedConfig) addNetwork(entry config.Network, catalogue network.Catalogue, fileOf map[string]string) error {
	entry.Reading.Location = c.Config.Timezone.Location()
	n, warnings, err := table.ReadNetwork(entry.File, entry.Reading, network.Options{Catalogue: catalogue, AllowLoops: entry.Method == "cutset"})
	if c.Notes = append(c.Notes, warnings...); err != nil {
		return err
	}
	for _, note := range n.Notes {
		c.Notes = append(c.Notes, n.File+": "+note)
	}
	errs := []error{checkMeshes(n)}
	for _, f := range n.Feeders {
		if first, taken := fileOf[f.ID]; taken {
			errs = append(errs, fmt.Errorf("%s: line %d: feeder %q is also in %s", n.File, f.Elements[0].Line, f.ID, first))
		}
		fileOf[f.ID] = n.File
	}
	if n, err = c.shareOf(n); n != nil {
		c.Networks = append(c.Networks, n)
		for _, f := range n.Feeders {
			c.Feeders[f.ID] = &Feeder{rates.Feeder{Network: f, Limits: c.Config.Limits}, n}
			c.Customers += f.Customers
		}
	}
	return errors.Join(append(errs, err)...)
}

// checkMeshes refuses at once a mesh that is too large to assess.
func checkMeshes(n *network.Network) error {
	for _, group := range meshedGroups(n) {
		if _, err := cutset.AssessFeeders(group); err != nil {
			return fmt.Errorf("%s: %w", n.File, err)
		}
	}
	return nil
}

func meshedGroups(n *network.Network) [][]*network.Feeder {
	if !n.Meshed() {
		return nil
	}
	var groups [][]*network.Feeder
	for _, group := range n.Groups() {
		if meshed := slices.DeleteFunc(slices.Clone(group), func(f *network.Feeder) bool { return !f.Meshed }); len(meshed) > 0 {
			groups = append(groups, meshed)
		}
	}
	return groups
}

// shareOf returns a network with only this agent's feeders, so that the others' memory is freed, or nil if
// it has none. Feeders joined by ties go together, by the first of their ids.
func (c *LoadedConfig) shareOf(n *network.Network) (*network.Network, error) {
	others := 0
	for _, group := range n.Groups() {
		first := slices.MinFunc(group, func(a, b *network.Feeder) int { return strings.Compare(a.ID, b.ID) })
		if !c.Config.Shard.Owns(first.ID) {
			others += len(group)
			for _, f := range group {
				c.elsewhere[f.ID] = true
			}
		}
	}
	switch others {
	case 0:
		return n, nil
	case len(n.Feeders):
		return nil, nil
	}
	return n.Subset(func(f *network.Feeder) bool { return !c.elsewhere[f.ID] })
}

// Owns reports whether an asset is in this agent's share.
func (c *LoadedConfig) Owns(a journal.Asset) bool {
	a = c.Current(a)
	if !a.Transformer && (a.Name == "" || c.Feeders[a.Name] != nil) {
		return true
	}
	return (a.Transformer || !c.elsewhere[a.Name]) && c.Config.Shard.Owns(a.Name)
}

// Elsewhere reports whether a feeder of the networks is in another agent's share.
func (c *LoadedConfig) Elsewhere(feeder string) bool { return c.elsewhere[feeder] }

// Share returns the events that are this agent's, in the memory of the argument.
func (c *LoadedConfig) Share(events []event.Event) []event.Event {
	if len(c.Config.Shard.Agents) == 0 {
		return events
	}
	return slices.DeleteFunc(events, func(e event.Event) bool {
		return !c.Owns(journal.AssetOf(&e))
	})
}

func (c *LoadedConfig) transformerOptions(transformer string) markov.Options {
	if own, ok := c.units[transformer]; ok {
		return own
	}
	return c.Config.TransformerDefaults
}

// UnknownName returns what an event names that no network has, or "". A row with its own customers needs no known device.
func (c *LoadedConfig) UnknownName(e *event.Event) string {
	if e.Kind.OfTransformer() || e.Asset == "" {
		return ""
	}
	name, device := c.CurrentName(e.Asset, e.Device)
	feeder := c.Feeders[name]
	if feeder == nil {
		return e.Asset
	}
	if _, found := feeder.Network.Find(device); device != "" && !found && !e.Stated.Has(event.FieldCustomers) {
		return e.Asset + "/" + e.Device
	}
	return ""
}
