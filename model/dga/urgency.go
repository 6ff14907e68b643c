package dga

import "slices"

// Urgency says how soon a transformer needs attention, and of what kind.
type Urgency string

// The urgencies, from the most pressing.
const (
	// Act means that a fault gas is rising and one is high: work is due at once.
	Act Urgency = "act"
	// Confirm means that a rise, or a fall with no work on record, needs another sample to settle it.
	Confirm Urgency = "confirm"
	// Plan means that a fault gas is high but steady.
	Plan Urgency = "plan"
	// Unknown means that there is no recent sample, or that the sensor has failed.
	Unknown Urgency = "unknown"
	// Watch means that a gas is above K1, and that sampling is enough.
	Watch Urgency = "watch"
	// Normal means that no gas calls for anything.
	Normal Urgency = "normal"
	// Retired is the urgency of a unit that has left service. It is not one of Urgencies.
	Retired Urgency = "retired"
)

// Urgencies returns those of a unit in service, from the most pressing.
func Urgencies() [6]Urgency { return [...]Urgency{Act, Confirm, Plan, Unknown, Watch, Normal} }

// Rank returns the place in Urgencies, from 0 for Act. Any other value comes after them all.
func (u Urgency) Rank() int {
	all := Urgencies()
	if i := slices.Index(all[:], u); i >= 0 {
		return i
	}
	return len(all)
}
