package event

import "time"

// Books is what a Closing keeps of one feeder's period: all that its indices need, so that they
// no longer depend on the network or the settings. It is never changed once it is in an event.
type Books struct {
	// From starts the period. It is zero for the first, which holds everything before its end.
	From time.Time
	// Since is when the feeder entered service, or zero if it always was.
	Since time.Time
	// Timezone names the zone in which the days were counted.
	Timezone string
	Area     string
	// Customers is the number served.
	Customers int
	// HasLoad says that the loads were known, and IncludePlanned that planned outages counted in the indices.
	HasLoad, IncludePlanned bool
	// Watched lists, in order, the parts of the period for which the outages were known.
	Watched []WatchedSpan
	// Segments holds the customers of each part of the feeder that lost supply as a whole. CAIFI and CEMI need it.
	Segments []int
	// MajorDays are the period's major event days, numbered as outage.Day.
	MajorDays []int32
	// Outages are those that began in the period, oldest first.
	Outages []KeptOutage
}

// WatchedSpan is a time of which a Share, above 0 and up to 1, was watched. Shares are exact for whole days.
type WatchedSpan struct {
	From, Before time.Time
	Share        float64
}

// KeptOutage is an outage or a momentary event of a closed period. Its fields are those of outage.Outage.
type KeptOutage struct {
	ID, Device, DeviceFeeder, Cause string
	Start                           time.Time
	Day                             int32
	Opening                         int
	// DurationSeconds, CustomerHours and EnergyKWh are nil if they are unknown.
	DurationSeconds, CustomerHours, EnergyKWh *float64
	Customers, CustomerOperations             int

	Sustained, Planned, DateOnly, EndedUnseen bool
	Logged, Live, Amended, NotLearned         bool
	Stated, Unlisted                          bool
	// Segments indexes those of the Books that it interrupted. It is empty if a log gave only their number.
	Segments []int32
}
