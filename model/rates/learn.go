package rates

import (
	"cmp"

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
	// learns is set for a monitored zone, and for every zone of a feeder that is taken as a whole.
	learns bool
	// share is its part of the zones that learn: of their design interruptions, or else of their ownCustomers.
	share        float64
	ownCustomers int
	// customers are those whom the device feeds, and clears is its chance of clearing a fault.
	customers int
	clears    float64
	watched   spans

	design, expected rnea.ZoneShare
	learned          network.Adjustment
	// restorationH is the learned hours per interrupted customer.
	restorationH float64
	// shape is that of the rate's gamma posterior, or 0 where the rate is taken as known.
	shape float64

	// These are of the window. Of the trips, timed have a known duration, and those add up to durations.
	years                 float64
	trips, unwatchedTrips int
	timed                 int
	durations             float64

	// These are the outages of the calendar year, in watched time and outside it.
	watchedOutages, unwatchedOutages amount
	// unseen is the part of the year that has passed unwatched.
	unseen float64
}

// designZones sets the zones up on their design values.
func (s *feederStudy) designZones() error {
	f := s.Network
	if len(f.Zones) == 0 { // It has left the networks, and has only its closed periods.
		return nil
	}
	shares, err := rnea.ZoneShares(f)
	if err != nil {
		return err
	}
	s.zones = make([]zone, len(shares))
	for i, share := range shares {
		device := &f.Elements[f.Zones[i].Device]
		z := &s.zones[i]
		*z = zone{device: device.ID, monitored: device.Monitored, customers: f.Zones[i].Customers, clears: device.SuccessProb, design: share}
		z.ownCustomers = z.customers
		if parent := f.Zones[i].Parent; parent != network.None {
			s.zones[parent].ownCustomers -= z.customers
		}
	}
	return nil
}

// watchZones decides which zones learn, and finds when they were watched.
func (s *feederStudy) watchZones() {
	s.asWhole = s.Network.Listed || s.mostlyOffMonitoredZones()
	for i := range s.zones {
		z := &s.zones[i]
		if z.learns = z.monitored || s.asWhole; z.learns {
			z.watched = s.watch.of(s.Network.Zones[i].Device)
			length, _ := z.watched.overlap(s.window)
			z.years = float64(length) / microsPerYear
		}
	}
	s.chooseLearning()
}

// mostlyOffMonitoredZones reports whether most outages of the window are a log's, with their own size, of no monitored zone.
func (s *feederStudy) mostlyOffMonitoredZones() bool {
	balance := 0
	outages := s.since(s.poolWindow.from)
	for i := range outages {
		o := &outages[i]
		if !isTrip(o) {
			continue
		}
		if z := s.zoneOf(o); o.Unlisted || o.Stated && z != nil && !z.monitored {
			balance++
		} else {
			balance--
		}
	}
	return balance > 0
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

// zoneOf returns the zone that an outage is a trip of, or nil if its device is not this feeder's.
// Ties and loads have no faults, and so no zone.
func (s *feederStudy) zoneOf(o *outage.Outage) *zone {
	if o.Unlisted || o.DeviceFeeder != s.Network.ID || len(s.zones) == 0 {
		return nil
	}
	switch e := &s.Network.Elements[o.Element]; {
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

// trip is one sustained, unplanned opening or logged outage.
type trip struct {
	// feeder has the device. It is nil for an opening that is no trip.
	feeder *feederStudy
	zone   *zone
	start  int64
	day    outage.Day
	// felt is by the customers of all feeders, and own by those of feeder.
	felt, own amount
	// untimed marks a trip that is going on, or whose end is unknown.
	untimed bool
	// unlisted marks a device that the feeder lacks, and stated a size that the network did not give.
	unlisted, stated bool
	watched          bool
}

func isTrip(o *outage.Outage) bool { return o.Sustained && !o.Planned && !o.NotLearned }

// longestHours caps the size that is learned from one outage, as a closing may have been lost or a date mistyped.
const longestHours = 24

func (t *trip) size() size {
	s := size{t.own.interruptions / float64(t.feeder.Network.Customers), min(t.own.hoursEach(), longestHours)}
	if t.untimed {
		s.hours = -1
	}
	return s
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
			if o := &s.history.Outages[i]; isTrip(o) {
				owner := s
				if !o.Unlisted {
					owner = cmp.Or(byID[o.DeviceFeeder], s)
				}
				trips[o.Opening].add(o, owner)
			}
		}
	}
	return trips
}

func (t *trip) add(o *outage.Outage, feeder *feederStudy) {
	start := o.Start.UnixMicro()
	if t.feeder == nil || start < t.start {
		t.feeder, t.zone, t.start, t.day, t.unlisted = feeder, feeder.zoneOf(o), start, o.Day, o.Unlisted
	}
	felt := amount{float64(o.Customers), orZero(o.CustomerHours)}
	t.felt = t.felt.plus(felt)
	if o.Feeder == feeder.Network.ID {
		t.own = t.own.plus(felt)
	}
	t.untimed = t.untimed || o.Ongoing || o.EndedUnseen || o.CustomerHours == nil
	t.stated = t.stated || o.Stated || o.Unlisted
}

// teach counts a trip towards the rates of its feeder and its zone, if it should.
func (t *trip) teach() {
	s, z := t.feeder, t.zone
	switch {
	case z != nil && z.learns:
		t.watched = z.watched.has(t.start)
	case t.unlisted && len(s.learning) > 0:
		t.watched = s.watch.any().has(t.start)
	default:
		return
	}
	if s.in.Options.ExcludeMajorEvents && s.in.major(t.day) {
		return
	}
	if t.watched && t.start >= s.poolWindow.from && (z == nil || z.canShare()) {
		s.trips = append(s.trips, t)
	}
	switch {
	case z == nil || t.start < s.window.from:
	case !t.watched:
		z.unwatchedTrips++
	default:
		z.trips++
		if design, _ := restorationHours(z.design); design > 0 && !t.untimed && t.felt.interruptions > 0 {
			z.timed++
			z.durations += min(t.felt.hoursEach()/design, longestTrip)
		}
	}
}

// learn weighs what was seen against the design values, which count as a prior events. With n trips in T watched
// years, Λ the design rate, and m finished trips of h hours per customer where the design has H:
//
//	rate factor      (a + n)/(a + ΛT)     the mean of a gamma posterior for a Poisson rate
//	duration factor  (a + Σh/H)/(a + m)
func (z *zone) learn(prior float64) {
	z.learned = network.Unadjusted()
	if z.monitored {
		trips := float64(z.trips)
		if exposure := prior + z.design.Rate*z.years; z.design.Rate > 0 && exposure > 0 {
			z.learned.RateFactor, z.shape = (prior+trips)/exposure, prior+trips
		} else if z.design.Rate == 0 && z.years > 0 {
			z.learned.DeviceRate, z.shape = trips/z.years, trips
		}
		if weight := prior + float64(z.timed); weight > 0 {
			z.learned.DurationFactor = (prior + z.durations) / weight
		}
	}
	design, _ := restorationHours(z.design)
	z.expected, z.restorationH = z.design.Adjusted(z.learned), design*z.learned.DurationFactor
}

// backupCustomers returns how many a fault interrupts, on average, if the zone's device fails to clear it.
func (z *zone) backupCustomers(yearly rnea.ZoneShare) float64 {
	return max(0, yearly.Interruptions/yearly.Rate-z.clears*float64(z.customers)) / (1 - z.clears)
}
