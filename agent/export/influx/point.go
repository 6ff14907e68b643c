package influx

import (
	"math"
	"strings"
	"time"
	"unicode"

	"github.com/influxdata/influxdb-client-go/v2/api/write"
)

// withdrawn overwrites a number that was written and is no longer known.
// The write call can neither delete a field nor make it null.
const withdrawn = -1.0

// point builds one line. Its methods fix each field's type, which InfluxDB never lets change.
type point struct{ p *write.Point }

// newPoint takes its tags as names and values in turn, sorted by name. It leaves out an empty one.
func newPoint(measurement string, at time.Time, tags ...string) point {
	p := write.NewPointWithMeasurement(measurement).SetTime(at)
	for i := 0; i < len(tags); i += 2 {
		if tags[i+1] != "" {
			p.AddTag(tags[i], tagValue(tags[i+1]))
		}
	}
	return point{p}
}

// number leaves out NaN and infinities, which would spoil the whole line.
func (p point) number(name string, value float64) {
	if !math.IsNaN(value) && !math.IsInf(value, 0) {
		p.p.AddField(name, value)
	}
}

func (p point) optional(name string, value *float64) {
	if value != nil {
		p.number(name, *value)
	}
}

func (p point) integer(name string, value int) { p.p.AddField(name, int64(value)) }
func (p point) flag(name string, value bool)   { p.p.AddField(name, value) }
func (p point) text(name, value string)        { p.p.AddField(name, oneLine(value)) }

// word leaves out an empty text.
func (p point) word(name, value string) {
	if value != "" {
		p.text(name, value)
	}
}

// timestamp writes seconds since 1970.
func (p point) timestamp(name string, t time.Time) { p.p.AddField(name, t.Unix()) }

func (p point) line() string {
	var line strings.Builder
	write.PointToLineProtocolBuffer(p.p, &line, time.Nanosecond)
	return strings.TrimSuffix(line.String(), "\n")
}

// oneLine turns control characters into spaces, so that a line break always ends a point.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}

// A backslash before one of these has no spelling that all servers read alike, so a look-alike takes its place.
var unsafeBackslashes = strings.NewReplacer(`\\`, "\u29f5\u29f5", `\ `, "\u29f5 ", `\,`, "\u29f5,", `\=`, "\u29f5=")

func tagValue(name string) string {
	if name = oneLine(name); strings.Contains(name, `\`) {
		return strings.TrimSuffix(unsafeBackslashes.Replace(name+" "), " ")
	}
	return name
}
