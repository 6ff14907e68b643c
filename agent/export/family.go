package export

import (
	"math"
	"strings"
	"time"

	dto "github.com/prometheus/client_model/go"
)

// gauge describes one gauge of an asset of type T, or a counter if its name ends in _total.
type gauge[T any] struct {
	name, help string
	// add adds the asset's series, if it has any.
	add func(*family, *T)
}

// family collects the series of one gauge. Its memory is reused for the next.
type family struct {
	// asset is nil for the system, which has no label.
	asset  *dto.LabelPair
	series []series
}

type series struct {
	value  float64
	labels [3]*dto.LabelPair
	count  int
}

func label(name, value string) *dto.LabelPair { return &dto.LabelPair{Name: &name, Value: &value} }

// number adds a series with the asset's label and up to two more. NaN and infinities are not figures, and add none.
func (f *family) number(value float64, labels ...*dto.LabelPair) {
	if math.IsNaN(value) || math.IsInf(value, 0) {
		return
	}
	s := series{value: value, count: len(labels)}
	if f.asset == nil {
		copy(s.labels[:], labels)
		f.series = append(f.series, s)
		return
	}
	s.count++
	// Labels go out sorted by name, as the registry sends them.
	at := 0
	for at < len(labels) && labels[at].GetName() < f.asset.GetName() {
		at++
	}
	copy(s.labels[:], labels[:at])
	s.labels[at] = f.asset
	copy(s.labels[at+1:], labels[at:])
	f.series = append(f.series, s)
}

func (f *family) count(n int, labels ...*dto.LabelPair) { f.number(float64(n), labels...) }

func (f *family) optional(value *float64, labels ...*dto.LabelPair) {
	if value != nil {
		f.number(*value, labels...)
	}
}

// seconds adds a value that is given in hours.
func (f *family) seconds(hours *float64, labels ...*dto.LabelPair) {
	if hours != nil {
		f.number(*hours*3600, labels...)
	}
}

func (f *family) timestamp(t *time.Time, labels ...*dto.LabelPair) {
	if t != nil {
		f.number(unixSeconds(*t), labels...)
	}
}

// info adds a 1 with a label, unless that is empty.
func (f *family) info(name, value string) {
	if value != "" {
		f.number(1, label(name, value))
	}
}

func (f *family) flag(set *bool) {
	if set != nil {
		f.number(oneIf(*set))
	}
}

func unixSeconds(t time.Time) float64 { return float64(t.UnixMilli()) / 1000 }

func oneIf(set bool) float64 {
	if set {
		return 1
	}
	return 0
}

// messages holds the protocol buffers of one family at a time.
type messages struct {
	metrics  []dto.Metric
	gauges   []dto.Gauge
	pointers []*dto.Metric
}

// of returns a message that is valid until the next call.
func (m *messages) of(name, help string, all []series) *dto.MetricFamily {
	if n := len(all); n > len(m.metrics) {
		m.metrics, m.gauges, m.pointers = make([]dto.Metric, n), make([]dto.Gauge, n), make([]*dto.Metric, n)
	}
	kind := dto.MetricType_GAUGE
	if strings.HasSuffix(name, "_total") {
		kind = dto.MetricType_COUNTER
	}
	for i := range all {
		metric := &m.metrics[i]
		m.gauges[i].Value = &all[i].value
		metric.Label, metric.Gauge, metric.Counter = all[i].labels[:all[i].count], &m.gauges[i], nil
		if kind == dto.MetricType_COUNTER {
			metric.Gauge, metric.Counter = nil, &dto.Counter{Value: &all[i].value}
		}
		m.pointers[i] = metric
	}
	return &dto.MetricFamily{Name: &name, Help: &help, Type: &kind, Metric: m.pointers[:len(all)]}
}
