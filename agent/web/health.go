package web

import (
	"fmt"
	"time"

	"gridrel/internal/output/chart"
)

// banner is a line at the top of a page about something that needs attention.
type banner struct {
	Tone       chart.Tone
	Head, Text string
	// Link, if set, leads to more.
	Link string
}

// staleAfter is how late a scheduled recomputation may be before the figures count as stale, as in the alert rules.
const staleAfter = 5 * time.Minute

// addBanners lists what is wrong with the agent itself. They show on every page.
func (p *page) addBanners() {
	h := &p.Health
	add := func(tone chart.Tone, doubt bool, head, text string) {
		p.Banners = append(p.Banners, banner{tone, head, sentence(text), "feeds"})
		p.Stale = p.Stale || doubt
	}
	if p.recomputeLate() {
		add(chart.Bad, true, "These figures are stale.", "A recomputation was due "+p.Ago(h.RecomputeDue)+" and has not finished")
	}
	if broker := p.brokerCheck(); broker.Badge.Tone != chart.Good {
		add(chart.Bad, true, "No live data.", "The broker is "+broker.Badge.Text+", so new trips and samples are missing here")
	}
	if h.JournalError != "" {
		add(chart.Bad, true, "Messages are not being stored.", h.JournalError)
	}
	if h.ReloadError != "" {
		add(chart.Warn, false, "The last reload was refused.", "The settings of "+p.Minute(h.Loaded)+" are still in force")
	}
	if n := len(p.Snapshot.Failures); n > 0 {
		add(chart.Warn, false, plural(n, "asset")+" could not be calculated.", "")
	}
	if n := p.Snapshot.Omitted.Transformers; n > 0 {
		add(chart.Warn, false, plural(n, "transformer")+" left out.", "There are more than max_transformers allows")
	}
}

func (p *page) recomputeLate() bool {
	return !p.Health.RecomputeDue.IsZero() && p.now.Sub(p.Health.RecomputeDue) > staleAfter
}

// check is one line of the agent's health.
type check struct {
	Name, Detail string
	Badge        badge
}

func newCheck(name string, tone chart.Tone, state, detail string) check {
	return check{name, detail, badge{tone, state}}
}

func (p *page) brokerCheck() check {
	b := p.Health.Broker
	detail := b.Address
	if b.Error != "" && (!b.Connected || !b.Subscribed) {
		detail += ": " + b.Error
	}
	switch {
	case !b.Connected:
		return newCheck("MQTT broker", chart.Bad, "not connected", detail)
	case !b.Subscribed:
		return newCheck("MQTT broker", chart.Bad, "not delivering", "Connected, but not subscribed. "+detail)
	}
	return newCheck("MQTT broker", chart.Good, "connected", detail)
}

func (p *page) messagesCheck() check {
	m := p.Health.Messages
	if m.Latest.IsZero() {
		return newCheck("Messages", chart.Muted, "none yet", "Nothing has arrived since the agent started")
	}
	tone := chart.Good
	if limit := p.Health.MaxSilence; limit > 0 && p.now.Sub(m.Latest) > limit {
		tone = chart.Warn
	}
	return newCheck("Messages", tone, "latest "+p.Ago(m.Latest), fmt.Sprintf("Since the start: %s stored, %s duplicate, %s rejected, %s ignored",
		count(m.Stored), count(m.Duplicate), count(m.Rejected), count(m.Ignored)))
}

func (p *page) silenceCheck() check {
	const name = "Links to feeders"
	silent, unheard := 0, 0
	for _, f := range p.Snapshot.Feeders {
		if f.Silent {
			silent++
		} else if f.LastHeard == nil {
			unheard++
		}
	}
	switch limit := p.Health.MaxSilence; {
	case silent > 0:
		return newCheck(name, chart.Warn, plural(silent, "feeder")+" silent", "No message for over "+span(limit))
	case limit == 0:
		return newCheck(name, chart.Muted, "not checked", "A broken link would look like a grid with no outages. Set max_silence to have it noticed")
	case unheard > 0:
		return newCheck(name, chart.Muted, "no message yet from "+plural(unheard, "feeder"), "A feeder counts as silent after "+span(limit))
	default:
		return newCheck(name, chart.Good, "all reporting", "Each within the last "+span(limit))
	}
}

func (p *page) warningsCheck() check {
	warnings, feeders := 0, 0
	for _, f := range p.Snapshot.Feeders {
		if n := (feederState{f}).WarningCount(); n > 0 {
			warnings, feeders = warnings+n, feeders+1
		}
	}
	if warnings > 0 {
		return newCheck("Data warnings", chart.Warn, count(warnings)+" on "+plural(feeders, "feeder"), "The figures of these feeders may be wrong")
	}
	return newCheck("Data warnings", chart.Good, "none", "Nothing in the last 12 months looks doubtful")
}

// gasCheck counts the transformers whose samples cannot be trusted, or have stopped.
func (p *page) gasCheck() check {
	const name = "Gas samples"
	units := p.transformers()
	if n := countIf(units, transformerState.doubtful); n > 0 {
		return newCheck(name, chart.Warn, "doubtful on "+plural(n, "transformer"), "A monitor has failed or has a wrong clock, or a sample is overdue")
	}
	return newCheck(name, chart.Good, "up to date", "No monitor has failed, and no sample is overdue")
}

func (p *page) journalCheck() check {
	if p.Health.JournalError != "" {
		return newCheck("Storage", chart.Bad, "failing", p.Health.JournalError)
	}
	return newCheck("Storage", chart.Good, "working", plural(p.Snapshot.Journal.Events, "event")+" in the journal")
}

func (p *page) recomputeCheck() check {
	detail := "The next full recomputation is at " + p.Second(p.Health.RecomputeDue)
	if p.recomputeLate() {
		return newCheck("Figures", chart.Bad, "late", "A full recomputation was due at "+p.Second(p.Health.RecomputeDue))
	}
	if p.Health.Overruns > 0 {
		detail += "; " + plural(p.Health.Overruns, "run") + " skipped because the one before was still going"
	}
	return newCheck("Figures", chart.Good, "up to date", detail)
}

// Checks returns the agent's health, part by part.
func (p *page) Checks() []check {
	checks := []check{p.brokerCheck(), p.messagesCheck()}
	if len(p.Snapshot.Feeders) > 0 {
		checks = append(checks, p.silenceCheck(), p.warningsCheck())
	}
	if len(p.Snapshot.Transformers) > 0 {
		checks = append(checks, p.gasCheck())
	}
	checks = append(checks, p.journalCheck(), p.recomputeCheck())
	if db := p.Health.InfluxDB; db != nil {
		tone, state := chart.Good, "writing"
		if db.Error != "" {
			tone, state = chart.Warn, "not writing"
		}
		counts := fmt.Sprintf("%s waiting, %s refused, %s dropped. ", plural(db.PendingPoints, "point"), count(db.RefusedPoints), plural(db.DroppedSnapshots, "snapshot"))
		checks = append(checks, newCheck("InfluxDB", tone, state, counts+sentence(db.Error)))
	}
	if p.Health.ReloadError != "" {
		checks = append(checks, newCheck("Settings", chart.Warn, "reload refused", p.Health.ReloadError))
	}
	return checks
}
