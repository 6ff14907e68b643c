// Package demo sets an agent up on a small made-up utility, beside real trips and gas samples that are moved to the present.
package demo

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"gridrel/agent"
	"gridrel/agent/config"
	"gridrel/collectors/table"
	"gridrel/examples"
	"gridrel/model/event"
	"gridrel/model/outage"
)

// The made-up assets that have a part to play.
const (
	// Feeder is well under its limit, and Breaker is at its head.
	Feeder  = "Harbour"
	Breaker = "CB"
	// AtRisk is under its limit, and may well pass it.
	AtRisk = "Orchard"
	// OutNow has an outage going on.
	OutNow = "Sawmill"
	// Arcing is a transformer whose latest sample shows new acetylene.
	Arcing = "Hills-T2"
)

// Trips is the number of trips in TripsFile.
const Trips = 3

const (
	zoneName = "Asia/Jakarta"
	// Bancar's log gives only the day of each trip.
	assumedStart    = 14 * time.Hour
	assumedDuration = 45 * time.Minute
)

//go:embed utility
var utility embed.FS

// Demo is a folder with settings, tables and a journal.
type Demo struct {
	// SettingsFile is the agent's, and TripsFile an outage log that takes Feeder over its limit.
	SettingsFile, TripsFile string
	// Stored counts the events in the journal, and Live is what a gateway sends next.
	Stored int64
	Live   []event.Event
	// Notes say what was made up, changed or assumed.
	Notes []string
}

// Prepare fills dir with history that ends shortly before now.
func Prepare(ctx context.Context, dir string, now time.Time) (*Demo, error) {
	zone, err := time.LoadLocation(zoneName)
	if err != nil {
		return nil, err
	}
	if err := errors.Join(copyFolder(dir, examples.Demo, "cases"), copyFolder(dir, utility, "utility")); err != nil {
		return nil, err
	}
	now = now.In(zone)
	trips, tripShift, tripsErr := shifted(filepath.Join(dir, "bancar-trips-2023.csv"), event.Outage, now.AddDate(0, 0, -2))
	samples, _, samplesErr := shifted(filepath.Join(dir, "sengkaling.csv"), event.Gas, now.AddDate(0, 0, -10))
	if err := errors.Join(tripsErr, samplesErr); err != nil {
		return nil, err
	}
	s := settings{
		observedSince: outage.StartOf(now.Year()-2, time.January, zone),
		bancarSince:   time.Date(2023, 1, 1+tripShift, 0, 0, 0, 0, zone), // Its log covers all of 2023.
		atRiskLimit:   1,
	}
	history := slices.Concat(samples, madeUpSamples(now), madeUpOutages(s.observedSince, now.Add(-2*time.Hour)), []event.Event{{
		Kind: event.Position, Asset: OutNow, Device: "REC-2", Time: now.Add(-38 * time.Minute).Truncate(time.Second), State: event.Lockout, Cause: "Tree",
	}})
	for _, trip := range trips {
		open := event.Event{Kind: event.Position, Asset: trip.Asset, Device: trip.Device, Time: trip.Time.Add(assumedStart), State: event.Lockout}
		history = append(history, opening(open, assumedDuration)...)
	}

	d := &Demo{SettingsFile: filepath.Join(dir, "config.yaml"), TripsFile: filepath.Join(dir, "trips.csv"), Stored: int64(len(history))}
	d.Live = []event.Event{{Kind: event.Heartbeat, Asset: "Bancar", Time: now}}
	for _, f := range madeUpFeeders {
		d.Live = append(d.Live, event.Event{Kind: event.Heartbeat, Asset: f.id, Time: now})
	}
	d.Notes = []string{fmt.Sprintf("Demo: the areas Coast and Hills are made up, with their feeders, transformers and limits. "+
		"The %d trips of Bancar (2023) and the %d samples of IBT-2 (2007-2015) are real, but their dates are shifted to end near today, "+
		"and each trip's duration is assumed (%.0f minutes). Bancar has no earlier history, so the utility's last year looks better than this one.", len(trips), len(samples), assumedDuration.Minutes())}

	if err := s.write(d.SettingsFile); err != nil {
		return nil, err
	}
	projected, err := storeAndProject(ctx, d.SettingsFile, history, now)
	if err != nil {
		return nil, err
	}
	// No fixed limit leaves a feeder at risk on every date, so AtRisk gets one just above its projection. Its fuses
	// are not monitored, which keeps its year uncertain up to the last hour.
	s.atRiskLimit = math.Ceil(20*projected+0.2) / 20
	return d, errors.Join(s.write(d.SettingsFile), os.WriteFile(d.TripsFile, tripLog(now), 0o600))
}

