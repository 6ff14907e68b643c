package rates

import "slices"

// Status is how a feeder, an area or the utility stands against its limits.
type Status string

// The statuses, from worst to best.
const (
	// Over is a limit that the year so far has passed.
	Over Status = "over"
	// HeadingOver is a projection above a limit.
	HeadingOver Status = "heading_over"
	// AtRisk is a chance of more than RiskyChance of passing a limit.
	AtRisk Status = "at_risk"
	// Unknown is no sign of trouble where a sign could be missed: there is no projection,
	// no part of the year was watched, the feed is silent, or cut sets understate a mesh.
	Unknown Status = "unknown"
	Within  Status = "within"
)

// RiskyChance is the chance of passing a limit above which the status is AtRisk.
const RiskyChance = 0.25

// Statuses returns all of them, from worst to best.
func Statuses() []Status { return []Status{Over, HeadingOver, AtRisk, Unknown, Within} }

// Rank orders statuses: the worst is 0. One that is not set ranks as Unknown.
func (s Status) Rank() int {
	if i := slices.Index(Statuses(), s); i >= 0 {
		return i
	}
	return Unknown.Rank()
}

// Text returns the status in the words of reports and pages.
func (s Status) Text() string {
	return [...]string{"Over limit", "Heading over", "At risk", "Unknown", "Within limit"}[s.Rank()]
}

// IndexStatus is the status of each index on its own.
type IndexStatus struct {
	SAIFI Status `json:"saifi"`
	SAIDI Status `json:"saidi"`
}

// Basis is what a projection rests on.
type Basis string

// The bases, from weakest to strongest.
const (
	// NoBasis leaves no projection: there are no design rates, and too little history.
	NoBasis Basis = "none"
	// DesignBasis is the network table's rates, with no trip and under a month of watched time.
	DesignBasis Basis = "design"
	// FleetBasis is the history of other feeders, with under a month of the feeder's own.
	FleetBasis Basis = "fleet"
	// ShortHistory is under a year of the feeder's own watched time, and LongHistory is more.
	ShortHistory Basis = "short_history"
	LongHistory  Basis = "history"
)

var bases = [...]Basis{NoBasis, DesignBasis, FleetBasis, ShortHistory, LongHistory}

// Bases returns all of them, from weakest to strongest.
func Bases() []Basis { return slices.Clone(bases[:]) }

func (b Basis) strength() int { return max(0, slices.Index(bases[:], b)) }

// Text completes "The projection rests on".
func (b Basis) Text() string {
	return [...]string{
		"nothing yet", "design rates alone", "other feeders' history", "under a year of history", "a year or more of history",
	}[b.strength()]
}

// Outlook is what a feeder, an area and the utility have in common. Its fields mean what those of a Report do.
type Outlook struct {
	ID           string `json:"id"`
	Customers    int    `json:"customers"`
	CustomersOut int    `json:"customers_out"`
	Limits       Limits `json:"limits"`

	Status      Status      `json:"status"`
	IndexStatus IndexStatus `json:"index_status"`
	Basis       Basis       `json:"basis"`

	Design               View     `json:"design"`
	Expected             View     `json:"expected"`
	ObservedYTD          Observed `json:"observed_ytd"`
	Observed12M          Observed `json:"observed_12m"`
	ObservedLastYear     Observed `json:"observed_last_year"`
	WatchedRatio         float64  `json:"watched_ratio"`
	WatchedRatioLastYear float64  `json:"watched_ratio_last_year"`

	Projected    View `json:"projected"`
	ProjectedP5  View `json:"projected_p5"`
	ProjectedP95 View `json:"projected_p95"`
	Exceedance   View `json:"exceedance_probability"`
}

