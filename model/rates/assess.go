package rates

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"gridrel/model/cutset"
	"gridrel/model/event"
	"gridrel/model/network"
	"gridrel/model/outage"
	"gridrel/model/rnea"
)

// Feeder is a feeder on its design values, and what it is held to.
type Feeder struct {
	Network *network.Feeder
	Limits  Limits
}

// Input is all that an assessment depends on. Nothing in it is changed or kept.
type Input struct {
	// Feeders are of one network. Those that a closed loop or a tie with events joins must come together.
	Feeders []Feeder
	// Events are those of the feeders, with the gaps that concern all feeders, and without voided ones.
	// They may come in any order and any number of times. Those later than At are left out.
	Events []event.Event
	At     time.Time
	// Location sets the days and years. Nil means UTC.
	Location *time.Location
	// ObservedSince is since when every trip has reached the journal. Zero means that only logs are watched time.
	ObservedSince time.Time
	// MaxSilence is the longest gap between a feeder's messages that counts as watched. Zero trusts any silence.
	MaxSilence time.Duration
	Options    Options
	Forecast   Forecast
	// Pool is that of the whole fleet, for the method Pooled. Nil pools these Feeders alone.
	Pool *Pool
	// Keep asks for the Fitted of a Result.
	Keep bool
	// NotLearnedCauses are those of outages that count as observed, and tell nothing of the rates.
	NotLearnedCauses []string
	// MajorEventDays are those of all feeders together, in order.
	MajorEventDays []outage.Day
}

// Fold returns the history of each feeder, in order.
func (in *Input) Fold() []outage.History {
	histories := outage.Fold(in.networks(), in.Events, in.At, cmp.Or(in.Location, time.UTC))
	for i := range histories {
		histories[i].MarkNotLearned(in.NotLearnedCauses)
	}
	return histories
}

func (in *Input) networks() []*network.Feeder {
	networks := make([]*network.Feeder, len(in.Feeders))
	for i, f := range in.Feeders {
		networks[i] = f.Network
	}
	return networks
}

// Assess returns the Result of each feeder, in order. It fails only on
// options or limits that are not valid, and on a mesh too large for cut sets.
func Assess(in Input) ([]Result, error) {
	studies, err := study(&in)
	if err != nil {
		return nil, err
	}
	results := make([]Result, len(studies))
	for i, s := range studies {
		results[i] = s.result()
	}
	return results, nil
}

// Survey is the part of Assess that finds what feeders share. Its Results have no Report and
// no ChangesAt, and so do not depend on the Pool.
func Survey(in Input) ([]Result, error) {
	studies, err := gather(&in)
	if err != nil {
		return nil, err
	}
	results := make([]Result, len(studies))
	for i, s := range studies {
		results[i] = s.survey()
	}
	return results, nil
}

func (s *feederStudy) survey() Result {
	return Result{Outages: s.history.Outages, Daily: s.history.Daily(), Evidence: s.shared, Fitted: s.fitted()}
}

func (s *feederStudy) result() Result {
	r := s.survey()
	r.Report, r.ChangesAt = s.report(), s.changesAt()
	return r
}

// Learned returns, by feeder id, what has been learned about each zone, for network.Network.Learn.
// Meshed feeders learn no rates for their elements, and are left out.
func Learned(in Input) (map[string][]network.Adjustment, error) {
	studies, err := study(&in)
	if err != nil {
		return nil, err
	}
	learned := map[string][]network.Adjustment{}
	for _, s := range studies {
		if zones := s.adjustments(); zones != nil {
			learned[s.Network.ID] = zones
		}
	}
	return learned, nil
}

func (s *feederStudy) adjustments() (zones []network.Adjustment) {
	for i := 0; i < len(s.zones) && !s.Network.Meshed; i++ {
		zones = append(zones, s.zones[i].learned)
	}
	return zones
}

