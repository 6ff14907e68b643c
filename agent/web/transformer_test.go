package web

import (
	"strings"
	"testing"
	"time"

	"gridrel/model/dga"
	"gridrel/model/event"
)

func TestAUnitsPageLeadsWithItsUrgency(t *testing.T) {
	a := newAgent(t)
	a.addTransformer("Rising", sample(200*day, 20), sample(day, 900))
	a.addTransformer("Sound", sample(200*day, 20), sample(day, 21))
	wantInOrder(t, a.get("transformer?id=Rising", 200),
		"Act now", "2 samples", "Hydrogen rose from 20 to 900 ppm", "Maintenance due", "Overdue", "3 of 4", "Reliability now",
		"This gas sets the due date", "maintenance.ics", "Investigate now", "Gas trends", "Duval triangle", "DGA status", "<b>H2</b>", "900")
	wantInOrder(t, a.get("transformer?id=Sound", 200), "badge good", "Likely fault", "none", "no fault gas has got worse", ">due<", "no fault is named")
}

func TestAUnitThatIsNotKnownDoesNotLookHealthy(t *testing.T) {
	monitor := func(hydrogenPerDay float64, lastAgo time.Duration) (readings []event.Event) {
		for days := range 30 {
			reading := sample(lastAgo+time.Duration(days)*day, 20+hydrogenPerDay*float64(days))
			reading.Source = dga.Online
			readings = append(readings, reading)
		}
		return readings
	}
	a := newAgent(t)
	a.addTransformer("Old", sample(400*day, 20))
	a.addTransformer("Silent", monitor(0.1, 4*day)...)
	a.addTransformer("Frozen", monitor(0, time.Hour)...)
	a.addTransformer("Gone", sample(9*day, 20), event.Event{Kind: event.Retirement, Time: sample(day, 0).Time})
	a.addTransformer("New", sample(9*day, 20), event.Event{Kind: event.Replacement, Time: sample(day, 0).Time})
	a.addTransformer("OLTC", sample(400*day, 2000))
	for id, want := range map[string][]string{
		"Old":    {`class="stale"`, "A sample is overdue.", "400 days ago"},
		"Silent": {`class="stale"`, "The monitor is silent.", "4 days ago"},
		"Frozen": {`class="stale"`, "Unknown", "has been frozen since", "The monitor has failed."},
		"Gone":   {"Retired", "A retired unit has no forecast."},
		"New":    {"Unknown", "replaced on", "Take a sample now"},
		"OLTC":   {"tap changer", "has no conditions"},
	} {
		body := a.get("transformer?id="+id, 200)
		wantInOrder(t, body, want...)
		if strings.Contains(body, "badge good") {
			t.Errorf("%s has a good badge", id)
		}
	}
}
