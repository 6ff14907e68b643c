// Package point turns a gateway's tags into events, by rules from the settings.
package point

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"gridrel/model/dga"
	"gridrel/model/event"
)

// Point says what the tags that it matches mean. It is a gas if it names one or
// captures {gas}, and otherwise a device's position, unless it is a heartbeat or ignored.
type Point struct {
	// Match is the tag's name, with * for any text and placeholders such as {device}. Empty matches every tag.
	Match string `yaml:"match"`
	// Value is a JSON path that replaces the mapping's, where one item holds several values.
	Value string `yaml:"value"`

	// Feeder, Device, Transformer and Gas are text with placeholders. Each defaults to the placeholder of its own name.
	Feeder      string `yaml:"feeder"`
	Device      string `yaml:"device"`
	Transformer string `yaml:"transformer"`
	Gas         string `yaml:"gas"`

	// Position is double, double-inverted, true-is-closed or true-is-open.
	Position string `yaml:"position"`
	// States lists the values that mean open, closed, lockout, unknown and ignore, in place of Position.
	States map[string][]string `yaml:"states"`
	// Phase is text with placeholders that tells apart a device's tags, any of which opens it.
	// It is "all" for a tag that speaks for the whole device. By default it is found from the tag's name.
	Phase string `yaml:"phase"`

	// Scale and Offset give ppm as value × Scale + Offset. Scale defaults to 1.
	Scale  *float64 `yaml:"scale"`
	Offset float64  `yaml:"offset"`
	// Source is lab or online.
	Source string `yaml:"source"`

	// Heartbeat makes any good value show that the feeder's feed is alive.
	Heartbeat bool `yaml:"heartbeat"`
	// Ignore keeps the tag from the points after this one.
	Ignore bool `yaml:"ignore"`
}

// noChange marks a value that says nothing, such as a double point in travel.
const noChange event.State = 0

var stateNames = map[string]event.State{
	"open": event.Open, "closed": event.Closed, "lockout": event.Lockout, "unknown": event.Unknown, "ignore": noChange,
}

var positions = map[string]map[string]event.State{
	"double":          doublePoint(event.Open, event.Closed),
	"double-inverted": doublePoint(event.Closed, event.Open),
	"true-is-closed":  singlePoint(event.Open, event.Closed),
	"true-is-open":    singlePoint(event.Closed, event.Open),
}

func doublePoint(off, on event.State) map[string]event.State {
	return map[string]event.State{
		"0": noChange, "1": off, "2": on, "3": event.Unknown,
		"intermediate-state": noChange, "off": off, "on": on, "bad-state": event.Unknown,
	}
}

func singlePoint(off, on event.State) map[string]event.State {
	return map[string]event.State{"0": off, "1": on, "false": off, "true": on, "off": off, "on": on}
}

// State reads open, closed or lockout, in any letter case.
func State(word string) (event.State, bool) {
	state := stateNames[canonical(word)]
	return state, state != noChange && state != event.Unknown
}

// rule is a checked Point.
type rule struct {
	Point
	index   int
	pattern *Pattern
	// kind is 0 for a tag that is ignored.
	kind   event.Kind
	asset  string
	states map[string]event.State
	scale  float64
	source dga.Source
	// severalTags says that the device may have other tags, such as one for each phase.
	severalTags bool
	// oneOfThree says that three or more points read the device alike, so they are phases whatever their names.
	oneOfThree bool
}

// Rules finds what a tag means.
type Rules struct {
	// Names is the pattern of the names that reach a point with no Match, if that is known.
	Names string

	all []*rule
	// exact holds the rules that match one name, since a site may list thousands.
	exact map[string][]*rule
	loose []*rule
}

// Compile checks points, which may use the placeholders in outer. Each error begins with key.
func Compile(key string, points []Point, outer []string) (*Rules, error) {
	rules := &Rules{exact: map[string][]*rule{}}
	var errs []error
	for i, p := range points {
		r := &rule{Point: p, index: i, scale: 1}
		for _, err := range r.compile(outer) {
			if err != nil {
				errs = append(errs, fmt.Errorf("%s[%d]: %w", key, i, err))
			}
		}
		rules.all = append(rules.all, r)
		if r.pattern == nil && p.Match != "" {
			rules.exact[p.Match] = append(rules.exact[p.Match], r)
		} else {
			rules.loose = append(rules.loose, r)
		}
	}
	return rules, errors.Join(errs...)
}

func (r *rule) compile(known []string) []error {
	if strings.ContainsAny(r.Match, "*{}") {
		var err error
		if r.pattern, err = NamePattern(r.Match); err != nil {
			return []error{fmt.Errorf("match: %w", err)}
		}
		known = slices.Concat(known, r.pattern.Names())
	}
	ofDevice := r.Device != "" || r.Position != "" || r.States != nil || r.Phase != ""
	ofGas := r.Transformer != "" || r.Gas != "" || r.Scale != nil || r.Offset != 0 || r.Source != ""
	switch {
	case r.Ignore:
		return nil
	case ofGas && (ofDevice || r.Heartbeat || r.Feeder != ""), ofDevice && r.Heartbeat:
		return []error{errors.New("it mixes the keys of a position, a gas and a heartbeat")}
	case r.Heartbeat:
		r.kind = event.Heartbeat
		return []error{template(&r.asset, "feeder", r.Feeder, known)}
	case ofGas || (!ofDevice && slices.Contains(known, "gas")):
		r.kind = event.Gas
		return append(r.compileGas(), template(&r.asset, "transformer", r.Transformer, known), template(&r.Gas, "gas", r.Gas, known))
	}
	r.kind = event.Position
	errs := []error{template(&r.asset, "feeder", r.Feeder, known), template(&r.Device, "device", r.Device, known), r.compileStates()}
	if r.Phase != "" {
		errs = append(errs, template(&r.Phase, "phase", r.Phase, known))
	}
	return errs
}

