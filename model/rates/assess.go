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
		results[i] = Result{Report: s.report(), Outages: s.history.Outages, Daily: s.history.Daily(), ChangesAt: s.changesAt()}
	}
	return results, nil
}

// Learned returns, by feeder id, what has been learned about each zone, for network.Network.Learn.
// Meshed feeders learn nothing, and are left out.
func Learned(in Input) (map[string][]network.Adjustment, error) {
	studies, err := study(&in)
	if err != nil {
		return nil, err
	}
	learned := map[string][]network.Adjustment{}
	for _, s := range studies {
		if f := s.Network; !f.Meshed {
			for i := range s.zones {
				learned[f.ID] = append(learned[f.ID], s.zones[i].learned)
			}
		}
	}
	return learned, nil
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
	// besides is this year's outages that no zone's faults account for: planned ones, and those through a tie.
	besides amount
}

// calendar is the periods that end at the time of the assessment.
type calendar struct {
	// year is the whole calendar year, up to the first instant of the next.
	year, yearToDate, twelveMonths, lastYear, window span
}

const (
	microsPerDay  = int64(24 * time.Hour / time.Microsecond)
	microsPerYear = float64(365 * microsPerDay)
)

func newCalendar(in *Input) *calendar {
	local, at := in.At.In(in.Location), in.At.UnixMicro()
	year := span{outage.StartOf(local.Year(), time.January, in.Location).UnixMicro(), outage.StartOf(local.Year()+1, time.January, in.Location).UnixMicro()}
	return &calendar{
		year: year, yearToDate: span{year.from, at},
		twelveMonths: span{min(year.from, local.AddDate(-1, 0, 0).UnixMicro()), at},
		lastYear:     span{outage.StartOf(local.Year()-1, time.January, in.Location).UnixMicro(), year.from - 1},
		window:       span{at - int64(in.Options.WindowDays)*microsPerDay, at},
	}
}

// partOfYear takes a leap year for one year too, as the limits do.
func (c *calendar) partOfYear(micros int64) float64 {
	return float64(micros) / float64(c.year.to-c.year.from)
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
	if err := in.validate(); err != nil {
		return nil, err
	}
	in.Location = cmp.Or(in.Location, time.UTC)
	meshes, err := in.assessMeshes()
	if err != nil {
		return nil, err
	}
	histories := in.Fold()
	watches, periods := Watches(*in, histories), newCalendar(in)
	studies := make([]*feederStudy, len(in.Feeders))
	for i, f := range in.Feeders {
		studies[i] = &feederStudy{Feeder: f, calendar: periods, in: in, history: &histories[i], watch: &watches[i]}
		if f.Network.Meshed {
			studies[i].designMesh(meshes[0].Indices)
			meshes = meshes[1:]
		} else if err := studies[i].designZones(); err != nil {
			return nil, fmt.Errorf("feeder %q: %w", f.Network.ID, err)
		}
	}
	trips := gatherTrips(studies)
	for i := range trips {
		trips[i].teach()
	}
	for _, s := range studies {
		for i := range s.zones {
			s.zones[i].learn(in.Options.PriorEvents)
		}
		s.tallyYear(trips)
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
