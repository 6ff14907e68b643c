// Package dgatext puts transformer reports into words and tables.
package dgatext

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"gridrel/internal/output/render"
	"gridrel/model/dga"
	"gridrel/model/markov"
)

const (
	unknown   = "unknown"
	notGraded = "does not apply to a tap changer"
)

// Condition returns "1" to "4", or "unknown".
func Condition(c *dga.Condition) string {
	if c == nil {
		return unknown
	}
	return strconv.Itoa(int(*c))
}

// monitorSilentAfter agrees with the alert rules.
const monitorSilentAfter = 3 * 24 * time.Hour

// SampleOverdue reports whether the figures rest on a sample that should have been followed by now.
func SampleOverdue(r *markov.Report, at time.Time) bool {
	if r.Sampling == nil {
		return false
	}
	return r.Sampling.Next.Before(at) || r.Online && at.Sub(r.Latest.Time) > monitorSilentAfter
}

// Fault returns the likely fault with its class, or says that there is none or that it is unknown.
func Fault(r *markov.Report) string {
	switch {
	case r.TapChanger:
		return notGraded
	case r.Condition == nil:
		return unknown
	}
	return faultWords(r.Fault)
}

func faultWords(f dga.Fault) string {
	switch f {
	case dga.NoFault:
		return "none"
	case dga.Paper, dga.Undetermined:
		return f.Text()
	}
	return fmt.Sprintf("%s, %s", f, f.Text())
}

// DueInterval returns the 90% interval of the due date.
func DueInterval(r *markov.Report) string {
	span := r.Maintenance.DueInterval
	switch {
	case span == nil:
		return unknown
	case date(span[0]) == date(span[1]):
		return "that day, set by a time limit"
	}
	return date(span[0]) + " to " + date(span[1])
}

func date(t time.Time) string { return t.Format(time.DateOnly) }

// Relative says how many calendar days t is from now: "today", "in 3 days" or "1 day ago".
func Relative(t, now time.Time) string {
	midnight := func(t time.Time) int64 {
		year, month, day := t.In(now.Location()).Date()
		return time.Date(year, month, day, 0, 0, 0, 0, time.UTC).Unix()
	}
	switch days := int((midnight(t) - midnight(now)) / (24 * 60 * 60)); {
	case days > 0:
		return "in " + render.Plural(days, "day")
	case days < 0:
		return render.Plural(-days, "day") + " ago"
	}
	return "today"
}

// Gassing names the gases that are rising fast, and new acetylene.
func Gassing(r *markov.Report) string {
	var fast []dga.Gas
	var findings []string
	for _, g := range dga.Graded() {
		if is := r.Gases[g].FastGassing; is != nil && *is {
			fast = append(fast, g)
		}
	}
	if len(fast) > 0 {
		findings = append(findings, formulas(fast)+" rising fast")
	}
	if r.NewAcetylene != nil && *r.NewAcetylene {
		findings = append(findings, "new acetylene")
	}
	switch {
	case len(findings) > 0:
		return strings.Join(findings, "; ")
	case r.FastGassing == nil:
		return "unknown, as there is no rate yet"
	}
	return "not fast"
}

// ReliabilityNow returns the figure with its interval.
func ReliabilityNow(r *markov.Report) string {
	if r.ReliabilityNow == nil {
		return unknown
	}
	return fmt.Sprintf("%.2f (90%%: %s)", *r.ReliabilityNow, interval(*r.ReliabilityNowInterval, 2))
}

// Urgency returns an urgency as the label of a badge.
func Urgency(u dga.Urgency) string {
	return map[dga.Urgency]string{
		dga.Act: "Act now", dga.Confirm: "Confirm", dga.Plan: "Plan work", dga.Unknown: "Unknown",
		dga.Watch: "Watch", dga.Normal: "Normal", dga.Retired: "Retired",
	}[u]
}

// NeedsAction reports whether a person must do more for a unit than sample it on time.
func NeedsAction(r *markov.Report) bool {
	if r.Urgency == dga.Unknown { // Unless a fault gas was high when last known, a sample is all that it needs.
		return r.SensorFailed || slices.ContainsFunc([]dga.Gas{dga.H2, dga.CH4, dga.C2H4, dga.C2H2}, func(g dga.Gas) bool {
			c := r.Gases[g].AlarmCondition
			return c != nil && *c >= dga.K3
		})
	}
	return r.Urgency.Rank() <= dga.Plan.Rank() || r.Maintenance.Overdue
}

// Action says in a few words what to do next.
func Action(r *markov.Report) string {
	sample := "Take a sample"
	if s := r.Sampling; s != nil {
		sample = "Sample by " + date(s.Next)
		if s.ByMonitor {
			sample = "Follow the monitor"
		}
	}
	switch m := r.Maintenance; {
	case r.Retired != nil:
		return "None"
	case r.SensorFailed:
		return "Check the monitor, and take a laboratory sample"
	case r.Urgency == dga.Unknown || m.Due == nil:
		return "Take a sample now"
	case r.Urgency == dga.Act:
		return "Investigate now. " + sample
	case r.Urgency == dga.Plan || m.Overdue:
		return "Plan work, due " + date(*m.Due) + ". " + sample
	case r.Urgency == dga.Confirm:
		return sample + " to confirm"
	}
	return sample
}
