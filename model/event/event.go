// Package event defines what the collectors produce, the journal keeps and the models read.
package event

import (
	"slices"
	"time"

	"gridrel/model/dga"
)

// Kind says what an event records. Journals store these numbers, so they never change.
type Kind uint8

// The kinds of event. Each comment names the fields that the kind uses besides Asset and Time.
const (
	// Position is a device's state: Device, State, Planned, Cause, Retained, Until, Repeats, Phase, Lag.
	Position Kind = iota + 1
	// Outage is a row of an outage log: Device (perhaps empty), Until (zero if the end is unknown), Planned, Cause,
	// DateOnly, Ordinal, Ref, Customers, CustomerMinutes, Stated.
	Outage
	// Heartbeat shows that a feeder's feed is alive: Until, Repeats.
	Heartbeat
	// Coverage is the span, to Until, for which an imported log lists every outage of a feeder.
	Coverage
	// Gap is a span, to Until, in which messages may have been lost. An empty Asset means every feeder.
	Gap
	// Gas is a transformer's oil sample, or part of one: Gases, Source, Gather, Lag.
	Gas
	// Maintenance is work on a transformer: Work, ResetsGases.
	Maintenance
	// Void retracts the event whose ID is Target, and carries that event's Asset: Cause.
	Void
	// Replacement is a new transformer under an old name, whose history starts again: Work.
	Replacement
	// Retirement takes a transformer out of service: Work.
	Retirement
	// Amendment corrects the outage that the row or the opening with the ID Target belongs to, and carries that
	// event's Asset, Device, Time and Ref. Stated says which of Cause, Planned, Until, Customers and CustomerMinutes
	// it sets. Work is the reason. Of two that set one field, the one with the higher ID holds.
	Amendment
	// Dismissal hides the feeder's data warning whose id is Ref. It has the warning's Device and Time, and Work is why.
	Dismissal
	// Closing fixes a feeder's figures from Books.From until just before Time: Books, Work. An event of that
	// period with a higher ID came late. Voiding a Closing reopens its period.
	Closing
)

var kindNames = [...]string{
	"", "position", "outage", "heartbeat", "coverage", "gap", "gas", "maintenance", "void",
	"replacement", "retirement", "amendment", "dismissal", "closing",
}

// String returns the kind's name in lower case.
func (k Kind) String() string { return kindNames[k] }

// ParseKind returns the kind whose String is name.
func ParseKind(name string) (Kind, bool) {
	i := max(0, slices.Index(kindNames[:], name))
	return Kind(i), i > 0
}

// OfTransformer reports whether the Asset of this kind of event is a transformer.
func (k Kind) OfTransformer() bool {
	return k == Gas || k == Maintenance || k == Replacement || k == Retirement
}

// Fields is a set of an event's optional fields.
type Fields uint8

// The optional fields. An Outage uses only the first two. Journals store these numbers, so they never change.
const (
	FieldCustomers Fields = 1 << iota
	FieldCustomerMinutes
	FieldCause
	FieldPlanned
	FieldUntil
)

// Has reports whether the set holds any of fields.
func (f Fields) Has(fields Fields) bool { return f&fields != 0 }

// State is the position of a device. Journals store these numbers, so they never change.
type State uint8

// The states, in the order in which those of one device and one instant apply.
const (
	// Unknown is a bad quality or a dead gateway. It is neither an opening nor a closing,
	// and the device is not watched until its next known state.
	Unknown State = iota + 1
	Open
	Closed
	Lockout
)

var stateNames = [...]string{"", "unknown", "open", "closed", "lockout"}

// String returns the state's name in lower case.
func (s State) String() string { return stateNames[s] }

// Event is one fact about a feeder or a transformer.
type Event struct {
	// ID is the journal's number for the event, or 0 before it is stored. An event that arrived later has a higher one.
	ID   int64
	Kind Kind
	// Asset is the feeder or the transformer.
	Asset  string
	Device string
	Time   time.Time
	// Until ends a span. On a Position or a Heartbeat it marks compacted repeats:
	// the same message kept coming from Time to Until, with no silence between.
	Until time.Time
	// Repeats is the number of messages that compacted repeats stand for.
	Repeats int

	State   State
	Planned bool
	Cause   string
	// Retained marks a state that the broker replayed with no time of its own. Time is
	// its arrival; it tells the position, but not when it began nor that the feed is alive.
	Retained bool
	// DateOnly marks a Time that is the start of a day, because the file gave no more.
	// The journal keeps it only on an Outage.
	DateOnly bool
	// Ordinal tells apart one file's date-only rows of one device and day: 0, 1, 2 and so on.
	// It also tells an Amendment, a Dismissal or a Closing from an earlier one with the same content.
	Ordinal int

	// Ref is the id that a log gives an outage, or the id of a dismissed warning.
	Ref string
	// Customers and CustomerMinutes are the log's own figures. They count only if they are in Stated.
	Customers       int
	CustomerMinutes float64
	// Phase names the tag that a position came from, where a device has several, such as one for each phase.
	Phase string
	// Lag is set only on a live message whose sender's clock has jumped: it arrived at Time plus Lag.
	// It is no part of the content, so a copy with another Lag is still a repeat.
	Lag time.Duration

	Gases  dga.Gases
	Source dga.Source
	// Gather is set on gases that arrive one by one: parts this close together are one sample.
	Gather time.Duration

	Work        string
	ResetsGases bool

	// Stated holds the optional fields that are given, so that an absent one is not taken for 0.
	Stated Fields
	Target int64
	Books  *Books
}

// SetCustomers states how many customers an outage interrupted.
func (e *Event) SetCustomers(n int) { e.Customers, e.Stated = n, e.Stated|FieldCustomers }

// SetCustomerMinutes states an outage's customer-minutes.
func (e *Event) SetCustomerMinutes(minutes float64) {
	e.CustomerMinutes, e.Stated = minutes, e.Stated|FieldCustomerMinutes
}

// Messages returns how many messages or imported rows the event stands for. It is 0 for gridrel's own notes.
func (e *Event) Messages() int {
	switch e.Kind {
	case Coverage, Gap, Void, Amendment, Dismissal, Closing:
		return 0
	default:
		return max(e.Repeats, 1)
	}
}
