package sparkplug

import (
	"bytes"
	"compress/gzip"
	"compress/zlib"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"google.golang.org/protobuf/encoding/protowire"
)

// Limits on what one message may unfold into.
const (
	maxMetrics  = 100_000
	maxNesting  = 8
	maxInflated = 8 << 20
)

// The datatypes that matter here. Those from typeInt8 to typeInt64 are signed, each twice as wide as the last.
const (
	typeInt8    = 1
	typeInt64   = 4
	typeBoolean = 11
)

// The fields of a Metric that hold a value.
const (
	intValue      = 10
	longValue     = 11
	floatValue    = 12
	doubleValue   = 13
	booleanValue  = 14
	stringValue   = 15
	templateValue = 18
)

// optional is a protobuf number that may be absent, since 0 is a valid alias, seq and value.
type optional struct {
	value uint64
	set   bool
}

type payload struct {
	sent    optional
	seq     optional
	metrics []metric
}

type metric struct {
	name                        string
	alias, measured             optional
	datatype                    uint64
	historical, transient, null bool
	// quality is the text of the Quality property, if there is one.
	quality string
	value   field
	// members are those of a template instance.
	members []metric
}

// field is one protobuf field: a number or a run of bytes.
type field struct {
	number protowire.Number
	wire   protowire.Type
	bits   uint64
	bytes  []byte
}

const (
	varint  = protowire.VarintType
	chunk   = protowire.BytesType
	fixed32 = protowire.Fixed32Type
	fixed64 = protowire.Fixed64Type
)

// wireTypes gives the encoding of each field of a message that is read.
type wireTypes map[protowire.Number]protowire.Type

var (
	payloadWires = wireTypes{1: varint, 2: chunk, 3: varint, 4: chunk, 5: chunk}
	metricWires  = wireTypes{
		1: chunk, 2: varint, 3: varint, 4: varint, 5: varint, 6: varint, 7: varint, 9: chunk,
		intValue: varint, longValue: varint, floatValue: fixed32, doubleValue: fixed64,
		booleanValue: varint, stringValue: chunk, templateValue: chunk,
	}
	propertySetWires = wireTypes{1: chunk, 2: chunk}
	propertyWires    = wireTypes{3: varint, 4: varint, 7: varint, 8: chunk}
	templateWires    = wireTypes{2: chunk, 5: varint}
)

var errNotProtobuf = errors.New("the payload is not a Sparkplug B protobuf message")

// each visits the fields that w lists, and skips the others.
func (w wireTypes) each(b []byte, visit func(field) error) error {
	for len(b) > 0 {
		var f field
		var n int
		if f.number, f.wire, n = protowire.ConsumeTag(b); n < 0 {
			return errNotProtobuf
		}
		switch b = b[n:]; f.wire {
		case varint:
			f.bits, n = protowire.ConsumeVarint(b)
		case fixed64:
			f.bits, n = protowire.ConsumeFixed64(b)
		case fixed32:
			var bits uint32
			bits, n = protowire.ConsumeFixed32(b)
			f.bits = uint64(bits)
		case chunk:
			f.bytes, n = protowire.ConsumeBytes(b)
		default:
			n = -1
		}
		want, known := w[f.number]
		if n < 0 || (known && want != f.wire) {
			return errNotProtobuf
		}
		if b = b[n:]; known {
			if err := visit(f); err != nil {
				return err
			}
		}
	}
	return nil
}

// parser counts the metrics of one message.
type parser struct {
	metrics  int
	inflated bool
}

func parsePayload(b []byte) (payload, error) {
	if len(b) == 0 {
		return payload{}, errors.New("the payload is empty")
	}
	return new(parser).payload(b)
}

func (ps *parser) payload(b []byte) (p payload, err error) {
	var uuid, body []byte
	err = payloadWires.each(b, func(f field) (err error) {
		switch f.number {
		case 1:
			p.sent = optional{f.bits, true}
		case 2:
			p.metrics, err = ps.appendMetric(p.metrics, f.bytes, 0)
		case 3:
			p.seq = optional{f.bits, true}
		case 4:
			uuid = f.bytes
		case 5:
			body = f.bytes
		}
		return err
	})
	if err != nil || string(uuid) != "SPBV1.0_COMPRESSED" || ps.inflated {
		return p, err
	}
	if body, err = inflate(body); err != nil {
		return p, fmt.Errorf("the compressed payload is unreadable: %w", err)
	}
	ps.inflated = true
	inner, err := ps.payload(body)
	if !inner.seq.set {
		inner.seq = p.seq
	}
	return inner, err
}

