package export

import (
	dto "github.com/prometheus/client_model/go"

	"gridrel/model/outage"
	"gridrel/model/rates"
)

var (
	yearToDate, twelveMonths = label("period", "ytd"), label("period", "12m")
	lowerBound, upperBound   = label("bound", "p5"), label("bound", "p95")
)

// feederSilent is exported only where max_silence is set: without it, silence shows nothing.
var feederSilent = gauge[rates.Report]{"gridrel_feeder_silent", "Whether nothing has been heard from the feeder for longer than max_silence.",
	func(f *family, r *rates.Report) { f.flag(&r.Silent) }}

// counterSource is a Source that keeps counters.
type counterSource interface {
	SinceStart(feeder string) rates.Lifetime
}

func feederCounters(source counterSource) []gauge[rates.Report] {
	return []gauge[rates.Report]{
		{"gridrel_feeder_trips_total", "Sustained, unplanned outages added since the agent started.",
			func(f *family, r *rates.Report) { f.count(source.SinceStart(r.ID).Trips) }},
		{"gridrel_feeder_customer_interruptions_total", "Customers interrupted by those outages.",
			func(f *family, r *rates.Report) { f.count(source.SinceStart(r.ID).CustomerInterruptions) }},
	}
}

var warningKinds = func() (labels []*dto.LabelPair) {
	for _, kind := range outage.WarningKinds() {
		labels = append(labels, label("kind", string(kind)))
	}
	return labels
}()

