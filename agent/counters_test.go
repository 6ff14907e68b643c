package agent

import (
	"testing"

	"gridrel/model/rates"
)

func TestCountersStartAtZeroAndNeverFall(t *testing.T) {
	var c counters
	for _, step := range []struct{ history, want int }{{29, 0}, {31, 2}, {30, 2}, {31, 3}} {
		c.observe([]*rates.Report{{ID: "F", Lifetime: rates.Lifetime{Trips: step.history, CustomerInterruptions: 100 * step.history}}})
		if got := c.of("F"); got != (rates.Lifetime{Trips: step.want, CustomerInterruptions: 100 * step.want}) {
			t.Errorf("with %d trips on record: got %+v, want %d trips", step.history, got, step.want)
		}
	}
}