func copyFolder(to string, files fs.FS, folder string) error {
	sub, err := fs.Sub(files, folder)
	if err != nil {
		return err
	}
	return os.CopyFS(to, sub)
}

// storeAndProject imports the history, and returns the SAIFI that AtRisk is heading for.
func storeAndProject(ctx context.Context, settingsFile string, history []event.Event, now time.Time) (saifi float64, err error) {
	cfg, err := config.Load(settingsFile)
	if err != nil {
		return 0, err
	}
	fleet, err := agent.OpenFleet(ctx, cfg)
	if err != nil {
		return 0, err
	}
	defer func() { err = errors.Join(err, fleet.Close()) }()
	if _, err := fleet.Import(ctx, history, nil); err != nil {
		return 0, err
	}
	snap, err := fleet.Snapshot(ctx, now)
	if err != nil {
		return 0, err
	}
	f := snap.Feeder(AtRisk)
	if f == nil || f.Projected.SAIFI == nil {
		return 0, fmt.Errorf("the demo's feeder %s has no projection", AtRisk)
	}
	return *f.Projected.SAIFI, nil
}

// settings holds those that depend on the date.
type settings struct {
	observedSince, bancarSince time.Time
	atRiskLimit                float64
}

func (s settings) write(path string) error {
	const text = `timezone: %s
schedule: "@every 10s"
log: {level: warn}
networks: [feeders.csv, networks.csv, bancar.csv]
observed_since: %s
limits: {saifi: 2.4, saidi_h: 12.8}
system: {limits: {saifi: 5}}
areas:
  - {id: Hills, limits: {saifi: 4}}
feeders:
  - {id: Bancar, since: %s}
  - {id: Harbour, area: Coast}
  - {id: Lighthouse, limits: {saifi: 3}}
  - {id: Orchard, area: Hills, limits: {saifi: %.2f}}
  - {id: Quarry, limits: {saifi: 5}}
  - {id: Ridge, limits: {saifi: 5}}
  - {id: Sawmill, limits: {saifi: 5}}
  - {id: Vineyard, limits: {saifi: 4}}
  - {id: Waterfall, limits: {saifi: 5}}
transformers:
  - {id: IBT-2, limits: ieee-1991, estimator: mean-sojourn}
`
	return os.WriteFile(path, fmt.Appendf(nil, text, zoneName, s.observedSince.Format(time.DateOnly), s.bancarSince.Format(time.DateOnly), s.atRiskLimit), 0o600)
}

// shifted reads a table's events of one kind, moved by whole days so that the last is on the day of end.
func shifted(path string, kind event.Kind, end time.Time) (events []event.Event, days int, err error) {
	history, err := table.ReadHistory(path, table.Options{Location: end.Location()}, kind)
	if err != nil {
		return nil, 0, err
	}
	for _, e := range history.Events {
		if e.Kind == kind {
			events = append(events, e)
		}
	}
	days = int(end.Sub(events[len(events)-1].Time).Hours() / 24)
	for i := range events {
		events[i].Time = events[i].Time.In(end.Location()).AddDate(0, 0, days)
	}
	return events, days, nil
}

// tripLog is made-up trips of Breaker within the last hour.
func tripLog(now time.Time) []byte {
	rows := []string{"feeder,device,start,end,cause"}
	for i := Trips; i > 0; i-- {
		start := now.Add(time.Duration(-20*i) * time.Minute)
		rows = append(rows, strings.Join([]string{Feeder, Breaker, start.Format(time.RFC3339), start.Add(12 * time.Minute).Format(time.RFC3339), "demo"}, ","))
	}
	return []byte(strings.Join(rows, "\n") + "\n")
}
