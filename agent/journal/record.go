package journal

import (
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"math"
	"time"

	"gridrel/model/dga"
	"gridrel/model/event"
)

// A record is an event without its asset and id. Equal events give equal bytes, which is how
// repeats are found; records sort by time, and can be told apart when joined end to end.
//
//	time    8 bytes, big-endian
//	length  2 bytes, big-endian: that of the body
//	body    the kind, then its fields as appendBody writes them
//	CRC-32C 4 bytes, big-endian, of all the above
const (
	headBytes = 10
	sumBytes  = 4
)

const (
	flagPlanned = 1 << iota
	flagRetained
	flagDateOnly
	flagResetsGases
	flagUntil
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

func appendRecord(b []byte, e *event.Event) []byte {
	start := len(b)
	b = binary.BigEndian.AppendUint64(b, uint64(e.Time.UnixNano()))
	b = appendBody(append(b, 0, 0, byte(e.Kind)), e)
	binary.BigEndian.PutUint16(b[start+8:], uint16(len(b)-start-headBytes))
	return binary.BigEndian.AppendUint32(b, crc32.Checksum(b[start:], castagnoli))
}

func appendBody(b []byte, e *event.Event) []byte {
	if e.Kind == event.Gas {
		b = binary.AppendUvarint(append(b, byte(e.Source)), uint64(e.Gather))
		return appendGases(b, &e.Gases)
	}
	var flags byte
	// Only an outage is the less for having a date alone: other events must equal their copies sent by MQTT.
	for i, set := range [...]bool{e.Planned, e.Retained, e.DateOnly && e.Kind == event.Outage, e.ResetsGases, !e.Until.IsZero()} {
		if set {
			flags |= 1 << i
		}
	}
	b = append(b, flags, byte(e.State))
	if flags&flagUntil != 0 {
		b = binary.AppendUvarint(b, uint64(e.Until.Sub(e.Time)))
	}
	number, text := int64(e.Repeats), e.Cause
	switch e.Kind {
	case event.Outage:
		number = int64(e.Ordinal)
	case event.Void:
		number = e.Target
	case event.Maintenance:
		text = e.Work
	}
	b = binary.AppendUvarint(b, uint64(number))
	b = append(binary.AppendUvarint(b, uint64(len(e.Device))), e.Device...)
	return append(b, text...)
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
			b = binary.BigEndian.AppendUint64(append(b, tagFloat), math.Float64bits(ppm))
		}
	}
	return b
}

var errRecord = fmt.Errorf("%w: an event fails its checksum", ErrDamaged)

// readRecord fills e from the first record of b, and returns what follows it.
func readRecord(b []byte, e *event.Event) (rest []byte, err error) {
	if len(b) < headBytes {
		return nil, errRecord
	}
	end := headBytes + int(binary.BigEndian.Uint16(b[8:]))
	if len(b) < end+sumBytes || crc32.Checksum(b[:end], castagnoli) != binary.BigEndian.Uint32(b[end:]) {
		return nil, errRecord
	}
	e.Time = fromNS(int64(binary.BigEndian.Uint64(b)))
	body := fields{rest: b[headBytes:end]}
	if e.Kind = event.Kind(body.number()); e.Kind == event.Gas {
		body.readGas(e)
	} else {
		body.readOther(e)
	}
	if body.short || e.Kind < event.Position || e.Kind > event.Void || e.State > event.Lockout {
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
	case event.Outage:
		e.Ordinal = int(number)
	case event.Void:
		e.Target = int64(number)
	default:
		e.Repeats = int(number)
	}
	e.Device = string(f.bytes(f.number()))
	if e.Kind == event.Maintenance {
		e.Work = string(f.rest)
	} else {
		e.Cause = string(f.rest)
	}
}
