package agent

import (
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

// grid is the settings with their networks loaded. It never changes: a reload makes another.
type grid struct {
	cfg *config.Config
	// networks and feeders hold this agent's share, and elsewhere the ids of the other feeders.
	networks  []*network.Network
	feeders   map[string]*gridFeeder
	elsewhere map[string]bool
	customers int
	units     map[string]markov.Options
	// notes say what the readers of the networks assumed.
	notes []string
}

type gridFeeder struct {
	rates.Feeder
	file *network.Network
}

func loadGrid(cfg *config.Config) (_ *grid, err error) {
	g := &grid{cfg: cfg, feeders: map[string]*gridFeeder{}, elsewhere: map[string]bool{}, units: map[string]markov.Options{}}
	var catalogue network.Catalogue
	if cfg.Catalogue != "" {
		if catalogue, g.notes, err = table.ReadCatalogue(cfg.Catalogue, table.Options{}); err != nil {
			return g, err
		}
	}
	var faults []error
	fileOf := map[string]string{}
	for _, entry := range cfg.Networks {
		faults = append(faults, g.addNetwork(entry, catalogue, fileOf))
	}
	allRead := errors.Join(faults...) == nil
	for _, f := range cfg.Feeders {
		if own := g.feeders[f.ID]; own != nil {
			own.Limits = f.Limits
		} else if allRead && fileOf[f.ID] == "" {
			faults = append(faults, fmt.Errorf("%s: feeders: %q is in no network", cfg.File, f.ID))
		}
	}
	for _, t := range cfg.Transformers {
		g.units[t.ID] = t.Options
	}
	return g, errors.Join(faults...)
}

// addNetwork reads one file. fileOf holds the file of each feeder so far.
func (g *grid) addNetwork(entry config.Network, catalogue network.Catalogue, fileOf map[string]string) error {
	n, warnings, err := table.ReadNetwork(entry.File, entry.Reading, network.Options{Catalogue: catalogue, AllowLoops: entry.Method == "cutset"})
	if g.notes = append(g.notes, warnings...); err != nil {
		return err
	}
	for _, note := range n.Notes {
		g.notes = append(g.notes, n.File+": "+note)
	}
	faults := []error{checkMeshes(n)}
	for _, f := range n.Feeders {
		if first, taken := fileOf[f.ID]; taken {
			faults = append(faults, fmt.Errorf("%s: line %d: feeder %q is also in %s", n.File, f.Elements[0].Line, f.ID, first))
		}
		fileOf[f.ID] = n.File
	}
	if n, err = g.shareOf(n); n != nil {
		g.networks = append(g.networks, n)
		for _, f := range n.Feeders {
			g.feeders[f.ID] = &gridFeeder{rates.Feeder{Network: f, Limits: g.cfg.Limits}, n}
			g.customers += f.Customers
		}
	}
	return errors.Join(append(faults, err)...)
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
func (g *grid) shareOf(n *network.Network) (*network.Network, error) {
	others := 0
	for _, group := range n.Groups() {
		first := slices.MinFunc(group, func(a, b *network.Feeder) int { return strings.Compare(a.ID, b.ID) })
		if !g.cfg.Shard.Owns(first.ID) {
			others += len(group)
			for _, f := range group {
				g.elsewhere[f.ID] = true
			}
		}
	}
	switch others {
	case 0:
		return n, nil
	case len(n.Feeders):
		return nil, nil
	}
	own := network.NewBuilder(network.Options{File: n.File, Catalogue: n.Catalogue, AllowLoops: n.Meshed()})
	for row := range n.Rows() {
		if !g.elsewhere[row.Feeder] {
			own.Add(row)
		}
	}
	return own.Build()
}

// owns reports whether an asset is in this agent's share.
func (g *grid) owns(a journal.Asset) bool {
	if !a.Transformer && (a.Name == "" || g.feeders[a.Name] != nil) {
		return true
	}
	return (a.Transformer || !g.elsewhere[a.Name]) && g.cfg.Shard.Owns(a.Name)
}

// share returns the events that are this agent's, in the memory of the argument.
func (g *grid) share(events []event.Event) []event.Event {
	if len(g.cfg.Shard.Agents) == 0 {
		return events
	}
	return slices.DeleteFunc(events, func(e event.Event) bool {
		return !g.owns(journal.AssetOf(&e))
	})
}

func (g *grid) options(transformer string) markov.Options {
	if own, ok := g.units[transformer]; ok {
		return own
	}
	return g.cfg.TransformerDefaults
}

// unknownName returns what an event names that no network has, or "".
func (g *grid) unknownName(e *event.Event) string {
	if e.Kind.OfTransformer() || e.Asset == "" {
		return ""
	}
	feeder := g.feeders[e.Asset]
	if feeder == nil {
		return e.Asset
	}
	if _, found := feeder.Network.Find(e.Device); e.Device != "" && !found {
		return e.Asset + "/" + e.Device
	}
	return ""
}