// feederStudy is the work on one feeder.
type feederStudy struct {
	Feeder
	*calendar
	in      *Input
	history *outage.History
	watch   *Watch
	// zones follows the network's Zones. A meshed feeder has one that stands for all of it.
	zones []zone
	// asWhole marks a feeder whose outages are not recorded zone by zone: one from a feeder list, or one
	// whose log mostly names other devices than the monitored ones. All its zones learn, from one rate.
	asWhole bool
	// learning lists the zones that learn, and designRate is their faults a year, or 0 where there is none.
	learning   []*zone
	designRate float64
	// openings has every trip of the Input by its number. trips has those that this feeder learns from, oldest first.
	openings []trip
	trips    []*trip
	shared   *Evidence

	pool  *Pool
	basis Basis
	// rate is nil where each zone learns on its own.
	rate *feederRate
	// untimed is set where nothing tells how long an outage lasts.
	untimed bool
	// unzonedOutages is this year's that no zone's faults account for: planned, not learned, or through a tie.
	unzonedOutages amount
}

func (in *Input) major(day outage.Day) bool {
	_, found := slices.BinarySearch(in.MajorEventDays, day)
	return found
}

func (in *Input) validate() error {
	errs := []error{in.Options.Validate(), in.Forecast.Validate()}
	for _, f := range in.Feeders {
		if err := f.Limits.Validate(); err != nil {
			errs = append(errs, fmt.Errorf("limits of feeder %q: %w", f.Network.ID, err))
		}
	}
	return errors.Join(errs...)
}

// study folds the events, and learns from them.
func study(in *Input) ([]*feederStudy, error) {
	studies, err := gather(in)
	if err == nil {
		learnAll(in, studies)
	}
	return studies, err
}

func learnAll(in *Input, studies []*feederStudy) {
	pool := in.Pool
	if in.Forecast.Method != Pooled {
		pool = noPool
	} else if pool == nil {
		own := make([]*Evidence, len(studies))
		for i, s := range studies {
			own[i] = s.shared
		}
		pool = NewPool(own)
	}
	for _, s := range studies {
		s.pool = pool
		s.learn()
		s.tallyYear()
	}
}

// gather folds the events, and counts each zone's trips and watched time.
func gather(in *Input) ([]*feederStudy, error) {
	in.Location = cmp.Or(in.Location, time.UTC)
	histories := in.Fold()
	return gatherFrom(in, histories, Watches(*in, histories))
}

func gatherFrom(in *Input, histories []outage.History, watches []Watch) ([]*feederStudy, error) {
	if err := in.validate(); err != nil {
		return nil, err
	}
	meshes, err := in.assessMeshes()
	if err != nil {
		return nil, err
	}
	periods := newCalendar(in)
	studies := make([]*feederStudy, len(in.Feeders))
	for i, f := range in.Feeders {
		studies[i] = &feederStudy{Feeder: f, calendar: periods, in: in, history: &histories[i], watch: &watches[i]}
		if f.Network.Meshed {
			studies[i].designMesh(meshes[0].Indices)
			meshes = meshes[1:]
		} else if err := studies[i].designZones(); err != nil {
			return nil, fmt.Errorf("feeder %q: %w", f.Network.ID, err)
		}
		studies[i].watchZones()
	}
	trips := gatherTrips(studies)
	for i := range trips {
		trips[i].teach()
	}
	for _, s := range studies {
		s.openings = trips
		slices.SortStableFunc(s.trips, func(a, b *trip) int { return cmp.Compare(a.start, b.start) })
		if in.Forecast.Method == Pooled {
			s.shared = s.evidence()
		}
	}
	return studies, nil
}

// assessMeshes returns the design of the meshed feeders, in order.
func (in *Input) assessMeshes() ([]rnea.Feeder, error) {
	meshed := slices.DeleteFunc(in.networks(), func(f *network.Feeder) bool { return !f.Meshed })
	if len(meshed) == 0 {
		return nil, nil
	}
	return cutset.AssessFeeders(meshed)
}

// changesAt returns when an event dated ahead comes due, or an opening turns five minutes old.
func (s *feederStudy) changesAt() time.Time {
	var next time.Time
	if s.watch.nextEvent != never {
		next = s.time(s.watch.nextEvent)
	}
	if s.history.CustomersOut == 0 {
		return next
	}
	for i := range s.history.Outages {
		if o := &s.history.Outages[i]; o.Ongoing && !o.Sustained {
			// Trial closes put the moment off, so ask again in a while if it should have come.
			due := s.in.At.Add(max(time.Second, o.Start.Add(outage.Momentary+time.Second).Sub(s.in.At)))
			if next.IsZero() || due.Before(next) {
				next = due
			}
		}
	}
	return next
}

func (s *feederStudy) time(micros int64) time.Time { return time.UnixMicro(micros).In(s.in.Location) }
