package journal

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math"
	"slices"
	"time"

	"gridrel/model/dga"
	"gridrel/model/event"
)

// A record is an event without its asset and id. Equal events give equal bytes, which is how
// repeats are found; records sort by time, and can be told apart when joined end to end.
//
//	time    8 bytes, big-endian
//	length  2 bytes, big-endian: that of the body; or longBody, and then the length in 4 bytes
//	body    the kind, then its fields as appendBody writes them
//	CRC-32C 4 bytes, big-endian, of all the above
//
// An event that format 1 could hold has the same record in format 2, so old events are still found as repeats.
const (
	timeBytes = 8
	headBytes = timeBytes + 2
	sumBytes  = 4
	longBody  = math.MaxUint16
)

const (
	flagPlanned = 1 << iota
	flagRetained
	flagDateOnly
	flagResetsGases
	flagUntil
	flagFormat2
)

// kindLag marks the journal's own record of an event's Lag, which must not tell the event from its repeats.
// It has the event's time and the next id. Read as an event, it has Lag, and the event's checksum in Target.
const kindLag event.Kind = 127

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func appendRecord(b []byte, e *event.Event) []byte {
	start := len(b)
	b = binary.BigEndian.AppendUint64(b, uint64(e.Time.UnixNano()))
	b = appendBody(append(b, 0, 0, byte(e.Kind)), e)
	length := len(b) - start - headBytes
	binary.BigEndian.PutUint16(b[start+timeBytes:], uint16(min(length, longBody)))
	if length >= longBody {
		b = slices.Insert(b, start+headBytes, binary.BigEndian.AppendUint32(nil, uint32(length))...)
	}
	return binary.BigEndian.AppendUint32(b, crc32.Checksum(b[start:], castagnoli))
}

func checksumOf(record []byte) int64 {
	return int64(binary.BigEndian.Uint32(record[len(record)-sumBytes:]))
}

func appendBody(b []byte, e *event.Event) []byte {
	switch e.Kind {
	case event.Gas:
		b = binary.AppendUvarint(append(b, byte(e.Source)), uint64(e.Gather))
		return appendGases(b, &e.Gases)
	case kindLag:
		return binary.AppendUvarint(binary.AppendUvarint(b, uint64(e.Target)), uint64(e.Lag))
	}
	format2 := e.Kind > event.Void || e.Stated != 0 || e.Ref != "" || e.Phase != ""
	// Store DateOnly only for outages, so that imported and MQTT copies are equal.
	flags := flagsOf(e.Planned, e.Retained, e.DateOnly && e.Kind == event.Outage, e.ResetsGases, !e.Until.IsZero(), format2)
	b = append(b, byte(flags), byte(e.State))
	if flags&flagUntil != 0 {
		b = binary.AppendUvarint(b, uint64(e.Until.Sub(e.Time)))
	}
	number, text := int64(e.Repeats), e.Cause
	switch e.Kind {
	case event.Outage, event.Amendment, event.Dismissal, event.Closing:
		number = int64(e.Ordinal)
	case event.Void:
		number = e.Target
	case event.Maintenance:
		text = e.Work
	}
	b = appendText(binary.AppendUvarint(b, uint64(number)), e.Device)
	if format2 {
		b = appendFormat2(b, e)
	}
	return append(b, text...)
}

func appendFormat2(b []byte, e *event.Event) []byte {
	b = appendText(appendText(append(b, byte(e.Stated)), e.Ref), e.Phase)
	if e.Stated.Has(event.FieldCustomers) {
		b = binary.AppendUvarint(b, uint64(e.Customers))
	}
	if e.Stated.Has(event.FieldCustomerMinutes) {
		b = appendFloat(b, e.CustomerMinutes)
	}
	if e.Kind > event.Void {
		b = appendText(binary.AppendUvarint(b, uint64(e.Target)), e.Work)
	}
	if e.Kind == event.Closing {
		b = appendBooks(b, e.Books)
	}
	return b
}

// The tag of a gas. From tagHundredths up, it is the reading itself, which most readings fit exactly.
const (
	tagAbsent = iota
	tagBelowDetection
	tagFloat
	tagHundredths
)

func appendGases(b []byte, gases *dga.Gases) []byte {
	for g := range dga.TDCG {
		ppm, measured := gases.PPM(g)
		switch hundredths := math.Round(ppm * 100); {
		case !measured:
			b = append(b, tagAbsent)
		case gases.BelowDetection(g):
			b = append(b, tagBelowDetection)
		case hundredths >= 0 && hundredths < 1<<40 && hundredths/100 == ppm:
			b = binary.AppendUvarint(b, tagHundredths+uint64(hundredths))
		default:
			b = appendFloat(append(b, tagFloat), ppm)
		}
	}
	return b
}

