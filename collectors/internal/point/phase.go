package point

import (
	"maps"
	"regexp"
	"slices"
	"strings"

	"gridrel/model/event"
)

// wholeDevice is the phase of a tag that speaks for all of its device.
const wholeDevice = "all"

var phaseNames = map[string]string{
	"a": "A", "l1": "A", "1": "A", "r": "A",
	"b": "B", "l2": "B", "2": "B", "s": "B",
	"c": "C", "l3": "C", "3": "C", "t": "C",
}

// namesPhase matches a phase that is a word of its own, as in Pos_L2 and phsA.stVal, or ends the name, as in PosB and pole3.
var namesPhase = regexp.MustCompile(`(?i:(^|[^a-z0-9])(ph|phs|phase|fas[ae]|pole|pos)?([abcrstuvwy]|l?[123]|red|yellow|blue)($|[^a-z0-9]))` +
	`|[a-z0-9][ABCRST]$|[a-zA-Z][123]$`)

// Phase reads one phase in the usual notations. Anything else, such as ABC, is the whole device, which is "".
func Phase(text string) string { return phaseNames[canonical(text)] }

// FindPhases marks the points that may give one device several tags. Such
// tags are kept apart, or a closed phase would end the outage of an open one.
func FindPhases(all ...*Rules) {
	type device struct{ feeder, name string }
	sharing := map[device][]*rule{}
	for _, rs := range all {
		for _, r := range rs.all {
			if r.opensAndCloses() {
				r.severalTags = r.variesAfterDevice(rs.Names)
				sharing[device{r.asset, r.Device}] = append(sharing[device{r.asset, r.Device}], r)
			}
		}
	}
	for _, rules := range sharing {
		for _, r := range rules {
			r.severalTags = r.severalTags || len(rules) > 1
			r.oneOfThree = len(rules) >= 3 && countAlike(rules, r) >= 3
		}
	}
}

func countAlike(rules []*rule, r *rule) (n int) {
	for _, other := range rules {
		if maps.Equal(other.states, r.states) {
			n++
		}
	}
	return n
}

// opensAndCloses is false for a tag such as a lockout flag, whose opening only another tag can end.
func (r *rule) opensAndCloses() bool {
	var opens, closes bool
	for _, state := range r.states {
		opens, closes = opens || state == event.Open, closes || state == event.Closed
	}
	return opens && closes
}

// variesAfterDevice reports whether the tags' names have a free part after the device's.
// What comes before it, such as a channel, tells the route and not the pole.
func (r *rule) variesAfterDevice(names string) bool {
	if r.Match != "" {
		names = r.Match
	}
	for _, name := range slices.Concat(placeholder.FindAllString(r.Device, -1), placeholder.FindAllString(r.asset, -1)) {
		if before, after, found := strings.Cut(names, name); found && strings.Contains(r.Device, name) {
			names = after
		} else {
			names = before + after
		}
	}
	return strings.ContainsAny(names, "*+#{")
}

func (r *rule) phase(tag, device string, vars Vars) (string, error) {
	switch {
	case r.Phase == wholeDevice:
		return "", nil
	case r.Phase != "":
		return vars.expand(r.Phase)
	case Phase(vars["phase"]) != "":
		return Phase(vars["phase"]), nil
	case !r.severalTags:
		return "", nil
	}
	if _, after, found := strings.Cut(tag, device); found && placeholder.MatchString(r.Device) {
		tag = after
	}
	if tag = strings.Trim(tag+"."+r.Value, "./_- "); r.oneOfThree || namesPhase.MatchString(tag) {
		return tag, nil
	}
	return "", nil
}
