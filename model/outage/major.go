package outage

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"
)

// Day is a calendar date, as the number of days since 1 January 1970.
type Day int32

const secondsPerDay = 24 * 60 * 60

// DayOf returns the date that the clocks of a zone show at t.
func DayOf(t time.Time, zone *time.Location) Day {
	_, offset := t.In(zone).Zone()
	seconds := t.Unix() + int64(offset)
	if seconds < 0 { // Division must round down before 1970 too.
		seconds -= secondsPerDay - 1
	}
	return Day(seconds / secondsPerDay)
}

// StartOf returns the first instant of a month in a zone. Month 13 is the next January.
func StartOf(year int, month time.Month, zone *time.Location) time.Time {
	t := time.Date(year, month, 1, 0, 0, 0, 0, zone)
	if t.Day() != 1 { // The clocks went forward at midnight.
		_, t = t.ZoneBounds()
	} else if began, _ := t.ZoneBounds(); t.Add(-time.Nanosecond).Day() == 1 { // They went back to midnight.
		_, offset := began.Add(-time.Nanosecond).Zone()
		t = time.Date(year, month, 1, 0, 0, -offset, 0, time.UTC).In(zone)
	}
	return t
}

func (d Day) utc() time.Time { return time.Unix(int64(d)*secondsPerDay, 0).UTC() }

// Year returns the year that the day is in.
func (d Day) Year() int { return d.utc().Year() }

// String returns the date as 2006-01-02.
func (d Day) String() string { return d.utc().Format(time.DateOnly) }

// MarshalText writes the date as String does.
func (d Day) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

// UnmarshalText reads what MarshalText writes.
func (d *Day) UnmarshalText(text []byte) error {
	t, err := time.Parse(time.DateOnly, string(text))
	if err != nil {
		return err
	}
	*d = DayOf(t, time.UTC)
	return nil
}

// DayTotal is the customer-minutes of the sustained, unplanned interruptions that began on one day.
type DayTotal struct {
	Day             Day
	CustomerMinutes float64
}

// Threshold is the daily SAIDI above which a day of one year is a major event day.
type Threshold struct {
	// Alpha and Beta are the mean and the sample standard deviation of ln(daily SAIDI in minutes).
	Alpha, Beta float64
	// Minutes is T_MED = exp(Alpha + 2.5 Beta).
	Minutes float64
	// Days is the number of days with interruptions that it rests on.
	Days int
}

// MajorEvents is the outcome of the 2.5 beta method.
type MajorEvents struct {
	// Thresholds has each year that has two or more days with interruptions in the five years before it.
	Thresholds map[int]Threshold
	// Days lists the major event days of those years in order.
	Days []Day
}

const (
	thresholdYears = 5
	thresholdBetas = 2.5
)

// FindMajorEvents applies the 2.5 beta method to all feeders together. Totals may come
// in any order, and those of one day add up. Customers is the number that the feeders serve.
//
// It follows IEEE 1366. Over the n days with interruptions in the five years before, with x = ln(daily SAIDI):
//
//	α = Σx / n    β = √(Σ(x − α)² / (n − 1))    T_MED = exp(α + 2.5β)
func FindMajorEvents(totals []DayTotal, customers int) MajorEvents {
	found := MajorEvents{Thresholds: map[int]Threshold{}, Days: []Day{}}
	days, saidi := dailySAIDI(totals, customers)
	if len(days) == 0 {
		return found
	}
	logs := map[int][]float64{}
	for _, day := range days {
		logs[day.Year()] = append(logs[day.Year()], math.Log(saidi[day]))
	}
	for year := days[0].Year() + 1; year <= days[len(days)-1].Year()+thresholdYears; year++ {
		var sample []float64
		for past := year - thresholdYears; past < year; past++ {
			sample = append(sample, logs[past]...)
		}
		if len(sample) >= 2 {
			alpha, beta := stat.MeanStdDev(sample, nil)
			found.Thresholds[year] = Threshold{alpha, beta, math.Exp(alpha + thresholdBetas*beta), len(sample)}
		}
	}
	for _, day := range days {
		// The margin keeps a day that equals the threshold from passing it by rounding.
		if t, ok := found.Thresholds[day.Year()]; ok && saidi[day] > t.Minutes*(1+1e-9) {
			found.Days = append(found.Days, day)
		}
	}
	return found
}

// dailySAIDI returns the days with interruptions in order, and the minutes per customer of each.
func dailySAIDI(totals []DayTotal, customers int) ([]Day, map[Day]float64) {
	var days []Day
	saidi := map[Day]float64{}
	for _, t := range totals {
		if t.CustomerMinutes <= 0 || customers <= 0 {
			continue
		}
		if _, seen := saidi[t.Day]; !seen {
			days = append(days, t.Day)
		}
		saidi[t.Day] += t.CustomerMinutes / float64(customers)
	}
	slices.Sort(days)
	return days, saidi
}
