package agent

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"gridrel/agent/internal/fleet"
	"gridrel/agent/snapshot"
	"gridrel/model/event"
	"gridrel/model/network"
)

// escapedSpace always stands for a space. An underscore, or nothing, does so only in a name that is known.
const escapedSpace = "%20"

// speller puts back the spaces that a sender left out of a name, as the embedded broker cannot carry them.
type speller struct {
	loaded  *fleet.LoadedConfig
	feeders spellings

	mu sync.Mutex
	// devices is filled for a feeder when it first gets an unknown name.
	devices map[string]spellings
	// units was made from the settings and the snapshot unitsOf.
	units   spellings
	unitsOf *snapshot.Snapshot
}

// spellings maps each way to write a name without spaces to that name, or to "" if it fits two.
type spellings map[string]string

func spellingsOf(names []string, inPlaceOfSpace ...string) spellings {
	s := spellings{}
	for _, name := range names {
		s[name] = name
	}
	for _, name := range names {
		for _, instead := range inPlaceOfSpace {
			spelt := strings.ReplaceAll(name, " ", instead)
			if other, taken := s[spelt]; !taken {
				s[spelt] = name
			} else if other != name && other != spelt {
				s[spelt] = ""
			}
		}
	}
	return s
}

func (s spellings) read(name string) string {
	if known := s[name]; known != "" {
		return known
	}
	return strings.ReplaceAll(name, escapedSpace, " ")
}

func newSpeller(loaded *fleet.LoadedConfig) *speller {
	names := slices.Collect(maps.Keys(loaded.Feeders))
	for _, alias := range loaded.Config.Aliases {
		if alias.Device == "" {
			names = append(names, alias.Was)
		}
	}
	return &speller{loaded: loaded, feeders: spellingsOf(names, "_", ""), devices: map[string]spellings{}}
}

// restore corrects the events' names. The snapshot, which may be nil, tells which transformers are known.
func (s *speller) restore(events []event.Event, latest *snapshot.Snapshot) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for i := range events {
		e := &events[i]
		if e.Kind.OfTransformer() {
			e.Asset = s.transformer(e.Asset, latest)
			continue
		}
		if !s.loaded.Elsewhere(e.Asset) {
			e.Asset = s.feeder(e.Asset)
		}
		e.Device = s.device(e.Asset, e.Device)
	}
}

func (s *speller) feeder(name string) string {
	if spaced := strings.ReplaceAll(name, "_", " "); s.feeders[name] == "" && s.loaded.Elsewhere(spaced) {
		return spaced
	}
	return s.feeders.read(name)
}

func (s *speller) device(feeder, name string) string {
	feeder, current := s.loaded.CurrentName(feeder, name)
	f := s.loaded.Feeders[feeder]
	if f == nil || name == "" {
		return spellings(nil).read(name)
	}
	if _, known := f.Network.Find(current); known {
		return name
	}
	if s.devices[feeder] == nil {
		s.devices[feeder] = spellingsOf(spacedDevices(f.Network, false), "_", "")
	}
	return s.devices[feeder].read(name)
}

// transformer never takes TR11 for TR1 1: no list of units exists, so it may be a new one.
func (s *speller) transformer(name string, latest *snapshot.Snapshot) string {
	if !strings.ContainsAny(name, "_%") || latest != nil && latest.Transformer(name) != nil {
		return name
	}
	if s.units == nil || s.unitsOf != latest {
		var names []string
		for _, t := range s.loaded.Config.Transformers {
			names = append(names, t.ID)
		}
		for i := 0; latest != nil && i < len(latest.Transformers); i++ {
			names = append(names, latest.Transformers[i].ID)
		}
		s.units, s.unitsOf = spellingsOf(names, "_"), latest
	}
	return s.units.read(name)
}

// spacedDevices returns the names, with a space, of what can be open or closed.
func spacedDevices(f *network.Feeder, monitoredOnly bool) (names []string) {
	for i := range f.Elements {
		e := &f.Elements[i]
		if strings.Contains(e.ID, " ") && (e.Monitored || !monitoredOnly && e.Type != network.Line && e.Type != network.Load) {
			names = append(names, e.ID)
		}
	}
	return names
}

// admit returns the events that are this agent's, under their full names.
func (a *Agent) admit(events []event.Event) []event.Event {
	s := a.speller.Load()
	s.restore(events, a.Snapshot())
	return s.loaded.Share(events)
}

// RestoreSpaces gives events the names under which an agent would store them, as far as the settings tell.
func (c *Checked) RestoreSpaces(events []event.Event) { newSpeller(c.loaded).restore(events, nil) }

// SpacedNames returns notes on the names that the embedded broker cannot carry as they are, if that is in use.
func (c *Checked) SpacedNames() []string {
	if !c.loaded.Config.MQTT.UsesEmbedded() {
		return nil
	}
	var names []string
	for _, id := range slices.Sorted(maps.Keys(c.loaded.Feeders)) {
		if strings.Contains(id, " ") {
			names = append(names, id)
		}
		for _, device := range spacedDevices(c.loaded.Feeders[id].Network, true) {
			if device != id {
				names = append(names, id+"/"+device)
			}
		}
	}
	for _, t := range c.loaded.Config.Transformers {
		if strings.Contains(t.ID, " ") {
			names = append(names, t.ID)
		}
	}
	if len(names) == 0 {
		return nil
	}
	const listed = 20
	list := fmt.Sprintf("%q", names[:min(listed, len(names))])
	list = strings.ReplaceAll(list[1:len(list)-1], `" "`, `", "`)
	if len(names) > listed {
		list += fmt.Sprintf(" and %d more", len(names)-listed)
	}
	return []string{fmt.Sprintf("the embedded broker drops a client that publishes to a topic with a space; write _ or %s for it, as in %s, to reach %s",
		escapedSpace, strings.ReplaceAll(names[0], " ", "_"), list)}
}
