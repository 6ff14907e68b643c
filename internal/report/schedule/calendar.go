package schedule

import (
	"crypto/sha256"
	"fmt"
	"io"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"gridrel/internal/report/dgatext"
	"gridrel/model/dga"
	"gridrel/model/markov"
)

// ContentType is the media type of what WriteCalendar writes.
const ContentType = "text/calendar; charset=utf-8"

// WriteCalendar writes an iCalendar (RFC 5545) with each unit's maintenance and next sample, as they
// stand at a time, whose location sets the days.
//
// An event's id depends only on the unit and the kind of work, so a subscriber's entry moves with its date.
// Overdue work runs on to the present day, where a planner looks. A working monitor needs no sample.
func WriteCalendar(w io.Writer, reports []*markov.Report, at time.Time) error {
	c := calendar{at: at}
	for _, line := range []string{
		"BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//gridrel//transformer maintenance//EN", "CALSCALE:GREGORIAN", "METHOD:PUBLISH",
		"X-WR-CALNAME:Transformer maintenance", "REFRESH-INTERVAL;VALUE=DURATION:PT1H", "X-PUBLISHED-TTL:PT1H",
		// A calendar needs a component even when it has no event, and a time zone shows as nothing.
		"BEGIN:VTIMEZONE", "TZID:UTC", "BEGIN:STANDARD", "DTSTART:19700101T000000", "TZOFFSETFROM:+0000", "TZOFFSETTO:+0000",
		"END:STANDARD", "END:VTIMEZONE",
	} {
		c.line(line)
	}
	for _, r := range ByUrgency(reports) {
		state := fmt.Sprintf("Urgency: %s\nCondition: %s\nLikely fault: %s", r.Urgency, dgatext.Condition(r.AlarmCondition), dgatext.Fault(r))
		if m := r.Maintenance; m.Due != nil {
			c.event(r, "Maintenance", *m.Due, fmt.Sprintf("Reason: %s\n90%% interval: %s\n%s", m.Reason, dgatext.DueInterval(r), state))
		}
		if s := r.Sampling; s != nil && (!s.ByMonitor || s.Next.Before(at)) {
			c.event(r, "Oil sample", s.Next, fmt.Sprintf("Reason: %s\nAdvice: %s\n%s", s.Reason, s.Advice.Text(), state))
		}
	}
	c.line("END:VCALENDAR")
	_, err := io.WriteString(w, c.text.String())
	return err
}

// priorities are those of RFC 5545: 1 to 4 is high, 5 medium, and 6 to 9 low.
var priorities = map[dga.Urgency]int{dga.Act: 1, dga.Confirm: 3, dga.Plan: 4, dga.Unknown: 5, dga.Watch: 7, dga.Normal: 9}

type calendar struct {
	at   time.Time
	text strings.Builder
}

func (c *calendar) event(r *markov.Report, work string, due time.Time, description string) {
	const date = "20060102"
	id := r.ID
	due = due.In(c.at.Location())
	summary, lastDay := work+": "+id, due
	if !c.at.Before(due) {
		summary, lastDay = work+" overdue: "+id, c.at
	}
	if r.Urgency.Rank() <= dga.Plan.Rank() {
		summary += " (" + strings.ToLower(dgatext.Urgency(r.Urgency)) + ")"
	}
	year, month, day := lastDay.Date()
	uid := sha256.Sum256([]byte(work + "\x00" + id))
	c.line("BEGIN:VEVENT")
	c.line(fmt.Sprintf("UID:%x@gridrel", uid[:16]))
	c.line("DTSTAMP:" + c.at.UTC().Format("20060102T150405Z"))
	c.line("DTSTART;VALUE=DATE:" + due.Format(date))
	c.line("DTEND;VALUE=DATE:" + time.Date(year, month, day+1, 0, 0, 0, 0, time.UTC).Format(date))
	c.line("SUMMARY:" + escape(summary))
	c.line("DESCRIPTION:" + escape(description))
	c.line(fmt.Sprintf("PRIORITY:%d", priorities[r.Urgency]))
	c.line("TRANSP:TRANSPARENT")
	c.line("END:VEVENT")
}

// line folds a line at 75 bytes, between characters.
func (c *calendar) line(text string) {
	for room := 75; len(text) > room; room = 74 {
		for !utf8.RuneStart(text[room]) {
			room--
		}
		c.text.WriteString(text[:room] + "\r\n ")
		text = text[room:]
	}
	c.text.WriteString(text + "\r\n")
}

var escaper = strings.NewReplacer(`\`, `\\`, ";", `\;`, ",", `\,`, "\n", `\n`)

// escape makes text a TEXT value, which has no control characters.
func escape(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, escaper.Replace(text))
}