// Outlook returns the figures that the feeder has in common with an area.
func (r *Report) Outlook() Outlook {
	return Outlook{
		ID: r.ID, Customers: r.Customers, CustomersOut: r.CustomersOut, Limits: r.Limits,
		Status: r.Status, IndexStatus: r.IndexStatus, Basis: r.Basis,
		Design: r.Design, Expected: r.Expected,
		ObservedYTD: r.ObservedYTD, Observed12M: r.Observed12M, ObservedLastYear: r.ObservedLastYear,
		WatchedRatio: r.WatchedRatio, WatchedRatioLastYear: r.WatchedRatioLastYear,
		Projected: r.Projected, ProjectedP5: r.ProjectedP5, ProjectedP95: r.ProjectedP95, Exceedance: r.Exceedance,
	}
}

// LimitShares returns each projection as a multiple of its limit, or 0 where there is none.
func (o Outlook) LimitShares() (saifi, saidi float64) {
	return orZero(o.Projected.SAIFI) / o.Limits.SAIFI, orZero(o.Projected.SAIDIHours) / o.Limits.SAIDIHours
}

// SAIDIDecides reports whether SAIDI has the worse status or, with the same status, is nearer its limit.
func (o Outlook) SAIDIDecides() bool {
	if o.IndexStatus.SAIDI != o.IndexStatus.SAIFI {
		return o.IndexStatus.SAIDI.Rank() < o.IndexStatus.SAIFI.Rank()
	}
	saifi, saidi := o.LimitShares()
	return saidi > saifi
}

// WithObserved returns the outlook once more is known of the year so far, such as the end of an outage that was going on.
// An index that is higher in ytd raises the projection and the band by as much, and the status is decided again.
// The chance stays as it was, unless the band now says more.
func (o Outlook) WithObserved(ytd View) Outlook {
	raise := func(index func(*View) **float64, limit float64) {
		now, before := *index(&ytd), index(&o.ObservedYTD.View)
		if now == nil || *before != nil && *now <= **before {
			return
		}
		for _, v := range []*View{&o.Projected, &o.ProjectedP5, &o.ProjectedP95} {
			if figure := index(v); *figure != nil {
				*figure = new(**figure + *now - orZero(*before))
			}
		}
		*before = new(*now)
		switch chance := index(&o.Exceedance); {
		case *chance == nil:
		case *now > limit*limitMargin:
			*chance = new(1.0)
		case orZero(*index(&o.ProjectedP5)) > limit*limitMargin:
			*chance = new(max(**chance, 0.95))
		}
	}
	raise(func(v *View) **float64 { return &v.SAIFI }, o.Limits.SAIFI)
	raise(func(v *View) **float64 { return &v.SAIDIHours }, o.Limits.SAIDIHours)
	blind := o.IndexStatus.SAIFI == Unknown || o.IndexStatus.SAIDI == Unknown && o.Projected.SAIDIHours != nil
	o.Status, o.IndexStatus = o.judge(blind)
	return o
}

// limitMargin keeps a year that ends exactly on a limit from passing it by rounding.
const limitMargin = 1 + 1e-12

// judge is the one place where a status is decided. Blind says that outages may be going unseen.
func (o Outlook) judge(blind bool) (Status, IndexStatus) {
	one := func(observed, projected, chance *float64, limit float64) Status {
		switch {
		case orZero(observed) > limit*limitMargin:
			return Over
		case orZero(projected) > limit*limitMargin:
			return HeadingOver
		case orZero(chance) > RiskyChance:
			return AtRisk
		case projected == nil || blind || o.ObservedYTD.SAIFI == nil:
			return Unknown
		}
		return Within
	}
	each := IndexStatus{
		SAIFI: one(o.ObservedYTD.SAIFI, o.Projected.SAIFI, o.Exceedance.SAIFI, o.Limits.SAIFI),
		SAIDI: one(o.ObservedYTD.SAIDIHours, o.Projected.SAIDIHours, o.Exceedance.SAIDIHours, o.Limits.SAIDIHours),
	}
	if each.SAIDI.Rank() < each.SAIFI.Rank() {
		return each.SAIDI, each
	}
	return each.SAIFI, each
}

func orZero(v *float64) float64 {
	if v == nil {
		return 0
	}
	return *v
}
