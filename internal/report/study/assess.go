package study

import (
	"fmt"
	"slices"
	"strings"

	"gridrel/model/cutset"
	"gridrel/model/network"
	"gridrel/model/rates"
	"gridrel/model/rnea"
)

// Verdict holds a feeder's indices against its limits. SAIFIMet and SAIDIMet are nil where there is no index.
type Verdict struct {
	Feeder   string       `json:"feeder"`
	Limits   rates.Limits `json:"limits"`
	SAIFIMet *bool        `json:"saifi_met"`
	SAIDIMet *bool        `json:"saidi_met"`
}

// rounding is the relative error that sums of floats may have. An index this close to its limit is at it.
const rounding = 1e-12

func (s *Scope) verdict(f *rnea.Feeder) Verdict {
	v := Verdict{Feeder: f.ID, Limits: s.Limits(f.ID)}
	if f.SAIFI != nil {
		v.SAIFIMet, v.SAIDIMet = new(*f.SAIFI <= v.Limits.SAIFI*(1+rounding)), new(*f.SAIDIH <= v.Limits.SAIDIHours*(1+rounding))
	}
	return v
}

func (v Verdict) over() bool { return v.SAIFIMet != nil && (!*v.SAIFIMet || !*v.SAIDIMet) }

func (v Verdict) String() string {
	switch {
	case v.SAIFIMet == nil:
		return "no customers"
	case !v.over():
		return "within limits"
	case *v.SAIDIMet:
		return "over on SAIFI"
	case *v.SAIFIMet:
		return "over on SAIDI"
	}
	return "over on SAIFI and SAIDI"
}

// sentence gives the verdict with its figures, for a feeder that has indices.
func (v Verdict) sentence(x *rnea.Indices) string {
	word := map[bool]string{true: "meets", false: "misses"}
	return fmt.Sprintf("SAIFI %s %s the limit of %g, and SAIDI %s h %s the limit of %g h.",
		beside(*x.SAIFI, v.Limits.SAIFI), word[*v.SAIFIMet], v.Limits.SAIFI,
		beside(*x.SAIDIH, v.Limits.SAIDIHours), word[*v.SAIDIMet], v.Limits.SAIDIHours)
}

// Assessment is the indices of a scope, and the verdict on each of its feeders.
type Assessment struct {
	Method string `json:"method"`
	rnea.Result
	Verdicts []Verdict `json:"verdicts"`

	name string
}

// Assess uses RNEA, and cut sets only for the feeders that run closed.
func Assess(s *Scope) (*Assessment, error) {
	a := s.newAssessment("rnea")
	for _, n := range s.Networks {
		var radial, meshed []*network.Feeder
		for _, f := range s.Chosen(n) {
			if f.Meshed {
				meshed = append(meshed, f)
			} else {
				radial = append(radial, f)
			}
		}
		if len(radial) > 0 {
			r, err := rnea.Assess(n, radial...)
			if err != nil {
				return nil, err
			}
			a.add(s, n, r)
		}
		if len(meshed) > 0 {
			r, err := cutset.Assess(n, meshed...)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", n.File, err)
			}
			a.Method = "rnea and cutset"
			a.add(s, n, r.Plain())
		}
	}
	a.System = rnea.Combine(a.Feeders)
	return a, nil
}

// CutSets is an Assessment by minimal cut sets, with the sets.
type CutSets struct {
	Method string `json:"method"`
	cutset.Result
	Verdicts []Verdict `json:"verdicts"`
}

// AssessByCutSets uses cut sets for every feeder.
func AssessByCutSets(s *Scope) (*Assessment, *CutSets, error) {
	a, sets := s.newAssessment("cutset"), cutset.Result{ListedOrder: cutset.MaxOrder}
	for _, n := range s.Networks {
		chosen := s.Chosen(n)
		if len(chosen) == 0 {
			continue
		}
		r, err := cutset.Assess(n, chosen...)
		if err != nil {
			return nil, nil, fmt.Errorf("%s: %w", n.File, err)
		}
		a.add(s, n, r.Plain())
		sets.Feeders, sets.ListedOrder = append(sets.Feeders, r.Feeders...), min(sets.ListedOrder, r.ListedOrder)
		a.System = r.System
	}
	if len(s.Networks) > 1 {
		a.System = rnea.Combine(a.Feeders)
	}
	sets.System, sets.Notes = a.System, a.Notes
	return a, &CutSets{a.Method, sets, a.Verdicts}, nil
}

func (s *Scope) newAssessment(method string) *Assessment {
	return &Assessment{Method: method, Result: rnea.Result{Notes: append([]string{}, s.Notes...)}, name: s.Name}
}

func (a *Assessment) add(s *Scope, n *network.Network, r rnea.Result) {
	for i := range r.Feeders {
		a.Verdicts = append(a.Verdicts, s.verdict(&r.Feeders[i]))
	}
	a.Feeders = append(a.Feeders, r.Feeders...)
	for _, note := range s.about(n, r.Notes) {
		if a.Method == "rnea" || !slices.Contains(a.Notes, note) {
			a.Notes = append(a.Notes, note)
		}
	}
}

func (a *Assessment) feedersOver() []string {
	over := []string{}
	for _, v := range a.Verdicts {
		if v.over() {
			over = append(over, v.Feeder)
		}
	}
	return over
}

// summary gives the verdict in one line.
func (a *Assessment) summary() string {
	judged := 0
	for _, v := range a.Verdicts {
		if v.SAIFIMet != nil {
			judged++
		}
	}
	switch over := a.feedersOver(); {
	case judged == 0:
		return "With no customers there are no indices to hold against the limits."
	case len(a.Feeders) == 1:
		return a.Verdicts[0].sentence(&a.System)
	case len(over) > 0:
		return fmt.Sprintf("Feeders over a limit: %d of %d (%s).", len(over), judged, list(over))
	}
	return fmt.Sprintf("Feeders within their limits: %d of %d.", judged, judged)
}

// list joins names, and cuts a long list short.
func list(names []string) string {
	const shown = 10
	if len(names) > shown {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
	}
	return strings.Join(names, ", ")
}
