package study

import (
	"fmt"
	"path"
	"strings"

	"gridrel/model/network"
	"gridrel/model/priority"
)

// place is an element of a feeder.
type place priority.Place

func (p place) element() *network.Element { return &p.Feeder.Elements[p.Element] }

// within splits FEEDER/NAME. Without a feeder's id in front, all of it is the name, on any chosen feeder.
func (s *Scope) within(name string) ([]*network.Feeder, string) {
	for _, f := range s.Feeders {
		if rest, ok := strings.CutPrefix(name, f.ID+"/"); ok {
			if _, whole := f.Find(name); !whole {
				return []*network.Feeder{f}, rest
			}
		}
	}
	return s.Feeders, name
}

// locate finds the one element called ID or FEEDER/ID.
func (s *Scope) locate(name string) (place, error) {
	f, i, err := network.Locate(s.within(name))
	return place{f, i}, err
}

// selectAll returns the elements that a list with commas names, of those that a change applies to.
func (s *Scope) selectAll(names, what string, applies func(network.Type) bool) ([]place, error) {
	var places []place
	seen := map[place]bool{}
	for name := range strings.SplitSeq(names, ",") {
		found, err := s.selectOne(strings.TrimSpace(name))
		if err != nil {
			return nil, err
		}
		applied := false
		for _, p := range found {
			if applies(p.element().Type) {
				if applied = true; !seen[p] {
					places, seen[p] = append(places, p), true
				}
			}
		}
		if !applied {
			return nil, fmt.Errorf("%q is a %s, which has no %s", found[0].element().ID, found[0].element().Type, what)
		}
	}
	return places, nil
}

// selectOne reads an id or, failing that, a type, a class, or a pattern with * and ?.
func (s *Scope) selectOne(name string) ([]place, error) {
	p, err := s.locate(name)
	if err == nil {
		return []place{p}, nil
	}
	feeders, pattern := s.within(name)
	var found []place
	for _, f := range feeders {
		if _, ambiguous := f.Find(pattern); ambiguous {
			return nil, fmt.Errorf("%w, as in %s/%s", err, f.ID, pattern)
		}
		for i := range f.Elements {
			e := &f.Elements[i]
			// A malformed pattern matches nothing, and is reported as an unknown element.
			if matches, _ := path.Match(pattern, e.ID); matches || pattern == e.Type.String() || pattern == e.Kind() {
				found = append(found, place{f, int32(i)})
			}
		}
	}
	if len(found) == 0 {
		return nil, err
	}
	return found, nil
}
