package influx

import (
	"cmp"
	"maps"
	"slices"
	"time"

	"gridrel/model/outage"
)

// outageRecord is what InfluxDB holds of one outage. Journals keep these as JSON, so the names never change.
type outageRecord struct {
	outageKey
	DeviceFeeder string `json:"device_feeder,omitempty"`
	// DurationSeconds and CustomerHours are nil until the outage has ended.
	DurationSeconds *float64 `json:"duration_s,omitempty"`
	CustomerHours   *float64 `json:"customer_hours,omitempty"`
	Customers       int      `json:"customers,omitempty"`
	Sustained       bool     `json:"sustained,omitempty"`
	Ongoing         bool     `json:"ongoing,omitempty"`
	Planned         bool     `json:"planned,omitempty"`
	Cause           string   `json:"cause,omitempty"`
	ID              string   `json:"id,omitempty"`
	Amended         bool     `json:"amended,omitempty"`
	Closed          bool     `json:"closed,omitempty"`
	// Voided marks a point whose outage no longer exists.
	Voided bool `json:"voided,omitempty"`
}

// outageKey is a point's identity within its feeder.
type outageKey struct {
	Device  string `json:"device"`
	StartNS int64  `json:"start_ns"`
}

// separate moves records, in place, until each has a point of its own. Outages of one device,
// or of none, may share a start: the first sustained one keeps the time, and the others move.
func separate(records []outageRecord) []outageRecord {
	taken := make(map[outageKey]bool, len(records))
	for _, sustained := range [...]bool{true, false} {
		for i := range records {
			if r := &records[i]; r.Sustained == sustained {
				for taken[r.outageKey] {
					r.StartNS += int64(time.Millisecond)
				}
				taken[r.outageKey] = true
			}
		}
	}
	return records
}

func recordOf(o *outage.Outage) outageRecord {
	r := outageRecord{outageKey: outageKey{o.Device, o.Start.UnixNano()}, DeviceFeeder: o.DeviceFeeder, Customers: o.Customers,
		Sustained: o.Sustained, Ongoing: o.Ongoing, Planned: o.Planned, Cause: o.Cause,
		ID: o.ID, Amended: o.Amended, Closed: o.Closed}
	if !o.Ongoing {
		r.DurationSeconds, r.CustomerHours = o.DurationSeconds, o.CustomerHours
	}
	return r
}

// reconcile returns the lines that take InfluxDB from holding written to holding current, and
// what it then holds. With all, unchanged points are written too.
func reconcile(feeder string, written, current []outageRecord, all bool) (lines []string, holds []outageRecord) {
	before := make(map[outageKey]outageRecord, len(written))
	for _, r := range written {
		before[r.outageKey] = r
	}
	put := func(r outageRecord) {
		old, known := before[r.outageKey]
		delete(before, r.outageKey)
		r.DurationSeconds = orWithdrawn(r.DurationSeconds, old.DurationSeconds)
		r.CustomerHours = orWithdrawn(r.CustomerHours, old.CustomerHours)
		if all || !known || !slices.Equal(appendRecord(nil, &r), appendRecord(nil, &old)) {
			lines = append(lines, r.line(feeder, &old))
		}
		holds = append(holds, r)
	}
	for _, r := range current {
		put(r)
	}
	gone := slices.SortedFunc(maps.Values(before), func(a, b outageRecord) int {
		return cmp.Or(cmp.Compare(a.StartNS, b.StartNS), cmp.Compare(a.Device, b.Device))
	})
	for _, r := range gone {
		// Nobody was out, so sums stay right even in a query that ignores the mark.
		put(outageRecord{outageKey: r.outageKey, DeviceFeeder: r.DeviceFeeder,
			DurationSeconds: new(0.0), CustomerHours: new(0.0), Voided: true})
	}
	return lines, holds
}

func orWithdrawn(value, written *float64) *float64 {
	if value == nil && written != nil {
		return new(withdrawn)
	}
	return value
}

// line overwrites the point old, which is empty if there is none.
func (r *outageRecord) line(feeder string, old *outageRecord) string {
	p := newPoint("outage", time.Unix(0, r.StartNS), "device", r.Device, "feeder", feeder)
	p.optional("duration_s", r.DurationSeconds)
	p.integer("customers", r.Customers)
	p.optional("customer_hours", r.CustomerHours)
	p.flag("planned", r.Planned)
	p.text("cause", r.Cause)
	p.text("device_feeder", r.DeviceFeeder)
	p.flag("sustained", r.Sustained)
	p.flag("ongoing", r.Ongoing)
	p.flag("voided", r.Voided)
	// Most outages have none of these, so they are written only to set or to clear them.
	if r.ID != "" || old.ID != "" {
		p.text("id", r.ID)
	}
	if r.Amended || old.Amended {
		p.flag("amended", r.Amended)
	}
	if r.Closed || old.Closed {
		p.flag("closed", r.Closed)
	}
	return p.line()
}
