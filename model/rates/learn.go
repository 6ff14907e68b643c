package rates

import (
	"gridrel/model/network"
	"gridrel/model/outage"
	"gridrel/model/rnea"
)

// longestTrip caps a trip's duration, in design durations, so that one lost closing cannot spoil years.
const longestTrip = 5

// zone is one protection zone: what was designed, what was seen, and what follows.
type zone struct {
	device    string
	monitored bool
	// customers are those whom the device feeds, and clears is its chance of clearing a fault.
	customers int
	clears    float64
	watched   spans

	design, expected rnea.ZoneShare
	learned          network.Adjustment
	// evidence is the shape of the rate's gamma posterior, or 0 where the rate is taken as known.
	evidence float64

	// These are of the window. Of the trips, timed have a known duration, and those add up to durations.
	years            float64
	trips, unwatched int
	timed            int
	durations        float64

	// These are the outages of the calendar year, in watched time and outside it.
	seen, glimpsed amount
}

// designZones sets the zones up on their design values.
func (s *feederStudy) designZones() error {
	f := s.Network
	shares, err := rnea.ZoneShares(f)
	if err != nil {
		return err
	}
	s.zones = make([]zone, len(shares))
	for i, share := range shares {
		device := &f.Elements[f.Zones[i].Device]
		z := &s.zones[i]
		*z = zone{device: device.ID, monitored: device.Monitored, customers: f.Zones[i].Customers, clears: device.SuccessProb, design: share}
		if z.monitored {
			z.watched = s.watch.of(f.Zones[i].Device)
			length, _ := z.watched.overlap(s.window)
			z.years = float64(length) / microsPerYear
		}
	}
	return nil
}

// designMesh takes a mesh as one zone that is not monitored. Most of its faults interrupt
// nobody, so interruptions do not tell its rates. Each one is taken to hit every customer.
func (s *feederStudy) designMesh(design rnea.Indices) {
	z := zone{customers: s.Network.Customers, clears: 1}
	if z.customers > 0 {
		z.design.Rate = *design.SAIFI
		z.design.Impact = rnea.Impact{Interruptions: *design.SAIFI, Hours: *design.SAIDIH}.Times(float64(z.customers))
	}
	s.zones = []zone{z}
}

// zoneOf returns the zone that an element's opening is a trip of. Ties and loads have no faults, and so none.
func (s *feederStudy) zoneOf(element int32) *zone {
	switch e := &s.Network.Elements[element]; {
	case e.Type == network.Tie || e.Type == network.Load:
		return nil
	case s.Network.Meshed:
		return &s.zones[0]
	default:
		return &s.zones[e.Zone]
	}
}

// restorationHours returns the mean hours per interrupted customer, if anyone can be interrupted.
func restorationHours(share rnea.ZoneShare) (float64, bool) {
	for _, impact := range [...]rnea.Impact{share.Impact, share.DeviceFault} {
		if impact.Interruptions > 0 {
			return impact.Hours / impact.Interruptions, true
		}
	}
	return 0, false
}

// trip is one sustained, unplanned opening, with its customers on all feeders.
type trip struct {
	// feeder has the device. It is nil for an opening that is no trip.
	feeder *feederStudy
	zone   *zone
	start  int64
	day    outage.Day
	felt   amount
	// untimed marks a trip that is going on, or whose end is unknown.
	untimed bool
	watched bool
}

// gatherTrips returns the trips by the number of their opening.
func gatherTrips(studies []*feederStudy) []trip {
	byID, last := make(map[string]*feederStudy, len(studies)), 0
	for _, s := range studies {
		byID[s.Network.ID] = s
		for i := range s.history.Outages {
			last = max(last, s.history.Outages[i].Opening)
		}
	}
	trips := make([]trip, last+1)
	for _, s := range studies {
		for i := range s.history.Outages {
			if o := &s.history.Outages[i]; o.Sustained && !o.Planned {
				trips[o.Opening].add(o, byID[o.DeviceFeeder])
			}
		}
	}
	return trips
}

func (t *trip) add(o *outage.Outage, feeder *feederStudy) {
	start := o.Start.UnixMicro()
	if t.feeder == nil || start < t.start {
		t.feeder, t.zone, t.start, t.day = feeder, feeder.zoneOf(o.Element), start, o.Day
	}
	t.felt.interruptions += float64(o.Customers)
	t.untimed = t.untimed || o.Ongoing || o.EndedUnseen || o.CustomerHours == nil
	if o.CustomerHours != nil {
		t.felt.hours += *o.CustomerHours
	}
}

// teach counts a trip towards its zone's rates, if it should.
func (t *trip) teach() {
	s, z := t.feeder, t.zone
	if z == nil || !z.monitored {
		return
	}
	t.watched = z.watched.has(t.start)
	if t.start < s.window.from || s.in.Options.ExcludeMajorEvents && s.in.major(t.day) {
		return
	}
	if !t.watched {
		z.unwatched++
		return
	}
	z.trips++
	if design, _ := restorationHours(z.design); design > 0 && !t.untimed {
		z.timed++
		z.durations += min(t.felt.hours/t.felt.interruptions/design, longestTrip)
	}
}

// learn weighs what was seen against the design values, which count as prior events.
func (z *zone) learn(prior float64) {
	z.learned = network.Unadjusted()
	if z.monitored {
		trips := float64(z.trips)
		if exposure := prior + z.design.Rate*z.years; z.design.Rate > 0 && exposure > 0 {
			z.learned.RateFactor, z.evidence = (prior+trips)/exposure, prior+trips
		} else if z.design.Rate == 0 && z.years > 0 {
			z.learned.DeviceRate, z.evidence = trips/z.years, trips
		}
		if weight := prior + float64(z.timed); weight > 0 {
			z.learned.DurationFactor = (prior + z.durations) / weight
		}
	}
	z.expected = z.design.Adjusted(z.learned)
}

// restoration returns the learned hours per interrupted customer. A rate that has fallen to 0 does not change it.
func (z *zone) restoration() (float64, bool) {
	design, ok := restorationHours(z.design)
	return design * z.learned.DurationFactor, ok
}
