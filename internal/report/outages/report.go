// Package outages makes the IEEE 1366 report of a year, a month or any other period.
package outages

import (
	"time"

	"gridrel/model/dga"
	"gridrel/model/outage"
	"gridrel/model/rates"
)

// Choice says what to report on. With no period, it is the latest year that the source has.
type Choice struct {
	Year int
	// Month narrows Year, and so do From and To, which are zero for no bound. To is the first instant after the period.
	Month    time.Month
	From, To time.Time
	// Feeders is empty for all. The major event days are those of all feeders either way.
	Feeders        []string
	IncludePlanned bool
	// PlannedAsAsked applies IncludePlanned to closed periods too, which otherwise keep the setting that they were closed with.
	PlannedAsAsked bool
	// CEMI lists the n of each CEMI-n.
	CEMI []int
}

// Report is one period's indices.
type Report struct {
	// Year is the one in which the period ends, and Period its name, such as "November 2025".
	Year     int       `json:"year"`
	Period   string    `json:"period"`
	Timezone string    `json:"timezone"`
	From     time.Time `json:"from"`
	To       time.Time `json:"to"`
	// Closed says that the figures of all of the period are fixed. ClosedThrough is the last day that is closed, or nil.
	Closed        bool        `json:"closed"`
	ClosedThrough *outage.Day `json:"closed_through"`
	// TMedMinutes is Year's threshold of major event days, and TMedDays the number of earlier days that it rests on.
	TMedMinutes    *float64     `json:"t_med_min"`
	TMedDays       int          `json:"t_med_days"`
	MajorEventDays []outage.Day `json:"major_event_days"`

	System  Total    `json:"system"`
	Areas   []Area   `json:"areas"`
	Feeders []Feeder `json:"feeders"`
	Months  []Month  `json:"months"`
	Causes  []Cause  `json:"causes"`
	// Outages lists the period's outages and momentary events, oldest first.
	Outages []outage.Outage `json:"outages"`
	// Late lists the outages that were added or changed after their period was closed. They are in no index.
	Late     []outage.Outage  `json:"late_outages"`
	Warnings []outage.Warning `json:"data_warnings"`
	// Transformers lists those that need action when the report is made, the most urgent first.
	Transformers []Transformer `json:"transformers"`
	Notes        []string      `json:"notes"`

	cemi []int
	// wholeYear is set where the period is the year so far, and yearOver where it runs to the year's end.
	wholeYear, yearOver bool
	// trend has each month from January of last year to the period's end.
	trend []Indices
	// hasTransformers tells a fleet in which none needs action from one that has none.
	hasTransformers bool
}

// Total is the figures of the period, with the year around it.
type Total struct {
	Figures
	// YearToDate runs from New Year to the end of the period, and LastYearToDate is the same days of last year.
	YearToDate     Span `json:"year_to_date"`
	LastYearToDate Span `json:"last_year_to_date"`
	LastYear       Span `json:"last_year"`
	// Outlook is where the year was heading at the end of the period, or nil if that is not known or the year is over.
	Outlook *Outlook `json:"outlook"`

	// standing is Outlook, and also has the limits and the status of a year that is over.
	standing *Outlook
}

// Span is the main indices of a time, and the part of it that was watched.
type Span struct {
	rates.View
	WatchedRatio float64 `json:"watched_ratio"`
}

// Outlook is the part of a rates.Outlook that looks ahead.
type Outlook struct {
	Limits       rates.Limits      `json:"limits"`
	Status       rates.Status      `json:"status"`
	IndexStatus  rates.IndexStatus `json:"index_status"`
	Basis        rates.Basis       `json:"basis"`
	Projected    rates.View        `json:"projected"`
	ProjectedP5  rates.View        `json:"projected_p5"`
	ProjectedP95 rates.View        `json:"projected_p95"`
	Exceedance   rates.View        `json:"exceedance_probability"`
}

// Area is the feeders of one area together.
type Area struct {
	ID string `json:"id"`
	Total
}

// Feeder is one feeder's period. Its Months are only those in which anything happened.
type Feeder struct {
	ID   string `json:"id"`
	Area string `json:"area"`
	Total
	WatchedRatio float64 `json:"watched_ratio"`
	Months       []Month `json:"months"`
	Causes       []Cause `json:"causes"`
}

// Transformer is a unit that needs action.
type Transformer struct {
	ID      string      `json:"id"`
	Urgency dga.Urgency `json:"urgency"`
	Action  string      `json:"action"`
	Reason  string      `json:"reason"`
}

// Month is the outages that began in one month, such as "2024-03".
type Month struct {
	Month string `json:"month"`
	Figures
}

// Cause is the outages of one cause, which is empty where none was given.
type Cause struct {
	Cause string `json:"cause"`
	Figures
}

// Figures is the indices of some outages, and the same without the major event days and of the planned ones alone.
type Figures struct {
	Indices
	WithoutMajorEvents Indices `json:"without_major_events"`
	Planned            Indices `json:"planned"`
}

// Indices are nil where they do not exist, and all of them where nobody was watching.
type Indices struct {
	Customers        int      `json:"customers"`
	Outages          int      `json:"outages"`
	UnknownDurations int      `json:"unknown_durations"`
	SAIFI            *float64 `json:"saifi"`
	SAIDIHours       *float64 `json:"saidi_h"`
	CAIDIHours       *float64 `json:"caidi_h"`
	CAIFI            *float64 `json:"caifi"`
	CTAIDIHours      *float64 `json:"ctaidi_h"`
	ASAI             *float64 `json:"asai"`
	MAIFI            *float64 `json:"maifi"`
	MAIFIE           *float64 `json:"maifi_e"`
	// ENSKWh is the energy not supplied. It is nil unless every feeder's load is known.
	ENSKWh *float64 `json:"ens_kwh"`
	// CEMI holds, by n, the part of the customers with n or more sustained interruptions.
	CEMI map[int]*float64 `json:"cemi"`
}