// template sets *field to text, or by default to the placeholder named like the key, and checks it.
func template(field *string, key, text string, known []string) error {
	*field = cmp.Or(text, "{"+key+"}")
	sample := Vars{}
	for _, name := range known {
		sample[name] = "x"
	}
	id, err := sample.expand(*field)
	switch {
	case err != nil && text == "":
		return fmt.Errorf("%s is missing: set it, or capture {%[1]s}", key)
	case err != nil:
		return fmt.Errorf("%s: %q has a placeholder that nothing captures", key, text)
	}
	if err := event.CheckID(id); err != nil {
		return fmt.Errorf("%s: %w", key, err)
	}
	return nil
}

func (r *rule) compileGas() (errs []error) {
	if _, ok := MeasuredGas(r.Gas); !ok && r.Gas != "" && !placeholder.MatchString(r.Gas) {
		errs = append(errs, fmt.Errorf("gas: %w", notAGas(r.Gas)))
	}
	if r.Scale != nil {
		r.scale = *r.Scale
	}
	if sum := r.scale + r.Offset; r.scale <= 0 || math.IsNaN(sum) || math.IsInf(sum, 0) {
		errs = append(errs, errors.New("scale must be above 0, and scale and offset finite"))
	}
	var err error
	r.source, err = Source(r.Source)
	return append(errs, err)
}

func notAGas(name string) error {
	return fmt.Errorf("%s is not h2, ch4, c2h2, c2h4, c2h6, co, co2, o2 or n2", Quote(name))
}

func (r *rule) compileStates() error {
	switch {
	case r.Position != "" && r.States != nil:
		return errors.New("give position or states, not both")
	case r.Position != "":
		if r.states = positions[r.Position]; r.states == nil {
			return fmt.Errorf("position: %q is not one of %s", r.Position, Choices(positions))
		}
		return nil
	case r.States == nil:
		r.states = maps.Clone(stateNames)
		delete(r.states, "ignore")
		return nil
	}
	r.states = map[string]event.State{}
	for _, name := range slices.Sorted(maps.Keys(r.States)) {
		state, ok := stateNames[name]
		if !ok {
			return fmt.Errorf("states: %q is not one of %s", name, Choices(stateNames))
		}
		for _, value := range r.States[name] {
			if other, taken := r.states[canonical(value)]; taken && other != state {
				return fmt.Errorf("states: %q means both %s and %s", value, other, name)
			}
			r.states[canonical(value)] = state
		}
	}
	return nil
}

// Target is what a tag means.
type Target struct {
	// Kind is Position, Gas or Heartbeat.
	Kind          event.Kind
	Asset, Device string
	Phase         string
	Gas           dga.Gas
	// ValuePath is the point's own path to the value, if it has one.
	ValuePath string
	// Err says why the asset, device or gas could not be named.
	Err error

	rule *rule
}

// Find returns the tag's meaning by the first point that matches it, and by the first for each further value path.
// matched is true also where that point ignores the tag.
func (rs *Rules) Find(name string, outer Vars) (targets []Target, matched bool) {
	candidates := rs.loose
	if exact := rs.exact[name]; exact != nil {
		candidates = slices.Concat(exact, rs.loose)
		slices.SortFunc(candidates, func(a, b *rule) int { return a.index - b.index })
	}
	for _, r := range candidates {
		if slices.ContainsFunc(targets, func(t Target) bool { return t.ValuePath == r.Value }) {
			continue
		}
		vars, ok := outer, true
		if r.pattern != nil {
			vars, ok = r.pattern.Match(name, outer)
		}
		if !ok {
			continue
		}
		if r.Ignore {
			return targets, true
		}
		targets = append(targets, r.target(name, vars))
	}
	return targets, targets != nil
}

func (r *rule) target(tag string, vars Vars) Target {
	t := Target{Kind: r.kind, ValuePath: r.Value, rule: r}
	if t.Asset, t.Err = vars.expand(r.asset); t.Err != nil {
		return t
	}
	switch r.kind {
	case event.Position:
		if t.Device, t.Err = vars.expand(r.Device); t.Err == nil {
			t.Phase, t.Err = r.phase(tag, t.Device, vars)
		}
	case event.Gas:
		var name string
		var ok bool
		name, t.Err = vars.expand(r.Gas)
		if t.Gas, ok = MeasuredGas(name); !ok && t.Err == nil {
			t.Err = notAGas(name)
		}
	}
	return t
}
