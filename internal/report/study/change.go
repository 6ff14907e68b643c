package study

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"gridrel/internal/output/render"
	"gridrel/model/network"
)

// Change returns a changed copy of a scope, and a sentence on what it did.
type Change func(*Scope) (changed *Scope, description string, err error)

// edit rewrites an element's row, and may return new rows to go with it.
type edit func(n *network.Network, r *network.Row) []network.Row

// SetClass gives lines another conductor class, and with it the catalogue's failure rate for that class.
// The repair time changes only where the catalogue's does.
func SetClass(lines string, class network.Class) Change {
	return func(s *Scope) (*Scope, string, error) {
		places, err := s.selectAll(lines, "class", isLine)
		if err != nil {
			return nil, "", err
		}
		places = slices.DeleteFunc(places, func(p place) bool { return p.element().Class == class })
		lengthKM, replaced := 0.0, 0
		changed, err := s.edited(places, func(n *network.Network, r *network.Row) []network.Row {
			if old, _ := network.ParseClass(r.Class); n.Catalogue[old.String()].RepairH != n.Catalogue[class.String()].RepairH {
				r.RepairH = nil
			}
			if r.FailureRate != nil {
				replaced++
			}
			r.Class, r.FailureRate, lengthKM = class.String(), nil, lengthKM+*r.LengthKM
			return nil
		})
		description := fmt.Sprintf("Class %s for %s, %.2f km.", class, render.Plural(len(places), "line"), lengthKM)
		if replaced > 0 {
			description += fmt.Sprintf(" The catalogue's rate replaces the table's own in %d of them.", replaced)
		}
		return changed, description, err
	}
}

func isLine(t network.Type) bool { return t == network.Line }

// column is a figure of the table that a change can set.
type column struct {
	applies func(network.Type) bool
	cell    func(*network.Row) **float64
}

var columns = map[string]column{
	"length_km":      {isLine, func(r *network.Row) **float64 { return &r.LengthKM }},
	"failure_rate":   {network.Type.Fails, func(r *network.Row) **float64 { return &r.FailureRate }},
	"temporary_rate": {isLine, func(r *network.Row) **float64 { return &r.TemporaryRate }},
	"repair_h":       {network.Type.Fails, func(r *network.Row) **float64 { return &r.RepairH }},
	"switching_h":    {func(t network.Type) bool { return t.Device() || t == network.Tie }, func(r *network.Row) **float64 { return &r.SwitchingH }},
	"success_prob":   {func(t network.Type) bool { return t.Protective() || t == network.Tie }, func(r *network.Row) **float64 { return &r.SuccessProb }},
}

// Columns lists what SetValue can set.
func Columns() []string { return slices.Sorted(maps.Keys(columns)) }

// SetValue sets one of Columns for some elements.
func SetValue(elements, name string, v float64) Change {
	return func(s *Scope) (*Scope, string, error) {
		c := columns[name]
		places, err := s.selectAll(elements, name, c.applies)
		if err != nil {
			return nil, "", err
		}
		changed, err := s.edited(places, func(_ *network.Network, r *network.Row) []network.Row {
			*c.cell(r) = &v
			return nil
		})
		return changed, fmt.Sprintf("%s %g for %s (%s).", name, v, elements, render.Plural(len(places), "element")), err
	}
}

// AddDevice puts a new device, with the catalogue's values, on the source side of each of some elements.
func AddDevice(t network.Type, elements string) Change {
	return func(s *Scope) (*Scope, string, error) {
		places, err := s.selectAll(elements, "source side to put a device on", func(t network.Type) bool { return t.Fails() || t == network.Load })
		if err != nil {
			return nil, "", err
		}
		changed, err := s.withDevices(t, places)
		return changed, fmt.Sprintf("A new %s on the source side of %s.", t, list(s.labels(places))), err
	}
}

func (s *Scope) labels(places []place) []string {
	names := make([]string, len(places))
	for i, p := range places {
		names[i] = label(len(s.Feeders), p.Feeder.ID, p.element().ID)
	}
	return names
}

