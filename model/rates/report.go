package rates

import (
	"fmt"
	"time"

	"gridrel/model/outage"
)

// Report is the state of one feeder at one time. A nil value is unknown or does not exist:
// every index of a feeder with no customers, for one.
type Report struct {
	ID        string `json:"id"`
	Customers int    `json:"customers"`
	Limits    Limits `json:"limits"`
	// Area is empty for a feeder that is in none.
	Area string `json:"area"`
	// NotInService is set before the date on which the feeder enters service.
	NotInService bool `json:"not_in_service"`
	// AreaLastYear differs from Area where last year was closed with the feeder in another.
	AreaLastYear string `json:"-"`

	// Status is the worse of IndexStatus. Reports, pages and alerts all show it, and decide none of their own.
	Status      Status      `json:"status"`
	IndexStatus IndexStatus `json:"index_status"`
	// Basis is what the projection rests on.
	Basis Basis `json:"basis"`

	// Design is a year on the table's rates, and Expected a year on the learned ones. A feeder list has no design.
	Design   View `json:"design"`
	Expected View `json:"expected"`
	// ObservedYTD covers the calendar year so far, and Observed12M the last twelve months.
	ObservedYTD Observed `json:"observed_ytd"`
	Observed12M Observed `json:"observed_12m"`
	// ObservedLastYear covers the calendar year before this one.
	ObservedLastYear Observed `json:"observed_last_year"`
	// Lifetime counts the whole history.
	Lifetime Lifetime `json:"lifetime"`
	// Projected is where the calendar year will end on average, and ProjectedP5 and
	// ProjectedP95 are the band that holds nine in ten of the ways it may end.
	Projected    View `json:"projected"`
	ProjectedP5  View `json:"projected_p5"`
	ProjectedP95 View `json:"projected_p95"`
	// ProjectedSD is the standard deviation of where the year will end.
	ProjectedSD View `json:"projected_sd"`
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
	WatchedRatio         float64 `json:"watched_ratio"`
	WatchedRatioLastYear float64 `json:"watched_ratio_last_year"`
	// SilentYears is the watched time of the window in which no message or log shows that the feed worked.
	// It is 0 unless that is a month or more, and a quarter or more of what the rates are learned from.
	SilentYears float64 `json:"silent_years"`
	// Warnings lists the latest 20 of the data warnings of the last twelve months, oldest first,
	// and WarningCounts counts them all by kind. It is nil where there are none.
	Warnings      []outage.Warning           `json:"data_warnings"`
	WarningCounts map[outage.WarningKind]int `json:"data_warning_counts,omitempty"`
	// Ongoing lists the outages that are going on, whether or not a device shows them.
	Ongoing []outage.Outage `json:"ongoing_outages"`
	// ClosedThrough is the last day of the closed periods, or nil.
	ClosedThrough *outage.Day `json:"closed_through"`
	// Notes says what was assumed or left out.
	Notes []string `json:"notes"`
}

// SilenceWarning says that the learned rates rest on silence, or nothing if they do not.
func (r *Report) SilenceWarning() string {
	if r.SilentYears == 0 {
		return ""
	}
	return fmt.Sprintf("The learned rates rest on silence: %.1f years with no message and no log count as fault-free. "+
		"If no feed was running then, set max_silence or a later observed_since; if a log covers that time, import it with --from and --to.", r.SilentYears)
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
	// Customers is the number served that the indices are per, or 0 where they are all unknown.
	Customers int `json:"customers"`
	// Outages counts the sustained outages behind the indices, and UnknownDurations those with no end time.
	Outages          int `json:"outages"`
	UnknownDurations int `json:"unknown_durations"`
	// Closed is set where all of the period is closed.
	Closed bool `json:"closed"`
	// LateOutages counts those added or changed after their period was closed. They are in no index.
	LateOutages int `json:"late_outages"`
	// Planned is the planned outages alone.
	Planned View `json:"planned"`
	// WithoutMajorEvents leaves out the outages that began on major event days.
	WithoutMajorEvents View `json:"without_major_events"`
}

// Lifetime counts the sustained, unplanned outages that a feeder's customers have had. Only a correction lowers it.
type Lifetime struct {
	Trips                 int `json:"trips"`
	CustomerInterruptions int `json:"customer_interruptions"`
}

// Period is what a feeder's customers had in one calendar month or year.
type Period struct {
	From time.Time `json:"from"`
	Observed
	// WatchedRatio is of the part of the period that has passed.
	WatchedRatio float64 `json:"watched_ratio"`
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
	// The failure rates are in faults a year. A feeder list has no design rate, and 0 in its place.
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
	// Evidence feeds NewPool. It is nil but for the method Pooled, and for a feeder from which nothing is learned.
	Evidence *Evidence
	// Fitted is nil unless Input.Keep is set, and the feeder is at rest and alone in the Input.
	Fitted *Fitted
	// ChangesAt is when the Report will next jump with no new event, or zero: an event
	// dated ahead comes due then, or an opening becomes sustained.
	ChangesAt time.Time
}

// Course is a feeder's cumulative indices through one calendar year.
type Course struct {
	// Observed starts at New Year, has a point after each sustained outage, and ends now. Draw it as steps.
	// It is empty where the observed SAIFI is unknown.
	Observed []CoursePoint `json:"observed"`
	// Projected runs from now to the end of the year. It starts above the observed
	// figure by what is expected to have happened unseen.
	Projected []BandPoint `json:"projected"`
}

// CoursePoint is the indices reached by one time. An outage with no end time adds no hours.
type CoursePoint struct {
	Time       time.Time `json:"time"`
	SAIFI      float64   `json:"saifi"`
	SAIDIHours float64   `json:"saidi_h"`
}

// BandPoint is the SAIFI projected for one time, with its 5-95% band.
type BandPoint struct {
	Time  time.Time `json:"time"`
	SAIFI float64   `json:"saifi"`
	P5    float64   `json:"p5"`
	P95   float64   `json:"p95"`
	// These are the same for SAIDI. They mean nothing where the Report has no projection of it.
	SAIDIHours float64 `json:"saidi_h"`
	SAIDIP5    float64 `json:"saidi_h_p5"`
	SAIDIP95   float64 `json:"saidi_h_p95"`
}
