package markov

import (
	"strings"
	"time"

	"gridrel/model/dga"
	"gridrel/model/internal/smooth"
)

// explain adds the notes that a reader needs to judge the figures.
func (a *assessment) explain() {
	r, h := &a.report, a.history
	about := func(format string, applies func(dga.Gas, *smooth.Track) bool) {
		var names []string
		for _, g := range dga.Graded() {
			if applies(g, h.Tracks[g]) {
				names = append(names, g.Formula())
			}
		}
		if len(names) > 0 {
			h.Note(format, strings.Join(names, ", "))
		}
	}
	if r.Replaced != nil {
		h.Note("replaced on %s, so the samples and work before that are left out", r.Replaced.Format(time.DateOnly))
	}
	if r.Retired != nil && h.Latest().After(r.Retired.AddDate(0, 0, 1)) {
		h.Note("sampled on %s, after it was retired: if it is in service again, record it as replaced", h.Latest().Format(time.DateOnly))
	}
	about("never measured, so not in the condition or the date: %s", func(_ dga.Gas, t *smooth.Track) bool { return !t.EverMeasured() })
	about("unknown since the oil was reset: %s", func(_ dga.Gas, t *smooth.Track) bool { return t.EverMeasured() && !t.Known() })
	about("not in the latest samples, so kept at an older value: %s", func(_ dga.Gas, t *smooth.Track) bool { return t.LeftBehind() })
	if r.TapChanger {
		h.Note("taken for a tap changer, which has no conditions: if it is a main tank, set its compartment to %s", MainTank)
	} else {
		about("the alarm holds a worse condition than the latest reading, until the dwell is over: %s", func(g dga.Gas, t *smooth.Track) bool {
			return t.Known() && t.Alarm() > *r.Gases[g].Condition
		})
		about("the last laboratory sample was in a worse condition than the monitor shows, so check the monitor: %s",
			func(_ dga.Gas, t *smooth.Track) bool { return t.Contradicted() })
		about("reliability uses an assumed rate for each condition from which the gas was never seen to get worse: %s", func(g dga.Gas, _ *smooth.Track) bool {
			gas := r.Gases[g]
			return gas.FromNormal != nil && gas.FromNormal.Assumed || gas.FromCurrent != nil && gas.FromCurrent.Assumed
		})
		about("graded by this unit's own limits: %s", func(g dga.Gas, _ *smooth.Track) bool { return h.OwnLimits[g] })
	}
	if r.Online {
		h.Note("read by an online monitor: the chains use daily medians, and a dwell of %d days", h.DwellDays)
	}
	if last, ok := h.SharedInstant(); ok {
		h.Note("where samples share an instant, the higher value of each gas counts (last on %s)", last.Format(time.DateOnly))
	}
	r.Notes = h.Notes
}