var feederGauges = []gauge[rates.Report]{
	{"gridrel_feeder_status_info", "Always 1, with the feeder's status against its limits as a label.",
		func(f *family, r *rates.Report) { f.info("status", string(r.Status)) }},
	{"gridrel_feeder_basis_info", "Always 1, with what the feeder's projection rests on as a label.",
		func(f *family, r *rates.Report) { f.info("basis", string(r.Basis)) }},
	{"gridrel_feeder_area_info", "Always 1, with the feeder's area as a label.",
		func(f *family, r *rates.Report) { f.info("area", r.Area) }},
	{"gridrel_feeder_data_warnings", "Things in the last twelve months of the feeder's records that may make its indices wrong.",
		func(f *family, r *rates.Report) {
			for _, kind := range warningKinds {
				f.count(r.WarningCounts[outage.WarningKind(kind.GetValue())], kind)
			}
		}},
	{"gridrel_feeder_design_saifi", "Interruptions per customer in a year, on the network table's rates.",
		func(f *family, r *rates.Report) { f.optional(r.Design.SAIFI) }},
	{"gridrel_feeder_design_saidi_seconds", "Time without supply per customer in a year, on the network table's rates.",
		func(f *family, r *rates.Report) { f.seconds(r.Design.SAIDIHours) }},
	{"gridrel_feeder_expected_saifi", "Interruptions per customer in a year, on the learned rates.",
		func(f *family, r *rates.Report) { f.optional(r.Expected.SAIFI) }},
	{"gridrel_feeder_expected_saidi_seconds", "Time without supply per customer in a year, on the learned rates.",
		func(f *family, r *rates.Report) { f.seconds(r.Expected.SAIDIHours) }},
	{"gridrel_feeder_observed_saifi", "Sustained interruptions per customer, in the year to date or the last twelve months.",
		func(f *family, r *rates.Report) {
			f.optional(r.Observed12M.SAIFI, twelveMonths)
			f.optional(r.ObservedYTD.SAIFI, yearToDate)
		}},
	{"gridrel_feeder_observed_saidi_seconds", "Time without supply per customer, in the year to date or the last twelve months.",
		func(f *family, r *rates.Report) {
			f.seconds(r.Observed12M.SAIDIHours, twelveMonths)
			f.seconds(r.ObservedYTD.SAIDIHours, yearToDate)
		}},
	{"gridrel_feeder_projected_saifi", "SAIFI at the end of this calendar year, on average.",
		func(f *family, r *rates.Report) { f.optional(r.Projected.SAIFI) }},
	{"gridrel_feeder_projected_saidi_seconds", "SAIDI at the end of this calendar year, on average.",
		func(f *family, r *rates.Report) { f.seconds(r.Projected.SAIDIHours) }},
	{"gridrel_feeder_projected_saifi_band", "The 5th and 95th percentiles of SAIFI at the end of this calendar year.",
		func(f *family, r *rates.Report) {
			f.optional(r.ProjectedP5.SAIFI, lowerBound)
			f.optional(r.ProjectedP95.SAIFI, upperBound)
		}},
	{"gridrel_feeder_projected_saidi_band_seconds", "The 5th and 95th percentiles of SAIDI at the end of this calendar year.",
		func(f *family, r *rates.Report) {
			f.seconds(r.ProjectedP5.SAIDIHours, lowerBound)
			f.seconds(r.ProjectedP95.SAIDIHours, upperBound)
		}},
	{"gridrel_feeder_saifi_limit", "The feeder's yearly limit on SAIFI.",
		func(f *family, r *rates.Report) { f.number(r.Limits.SAIFI) }},
	{"gridrel_feeder_saidi_limit_seconds", "The feeder's yearly limit on SAIDI.",
		func(f *family, r *rates.Report) { f.seconds(&r.Limits.SAIDIHours) }},
	{"gridrel_feeder_saifi_exceedance_probability", "The chance of ending this calendar year above the SAIFI limit.",
		func(f *family, r *rates.Report) { f.optional(r.Exceedance.SAIFI) }},
	{"gridrel_feeder_saidi_exceedance_probability", "The chance of ending this calendar year above the SAIDI limit.",
		func(f *family, r *rates.Report) { f.optional(r.Exceedance.SAIDIHours) }},
	{"gridrel_feeder_trips_left", "Further trips of average size and length that fit under both limits this year.",
		func(f *family, r *rates.Report) {
			if r.TripsLeft != nil {
				f.count(*r.TripsLeft)
			}
		}},
	{"gridrel_feeder_customers", "Customers on the feeder.",
		func(f *family, r *rates.Report) { f.count(r.Customers) }},
	{"gridrel_feeder_customers_out", "Customers without supply, by the last known state of each device.",
		func(f *family, r *rates.Report) { f.count(r.CustomersOut) }},
	{"gridrel_feeder_last_heard_timestamp_seconds", "The time of the feeder's latest state or heartbeat.",
		func(f *family, r *rates.Report) { f.timestamp(r.LastHeard) }},
	{"gridrel_feeder_watched_ratio", "The part of the year so far in which the feeder was watched.",
		func(f *family, r *rates.Report) { f.number(r.WatchedRatio) }},
	{"gridrel_feeder_stale_devices", "Devices whose last state has a bad quality or a dead gateway.",
		func(f *family, r *rates.Report) { f.count(len(r.StaleDevices)) }},
	{"gridrel_feeder_unknown_devices", "Devices that events name and the network lacks.",
		func(f *family, r *rates.Report) { f.count(len(r.UnknownDevices)) }},

	{"gridrel_zone_failures_per_year", "The learned failure rate of the zone that a monitored device guards.",
		perZone(func(f *family, z *rates.Zone, device *dto.LabelPair) { f.number(z.FailureRate, device) })},
	{"gridrel_zone_design_failures_per_year", "The zone's failure rate in the network table.",
		func(f *family, r *rates.Report) {
			for i := 0; r.Design.SAIFI != nil && i < len(r.Zones); i++ {
				f.number(r.Zones[i].DesignFailureRate, label("device", r.Zones[i].Device))
			}
		}},
	{"gridrel_zone_restoration_seconds", "The learned mean time for which a fault in the zone leaves an interrupted customer without supply.",
		perZone(func(f *family, z *rates.Zone, device *dto.LabelPair) { f.seconds(z.RestorationHours, device) })},

	{"gridrel_device_open_timestamp_seconds", "When a device that is open now opened, or was first seen open.",
		perOpenDevice(func(f *family, d *outage.OpenDevice, device *dto.LabelPair) { f.timestamp(&d.Since, device) })},
	{"gridrel_device_customers_out", "Customers without supply below a device that is open now.",
		perOpenDevice(func(f *family, d *outage.OpenDevice, device *dto.LabelPair) { f.count(d.CustomersOut, device) })},
}

func perZone(add func(*family, *rates.Zone, *dto.LabelPair)) func(*family, *rates.Report) {
	return func(f *family, r *rates.Report) {
		for i := range r.Zones {
			add(f, &r.Zones[i], label("device", r.Zones[i].Device))
		}
	}
}

func perOpenDevice(add func(*family, *outage.OpenDevice, *dto.LabelPair)) func(*family, *rates.Report) {
	return func(f *family, r *rates.Report) {
		for i := range r.OpenDevices {
			add(f, &r.OpenDevices[i], label("device", r.OpenDevices[i].Device))
		}
	}
}