func (s *Scope) withDevices(t network.Type, places []place) (*Scope, error) {
	nodes := map[*network.Network]map[string]bool{}
	return s.edited(places, func(n *network.Network, r *network.Row) []network.Row {
		if nodes[n] == nil {
			nodes[n] = make(map[string]bool, len(n.Nodes))
			for _, node := range n.Nodes {
				nodes[n][node.Name] = true
			}
		}
		device := network.Row{Feeder: r.Feeder, ID: unusedID(n.Feeder(r.Feeder), fmt.Sprintf("new-%s-%s", t, r.ID)), Type: t.String(), From: r.From}
		device.To = unused(device.ID, func(name string) bool { return nodes[n][name] })
		r.From, nodes[n][device.To] = device.To, true
		return []network.Row{device}
	})
}

func unusedID(f *network.Feeder, id string) string {
	return unused(id, func(id string) bool {
		_, taken := f.Find(id)
		return taken
	})
}

func unused(name string, taken func(string) bool) string {
	free := name
	for k := 2; taken(free); k++ {
		free = fmt.Sprintf("%s-%d", name, k)
	}
	return free
}

// AddTie puts a new tie, with the catalogue's values, between two nodes of one file. If far is "", it leads to an outside supply.
func AddTie(near, far string) Change {
	return func(s *Scope) (*Scope, string, error) {
		var feeding []place
		for _, n := range s.Networks {
			for _, node := range n.Nodes {
				if node.Name == near {
					feeding = append(feeding, place{n.Feeders[node.FedBy.Feeder], node.FedBy.Element})
				}
			}
		}
		if len(feeding) > 1 {
			feeding = slices.DeleteFunc(feeding, func(p place) bool { return !slices.Contains(s.Feeders, p.Feeder) })
		}
		if len(feeding) > 1 {
			return nil, "", fmt.Errorf("several files have a node %q; choose its feeder", near)
		} else if len(feeding) == 0 {
			return nil, "", fmt.Errorf("unknown node %q; a tie joins the names in the from and to columns", near)
		}
		tie := network.Row{Feeder: feeding[0].Feeder.ID, ID: unusedID(feeding[0].Feeder, "new-tie-"+near), Type: network.Tie.String(), From: near, To: far}
		changed, err := s.edited(feeding, func(*network.Network, *network.Row) []network.Row { return []network.Row{tie} })
		if far == "" {
			far = "an outside supply"
		}
		return changed, fmt.Sprintf("A new tie from %s to %s.", near, far), err
	}
}

// edited returns the scope with the rows of some elements rewritten.
func (s *Scope) edited(places []place, rewrite edit) (*Scope, error) {
	targets := map[*network.Feeder]map[string]bool{}
	for _, p := range places {
		if targets[p.Feeder] == nil {
			targets[p.Feeder] = map[string]bool{}
		}
		targets[p.Feeder][p.element().ID] = true
	}
	changed := *s
	changed.Networks = slices.Clone(s.Networks)
	for i, n := range s.Networks {
		if !slices.ContainsFunc(n.Feeders, func(f *network.Feeder) bool { return targets[f] != nil }) {
			continue
		}
		b := network.NewBuilder(network.Options{Catalogue: n.Catalogue, AllowLoops: n.Meshed(), File: n.File})
		for r := range n.Rows() {
			if targets[n.Feeder(r.Feeder)][r.ID] {
				for _, added := range rewrite(n, &r) {
					b.Add(added)
				}
			}
			b.Add(r)
		}
		built, err := b.Build()
		if errs, ok := errors.AsType[network.Faults](err); ok {
			return nil, errors.New(errs[0].Cause) // The change is wrong, not a row of the file.
		} else if err != nil {
			return nil, err
		}
		changed.Networks[i] = relearn(built, n)
	}
	chosen := s.chosenIDs()
	changed.Feeders = slices.DeleteFunc(changed.allFeeders(), func(f *network.Feeder) bool { return !chosen[f.ID] })
	return &changed, nil
}

// relearn carries what was learned over to a rebuilt network. A new device's zone is like the one it was cut from.
func relearn(built, old *network.Network) *network.Network {
	if old.Design() == old {
		return built
	}
	adjustments := map[string][]network.Adjustment{}
	for _, f := range built.Feeders {
		was, zones := old.Feeder(f.ID), make([]network.Adjustment, len(f.Zones))
		for z, zone := range f.Zones {
			if i, ok := was.Find(f.Elements[zone.Device].ID); ok {
				zones[z] = was.Zones[was.Elements[i].Zone].Learned
			} else {
				zones[z] = zones[zone.Parent]
				zones[z].DeviceRate = 0
			}
		}
		adjustments[f.ID] = zones
	}
	return built.Learn(adjustments)
}
