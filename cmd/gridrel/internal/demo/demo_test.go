package demo

import (
	"testing"
	"time"

	"gridrel/agent"
	"gridrel/agent/config"
	"gridrel/agent/snapshot"
	"gridrel/model/dga"
	"gridrel/model/rates"
)

func snapshotOn(t *testing.T, now time.Time) *snapshot.Snapshot {
	t.Helper()
	d, err := Prepare(t.Context(), t.TempDir(), now)
	if err != nil {
		t.Fatal(err)
	}
	cfg, err := config.Load(d.SettingsFile)
	if err != nil {
		t.Fatal(err)
	}
	fleet, err := agent.OpenFleet(t.Context(), cfg)
	if err != nil {
		t.Fatal(err)
	}
	defer fleet.Close()
	snap, err := fleet.Snapshot(t.Context(), now.Add(time.Minute))
	if err != nil {
		t.Fatal(err)
	}
	return snap
}

// The dates are past ones, as a journal refuses events from the future.
func TestTheDemoMakesItsPointOnAnyDate(t *testing.T) {
	zone := time.FixedZone("WIB", 7*3600)
	dates := []time.Time{
		time.Date(2024, time.February, 29, 12, 0, 0, 0, zone),
		time.Date(2024, time.December, 31, 23, 50, 0, 0, zone),
		time.Date(2025, time.January, 1, 0, 5, 0, 0, zone),
	}
	for date := time.Date(2022, time.January, 9, 3, 0, 0, 0, zone); date.Year() < 2025; date = date.Add(41*24*time.Hour + 5*time.Hour) {
		dates = append(dates, date)
	}
	for _, now := range dates {
		t.Run(now.Format(time.DateOnly), func(t *testing.T) {
			snap := snapshotOn(t, now)
			if f := snap.Feeder(AtRisk); f.Status != rates.AtRisk {
				t.Errorf("%s is %s: projected %.2f, limit %.2f, chance %.2f", f.ID, f.Status, *f.Projected.SAIFI, f.Limits.SAIFI, *f.Exceedance.SAIFI)
			}
			for _, f := range snap.Feeders {
				if (f.CustomersOut > 0) != (f.ID == OutNow) || len(f.Warnings) > 0 {
					t.Errorf("%s has %d customers out and the warnings %v", f.ID, f.CustomersOut, f.Warnings)
				}
				if f.ID != AtRisk && f.ID != "Bancar" && f.Status != rates.Within {
					t.Errorf("%s is %s", f.ID, f.Status)
				}
			}
			for _, unit := range snap.Transformers {
				if (unit.Urgency == dga.Act) != (unit.ID == Arcing) {
					t.Errorf("%s has the urgency %s", unit.ID, unit.Urgency)
				}
			}
			if len(snap.Feeders) != 13 || len(snap.Areas) != 2 || len(snap.Transformers) != 6 {
				t.Errorf("%d feeders, %d areas and %d transformers", len(snap.Feeders), len(snap.Areas), len(snap.Transformers))
			}
		})
	}
}
