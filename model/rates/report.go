package rates

import (
	"time"

	"gridrel/model/outage"
)

// Report is the state of one feeder at one time. A nil value is unknown or does not exist:
// every index of a feeder with no customers, for one.
type Report struct {
	ID        string `json:"id"`
	Customers int    `json:"customers"`
	Limits    Limits `json:"limits"`

	// Design is a year on the table's rates, and Expected a year on the learned ones.
	Design   View `json:"design"`
	Expected View `json:"expected"`
	// ObservedYTD covers the calendar year so far, and Observed12M the last twelve months.
	ObservedYTD Observed `json:"observed_ytd"`
	Observed12M Observed `json:"observed_12m"`
	// Projected is where the calendar year will end on average, and ProjectedP5 and
	// ProjectedP95 are the band that holds nine in ten of the ways it may end.
	Projected    View `json:"projected"`
	ProjectedP5  View `json:"projected_p5"`
	ProjectedP95 View `json:"projected_p95"`
	// Exceedance is the probability of ending the year above each limit.
	Exceedance View `json:"exceedance_probability"`
	// TripsLeft is how many more trips of the monitored zones' average size and length fit under both limits.
	TripsLeft *int `json:"trips_left"`

	// Zones lists the monitored zones, from the source down.
	Zones []Zone `json:"zones"`

	CustomersOut int                 `json:"customers_out"`
	OpenDevices  []outage.OpenDevice `json:"open_devices"`
	// ClosedTies names the feeder's ties that are closed now.
	ClosedTies []string `json:"closed_ties"`
	// StaleDevices names the devices whose last state has a bad quality or a dead gateway.
	StaleDevices []string `json:"stale_devices"`
	// UnknownDevices lists the first 20, by name, of UnknownDeviceCount devices that the network lacks.
	UnknownDevices     []outage.UnknownDevice `json:"unknown_devices"`
	UnknownDeviceCount int                    `json:"unknown_device_count"`

	// LastHeard is the time of the latest state or heartbeat. Imports and retained states do not count.
	LastHeard *time.Time `json:"last_heard"`
	// Silent is set while nothing has been heard for longer than the greatest silence allowed.
	Silent bool `json:"silent"`
	// WatchedRatio is the part of the year so far in which the feeder was watched, from 0 to 1.
	WatchedRatio float64 `json:"watched_ratio"`
	// Notes says what was assumed or left out.
	Notes []string `json:"notes"`
}

// View is one figure for frequency and one for duration.
type View struct {
	SAIFI      *float64 `json:"saifi"`
	SAIDIHours *float64 `json:"saidi_h"`
}

// Observed is what the customers had in one period. Its indices are nil
// if the feeder was not watched then and no outage is known.
type Observed struct {
	View
	MAIFIE *float64 `json:"maifi_e"`
	// Outages counts the sustained outages behind the indices, and UnknownDurations those with no end time.
	Outages          int `json:"outages"`
	UnknownDurations int `json:"unknown_durations"`
	// Planned is the planned outages alone.
	Planned View `json:"planned"`
	// WithoutMajorEvents leaves out the outages that began on major event days.
	WithoutMajorEvents View `json:"without_major_events"`
}

// Zone is what has been learned about the elements that one protective device guards.
type Zone struct {
	Device string `json:"device"`
	// Customers is the number that the device feeds.
	Customers int `json:"customers"`
	// Trips counts those in watched time within the window, and WatchedYears is that time.
	Trips        int     `json:"trips"`
	WatchedYears float64 `json:"watched_years"`
	// UnwatchedTrips counts the other trips within the window, from which nothing is learned.
	UnwatchedTrips int `json:"unwatched_trips"`
	// The failure rates are in faults a year.
	DesignFailureRate float64 `json:"design_failure_rate"`
	FailureRate       float64 `json:"failure_rate"`
	// The restoration times are hours per interrupted customer, and nil where there is nothing to base them on.
	DesignRestorationHours *float64 `json:"design_restoration_h"`
	RestorationHours       *float64 `json:"restoration_h"`
	// RepairRate is the inverse of the restoration time, in repairs a year.
	RepairRate *float64 `json:"repair_rate"`
	// Projected is the zone's part of the feeder's projection.
	Projected View `json:"projected"`
}

// Result is all that one assessment gives for a feeder. Only the Report is small enough to keep for a fleet.
type Result struct {
	Report Report
	// Outages lists the feeder's outages and momentary events, oldest first.
	Outages []outage.Outage
	// Daily feeds outage.FindMajorEvents. It does not depend on the major event days that were given.
	Daily []outage.DayTotal
	// ChangesAt is when the Report will next jump with no new event, or zero: an event
	// dated ahead comes due then, or an opening becomes sustained.
	ChangesAt time.Time
}

// Course is a feeder's cumulative SAIFI through one calendar year.
type Course struct {
	// Observed starts at New Year, has a point after each sustained outage, and ends now. Draw it as steps.
	// It is empty where the observed SAIFI is unknown.
	Observed []CoursePoint `json:"observed"`
	// Projected runs from now to the end of the year. It starts above the observed
	// figure by what is expected to have happened unseen.
	Projected []BandPoint `json:"projected"`
}

// CoursePoint is the SAIFI reached by one time.
type CoursePoint struct {
	Time  time.Time `json:"time"`
	SAIFI float64   `json:"saifi"`
}

// BandPoint is the SAIFI projected for one time, with its 5-95% band.
type BandPoint struct {
	Time  time.Time `json:"time"`
	SAIFI float64   `json:"saifi"`
	P5    float64   `json:"p5"`
	P95   float64   `json:"p95"`
}