// inflate undoes the GZIP or DEFLATE compression that Eclipse Tahu's clients offer.
func inflate(body []byte) (b []byte, err error) {
	var r io.Reader
	if bytes.HasPrefix(body, []byte{0x1f, 0x8b}) {
		r, err = gzip.NewReader(bytes.NewReader(body))
	} else {
		r, err = zlib.NewReader(bytes.NewReader(body))
	}
	if err != nil {
		return nil, err
	}
	if b, err = io.ReadAll(io.LimitReader(r, maxInflated+1)); len(b) > maxInflated {
		return nil, errors.New("it unpacks to more than 8 MiB")
	}
	return b, err
}

func (ps *parser) appendMetric(metrics []metric, b []byte, depth int) ([]metric, error) {
	if ps.metrics++; ps.metrics > maxMetrics {
		return nil, fmt.Errorf("the payload has more than %d metrics", maxMetrics)
	}
	if depth > maxNesting {
		return nil, fmt.Errorf("templates are nested more than %d deep", maxNesting)
	}
	var m metric
	err := metricWires.each(b, func(f field) (err error) {
		switch f.number {
		case 1:
			m.name = strings.ToValidUTF8(string(f.bytes), "\uFFFD")
		case 2:
			m.alias = optional{f.bits, true}
		case 3:
			m.measured = optional{f.bits, true}
		case 4:
			m.datatype = f.bits
		case 5:
			m.historical = f.bits != 0
		case 6:
			m.transient = f.bits != 0
		case 7:
			m.null = f.bits != 0
		case 9:
			m.quality, err = parseQuality(f.bytes)
		case templateValue:
			m.members, err = ps.members(f.bytes, depth+1)
			m.value = f
		default:
			m.value = f
		}
		return err
	})
	return append(metrics, m), err
}

// members returns the metrics of a template instance, and none for a definition.
func (ps *parser) members(b []byte, depth int) (members []metric, err error) {
	definition := false
	err = templateWires.each(b, func(f field) (err error) {
		if f.number == 2 {
			members, err = ps.appendMetric(members, f.bytes, depth)
		} else {
			definition = f.bits != 0
		}
		return err
	})
	if definition {
		return nil, err
	}
	return members, err
}

func parseQuality(b []byte) (quality string, err error) {
	// Keys and values are two lists in the same order.
	keys, wanted := 0, -1
	var values [][]byte
	err = propertySetWires.each(b, func(f field) error {
		if f.number == 2 {
			values = append(values, f.bytes)
		} else if keys++; bytes.EqualFold(f.bytes, []byte("Quality")) {
			wanted = keys - 1
		}
		return nil
	})
	if err != nil || wanted < 0 || wanted >= len(values) {
		return "", err
	}
	err = propertyWires.each(values[wanted], func(f field) error {
		if quality = strconv.Itoa(int(int32(f.bits))); f.wire == chunk {
			quality = string(f.bytes)
		}
		return nil
	})
	return quality, err
}

// text returns the metric's value, or false if it has none. Encoders differ in
// how far they extend a negative number's sign, so it is cut to the declared width.
func (m *metric) text(datatype uint64) (string, bool) {
	if m.null {
		return "", false
	}
	switch bits := m.value.bits; m.value.number {
	case intValue, longValue:
		if datatype < typeInt8 || datatype > typeInt64 {
			return strconv.FormatUint(bits, 10), true
		}
		unused := 64 - 8<<(datatype-typeInt8)
		return strconv.FormatInt(int64(bits)<<unused>>unused, 10), true
	case floatValue:
		return strconv.FormatFloat(float64(math.Float32frombits(uint32(bits))), 'g', -1, 32), true
	case doubleValue:
		return strconv.FormatFloat(math.Float64frombits(bits), 'g', -1, 64), true
	case booleanValue:
		return strconv.FormatBool(bits != 0), true
	case stringValue:
		return string(m.value.bytes), true
	}
	return "", false
}

// time returns the zero time for a timestamp that is absent.
func (o optional) time() time.Time {
	if !o.set {
		return time.Time{}
	}
	const year9999 = 253370764800000
	return time.UnixMilli(int64(min(o.value, year9999))).UTC()
}

func appendNumber(b []byte, field protowire.Number, v uint64) []byte {
	return protowire.AppendVarint(protowire.AppendTag(b, field, varint), v)
}

func appendChunk(b []byte, field protowire.Number, v []byte) []byte {
	return protowire.AppendBytes(protowire.AppendTag(b, field, chunk), v)
}

// rebirthRequest encodes the command that asks a node to repeat its births.
func rebirthRequest(now time.Time) []byte {
	millis := uint64(now.UnixMilli())
	m := appendChunk(nil, 1, []byte("Node Control/Rebirth"))
	m = appendNumber(m, 3, millis)
	m = appendNumber(m, 4, typeBoolean)
	m = appendNumber(m, booleanValue, 1)
	return appendChunk(appendNumber(nil, 1, millis), 2, m)
}
