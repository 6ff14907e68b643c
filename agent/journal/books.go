package journal

import (
	"encoding/binary"
	"math"
	"time"

	"gridrel/model/event"
)

// appendBooks and readBooks mirror each other, field by field.
func appendBooks(b []byte, books *event.Books) []byte {
	b = appendTime(appendTime(b, books.From), books.Since)
	b = appendText(appendText(b, books.Timezone), books.Area)
	b = binary.AppendUvarint(b, uint64(books.Customers))
	b = appendList(appendList(b, books.Segments), books.MajorDays)
	b = binary.AppendUvarint(b, flagsOf(books.HasLoad, books.IncludePlanned))
	b = binary.AppendUvarint(b, uint64(len(books.Watched)))
	for _, w := range books.Watched {
		b = appendFloat(appendTime(appendTime(b, w.From), w.Before), w.Share)
	}
	b = binary.AppendUvarint(b, uint64(len(books.Outages)))
	for i := range books.Outages {
		o := &books.Outages[i]
		b = binary.AppendUvarint(b, flagsOf(o.DurationSeconds != nil, o.CustomerHours != nil, o.EnergyKWh != nil,
			o.Sustained, o.Planned, o.DateOnly, o.EndedUnseen, o.Logged, o.Live, o.Amended, o.NotLearned, o.Stated, o.Unlisted))
		for _, text := range [...]string{o.ID, o.Device, o.DeviceFeeder, o.Cause} {
			b = appendText(b, text)
		}
		b = appendTime(b, o.Start)
		for _, n := range [...]int{int(o.Day), o.Opening, o.Customers, o.CustomerOperations} {
			b = binary.AppendUvarint(b, uint64(n))
		}
		for _, v := range [...]*float64{o.DurationSeconds, o.CustomerHours, o.EnergyKWh} {
			if v != nil {
				b = appendFloat(b, *v)
			}
		}
		b = appendList(b, o.Segments)
	}
	return b
}

func (f *fields) readBooks() *event.Books {
	books := &event.Books{
		From: f.time(), Since: f.time(), Timezone: f.text(), Area: f.text(), Customers: int(f.number()),
		Segments: readList[int](f), MajorDays: readList[int32](f),
	}
	setFlags(f.number(), &books.HasLoad, &books.IncludePlanned)
	for range f.count() {
		books.Watched = append(books.Watched, event.WatchedSpan{From: f.time(), Before: f.time(), Share: f.float()})
	}
	if n := f.count(); n > 0 {
		books.Outages = make([]event.KeptOutage, n)
	}
	for i := range books.Outages {
		o := &books.Outages[i]
		var hasDuration, hasHours, hasEnergy bool
		setFlags(f.number(), &hasDuration, &hasHours, &hasEnergy,
			&o.Sustained, &o.Planned, &o.DateOnly, &o.EndedUnseen, &o.Logged, &o.Live, &o.Amended, &o.NotLearned, &o.Stated, &o.Unlisted)
		o.ID, o.Device, o.DeviceFeeder, o.Cause = f.text(), f.text(), f.text(), f.text()
		o.Start = f.time()
		o.Day, o.Opening, o.Customers, o.CustomerOperations = int32(f.number()), int(f.number()), int(f.number()), int(f.number())
		if hasDuration {
			o.DurationSeconds = new(f.float())
		}
		if hasHours {
			o.CustomerHours = new(f.float())
		}
		if hasEnergy {
			o.EnergyKWh = new(f.float())
		}
		o.Segments = readList[int32](f)
	}
	return books
}

func flagsOf(values ...bool) (flags uint64) {
	for i, set := range values {
		if set {
			flags |= 1 << i
		}
	}
	return flags
}

func setFlags(flags uint64, values ...*bool) {
	for i, v := range values {
		*v = flags&(1<<i) != 0
	}
}

func appendText(b []byte, text string) []byte {
	return append(binary.AppendUvarint(b, uint64(len(text))), text...)
}

func (f *fields) text() string { return string(f.bytes(f.number())) }

func appendFloat(b []byte, v float64) []byte {
	return binary.BigEndian.AppendUint64(b, math.Float64bits(v))
}

func (f *fields) float() float64 {
	if b := f.bytes(8); b != nil {
		return math.Float64frombits(binary.BigEndian.Uint64(b))
	}
	return 0
}

// appendTime writes seconds and nanoseconds, which hold any time, the zero time included.
func appendTime(b []byte, t time.Time) []byte {
	return binary.AppendUvarint(binary.AppendUvarint(b, uint64(t.Unix())), uint64(t.Nanosecond()))
}

func (f *fields) time() time.Time { return time.Unix(int64(f.number()), int64(f.number())).UTC() }

func appendList[T int | int32](b []byte, list []T) []byte {
	b = binary.AppendUvarint(b, uint64(len(list)))
	for _, n := range list {
		b = binary.AppendUvarint(b, uint64(n))
	}
	return b
}

func readList[T int | int32](f *fields) (list []T) {
	for range f.count() {
		list = append(list, T(f.number()))
	}
	return list
}

// count reads the length of a list, whose items take at least a byte each.
func (f *fields) count() uint64 {
	n := f.number()
	if n > uint64(len(f.rest)) {
		f.short = true
		return 0
	}
	return n
}
