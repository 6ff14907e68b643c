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

// Verdict holds a feeder's indices against its limits. SAIFIMet and SAIDIMet are nil where there is no index,
// and where cut sets give one under the limit for a feeder that they flatter.
type Verdict struct {
	Feeder   string       `json:"feeder"`
	Limits   rates.Limits `json:"limits"`
	SAIFIMet *bool        `json:"saifi_met"`
	SAIDIMet *bool        `json:"saidi_met"`

	// withheld marks a feeder that cut sets flatter: it can be shown to miss a limit, but not to meet one.
	withheld bool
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

func (v *Verdict) withhold() {
	v.withheld = true
	for _, met := range []**bool{&v.SAIFIMet, &v.SAIDIMet} {
		if !missed(*met) {
			*met = nil
		}
	}
}

func missed(met *bool) bool { return met != nil && !*met }

func (v Verdict) over() bool { return missed(v.SAIFIMet) || missed(v.SAIDIMet) }

func (v Verdict) String() string {
	switch saifi, saidi := missed(v.SAIFIMet), missed(v.SAIDIMet); {
	case saifi && saidi:
		return "over on SAIFI and SAIDI"
	case saifi:
		return "over on SAIFI"
	case saidi:
		return "over on SAIDI"
	case v.withheld:
		return "no verdict"
	case v.SAIFIMet == nil:
		return "no customers"
	}
	return "within limits"
}

// sentence gives the verdict with its figures, for a feeder that has indices.
func (v Verdict) sentence(x *rnea.Indices) string {
	clause := func(index string, value, limit float64, unit string, met *bool) string {
		if met == nil {
			return fmt.Sprintf("%s %s%s is too low to be trusted", index, beside(value, limit), unit)
		}
		word := map[bool]string{true: "meets", false: "misses"}[*met]
		return fmt.Sprintf("%s %s%s %s the limit of %g%s", index, beside(value, limit), unit, word, limit, unit)
	}
	return clause("SAIFI", *x.SAIFI, v.Limits.SAIFI, "", v.SAIFIMet) + ", and " + clause("SAIDI", *x.SAIDIH, v.Limits.SAIDIHours, " h", v.SAIDIMet) + "."
}

// Assessment is the indices of a scope, and the verdict on each of its feeders.
type Assessment struct {
	Method string `json:"method"`
	rnea.Result
	Verdicts []Verdict `json:"verdicts"`

	scope *Scope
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
			a.add(n, r)
		}
		if len(meshed) > 0 {
			r, err := cutset.Assess(n, meshed...)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", n.File, err)
			}
			a.Method = "rnea and cutset"
			a.addCutSets(n, r.Plain())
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
		a.addCutSets(n, r.Plain())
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
	return &Assessment{Method: method, Result: rnea.Result{Notes: append([]string{}, s.Notes...)}, scope: s}
}

func (a *Assessment) add(n *network.Network, r rnea.Result) {
	s := a.scope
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

func (a *Assessment) addCutSets(n *network.Network, r rnea.Result) {
	first := len(a.Verdicts)
	a.add(n, r)
	var flattered []string
	for i := first; i < len(a.Verdicts); i++ {
		if v := &a.Verdicts[i]; n.Feeder(v.Feeder).MostlyRadial() {
			v.withhold()
			flattered = append(flattered, v.Feeder)
		}
	}
	if len(flattered) > 0 {
		a.Notes = append(a.Notes, "Cut sets cannot show that these feeders meet a limit, as most of their customers hang on radial parts, "+
			"where the true indices can be many times higher: "+list(flattered)+". Use RNEA, with a tie at an open point of any ring.")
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
	judged, within := 0, 0
	for _, v := range a.Verdicts {
		if v.SAIFIMet != nil || v.withheld {
			judged++
		}
		if v.SAIFIMet != nil && !v.over() {
			within++
		}
	}
	switch over := a.feedersOver(); {
	case judged == 0:
		return "With no customers there are no indices to hold against the limits."
	case len(a.Feeders) == 1:
		return a.Verdicts[0].sentence(&a.System)
	case len(over) > 0:
		return fmt.Sprintf("Feeders over a limit: %d of %d (%s).", len(over), judged, list(over))
	case within < judged:
		return fmt.Sprintf("Feeders with no verdict: %d of %d.", judged-within, judged)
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
