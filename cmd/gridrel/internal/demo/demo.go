// Package demo moves real trips and gas samples to the present, and sets an agent up for them.
package demo

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"

	"gridrel/collectors/table"
	"gridrel/examples"
	"gridrel/model/event"
)

const (
	zoneName = "Asia/Jakarta"
	// The log gives only the day of each trip.
	assumedStart    = 14 * time.Hour
	assumedDuration = 45 * time.Minute

	// Feeder is well under its limit.
	Feeder = "F1"
	// Breaker is at the head of Feeder.
	Breaker = "CB1"
	// Trips is the number of trips in TripsFile.
	Trips = 3
)

// Demo is the demo's files, written to one folder, and the history to publish.
type Demo struct {
	// SettingsFile is the agent's, and TripsFile an outage log that takes Feeder over its limit.
	SettingsFile, TripsFile string
	Events                  []event.Event
	// Notes say what was changed or assumed.
	Notes []string
}

// Prepare writes the demo's files to dir, for history that ends shortly before now.
func Prepare(dir string, now time.Time) (*Demo, error) {
	zone, err := time.LoadLocation(zoneName)
	if err != nil {
		return nil, err
	}
	cases, err := fs.Sub(examples.Demo, "cases")
	if err == nil {
		err = os.CopyFS(dir, cases)
	}
	if err != nil {
		return nil, err
	}
	now = now.In(zone)
	trips, tripShift, tripsErr := shifted(filepath.Join(dir, "bancar-trips-2023.csv"), event.Outage, now.AddDate(0, 0, -2))
	samples, _, samplesErr := shifted(filepath.Join(dir, "sengkaling.csv"), event.Gas, now.AddDate(0, 0, -10))
	if err := errors.Join(tripsErr, samplesErr); err != nil {
		return nil, err
	}

	d := &Demo{SettingsFile: filepath.Join(dir, "config.yaml"), TripsFile: filepath.Join(dir, "trips.csv"), Events: samples}
	for _, trip := range trips {
		open := event.Event{Kind: event.Position, Asset: trip.Asset, Device: trip.Device, Time: trip.Time.Add(assumedStart), State: event.Lockout}
		closed := open
		closed.Time, closed.State = open.Time.Add(assumedDuration), event.Closed
		d.Events = append(d.Events, open, closed)
	}
	for _, feeder := range []string{"Bancar", "F1", "F2", "F3", "F4"} {
		d.Events = append(d.Events, event.Event{Kind: event.Heartbeat, Asset: feeder, Time: now})
	}
	d.Notes = []string{fmt.Sprintf("Demo: the %d trips of Bancar (2023) and the %d samples of IBT-2 (2007-2015) are real, but their dates are shifted to end near today, "+
		"and each trip's duration is assumed (%.0f minutes). F1 to F4 are a test system, RBTS Bus 2.", len(trips), len(samples), assumedDuration.Minutes())}

	// The log covers all of 2023.
	since := time.Date(2023, 1, 1+tripShift, 0, 0, 0, 0, zone)
	return d, errors.Join(
		os.WriteFile(d.SettingsFile, fmt.Appendf(nil, settings, zoneName, since.Format(time.DateOnly)), 0o600),
		os.WriteFile(d.TripsFile, tripLog(now), 0o600))
}

const settings = `timezone: %s
schedule: "@every 10s"
log: {level: warn}
networks: [bancar.csv, rbts-bus2-e.csv]
observed_since: %s
transformers:
  - {id: IBT-2, limits: ieee-1991, estimator: mean-sojourn}
`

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