var errRecord = fmt.Errorf("%w: an event fails its checksum", ErrDamaged)

// readRecord fills e from the first record of b, and returns what follows it.
func readRecord(b []byte, e *event.Event) (rest []byte, err error) {
	if len(b) < headBytes+sumBytes {
		return nil, errRecord
	}
	start, length := uint64(headBytes), uint64(binary.BigEndian.Uint16(b[timeBytes:]))
	if length == longBody {
		start, length = headBytes+4, uint64(binary.BigEndian.Uint32(b[headBytes:]))
	}
	end := start + length
	if uint64(len(b)) < end+sumBytes || crc32.Checksum(b[:end], castagnoli) != binary.BigEndian.Uint32(b[end:]) {
		return nil, errRecord
	}
	e.Time = fromNS(int64(binary.BigEndian.Uint64(b)))
	body := fields{rest: b[start:end]}
	e.Kind = event.Kind(body.number())
	switch {
	case e.Kind == event.Gas:
		body.readGas(e)
	case e.Kind == kindLag:
		e.Target, e.Lag = int64(body.number()), time.Duration(body.number())
	case e.Kind < event.Position || e.Kind > event.Closing:
		return nil, errRecord
	default:
		body.readOther(e)
	}
	if body.short || e.State > event.Lockout {
		return nil, errRecord
	}
	return b[end+sumBytes:], nil
}

// fields reads a body. Running out of bytes sets short, so that it is checked once.
type fields struct {
	rest  []byte
	short bool
}

func (f *fields) number() uint64 {
	v, n := binary.Uvarint(f.rest)
	if n <= 0 {
		f.short = true
		return 0
	}
	f.rest = f.rest[n:]
	return v
}

func (f *fields) bytes(n uint64) []byte {
	if n > uint64(len(f.rest)) {
		f.short = true
		return nil
	}
	b := f.rest[:n]
	f.rest = f.rest[n:]
	return b
}

func (f *fields) readGas(e *event.Event) {
	e.Source, e.Gather = dga.Source(f.number()), time.Duration(f.number())
	// A full recomputation spends much of its time in this loop, hence the local slice.
	b := f.rest
	for g := range dga.TDCG {
		tag, n := binary.Uvarint(b)
		switch {
		case n <= 0 || tag == tagFloat && len(b) < n+8:
			f.short = true
			return
		case tag >= tagHundredths:
			e.Gases.Set(g, float64(int64(tag-tagHundredths))/100)
		case tag == tagBelowDetection:
			e.Gases.SetBelowDetection(g)
		case tag == tagFloat:
			e.Gases.Set(g, math.Float64frombits(binary.BigEndian.Uint64(b[n:])))
			n += 8
		}
		b = b[n:]
	}
}

func (f *fields) readOther(e *event.Event) {
	flags := f.number()
	e.Planned, e.Retained = flags&flagPlanned != 0, flags&flagRetained != 0
	e.DateOnly, e.ResetsGases = flags&flagDateOnly != 0, flags&flagResetsGases != 0
	e.State = event.State(f.number())
	if flags&flagUntil != 0 {
		e.Until = e.Time.Add(time.Duration(f.number()))
	}
	switch number := f.number(); e.Kind {
	case event.Outage, event.Amendment, event.Dismissal, event.Closing:
		e.Ordinal = int(number)
	case event.Void:
		e.Target = int64(number)
	default:
		e.Repeats = int(number)
	}
	e.Device = f.text()
	if flags&flagFormat2 != 0 {
		f.readFormat2(e)
	}
	if e.Kind == event.Maintenance {
		e.Work = string(f.rest)
	} else {
		e.Cause = string(f.rest)
	}
}

func (f *fields) readFormat2(e *event.Event) {
	e.Stated, e.Ref, e.Phase = event.Fields(f.number()), f.text(), f.text()
	if e.Stated.Has(event.FieldCustomers) {
		e.Customers = int(f.number())
	}
	if e.Stated.Has(event.FieldCustomerMinutes) {
		e.CustomerMinutes = f.float()
	}
	if e.Kind > event.Void {
		e.Target, e.Work = int64(f.number()), f.text()
	}
	if e.Kind == event.Closing {
		e.Books = f.readBooks()
	}
}
