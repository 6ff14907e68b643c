package mqtt

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"gridrel/collectors/internal/point"
)

// Point says what the tags that it matches mean.
type Point = point.Point

// Mapping reads a gateway's own format. A message holds items; each item is one tag's
// name, value, time and quality; and the points say what each tag means.
//
// Paths are GJSON paths within an item. One that begins with "$." starts from the top of the message.
type Mapping struct {
	// Topic is an MQTT filter whose levels may hold placeholders such as {feeder}.
	Topic string `yaml:"topic"`
	// Preset is kepware, ignition or fledgepower. It fills the keys that are left out.
	Preset string `yaml:"preset"`

	// Items is the path of an array of items, or of an object whose keys are the tags' names; "$" is the whole message.
	// Without it, the message is one item, or an array of them.
	Items string `yaml:"items"`
	// Name holds the paths of the parts of a tag's name, which are joined by dots.
	// Without it, the name is the levels that the topic's # matched, or else the whole topic.
	Name List `yaml:"name"`
	// Value is the path of the value. Without it, the item itself is the value.
	Value string `yaml:"value"`
	// Fields gives placeholders their values from paths. Those named planned and cause describe an opening.
	Fields map[string]string `yaml:"fields"`

	// Time is the path of the tag's time. Without it, the time of arrival is used.
	Time string `yaml:"time"`
	// Sent is the path of the time of sending, by which a repeat of an old value shows that the feed is alive.
	Sent string `yaml:"sent"`
	// TimeFormat is auto, s, ms, us, ns or a Go time layout.
	TimeFormat string `yaml:"time_format"`
	// Timezone replaces the agent's for times that name no zone. For fledgepower it is that of the devices' clocks.
	Timezone string `yaml:"timezone"`

	// Quality is the path of the quality, which is judged by QualityScheme or is one of the Good words.
	Quality       string `yaml:"quality"`
	QualityScheme string `yaml:"quality_scheme"`
	Good          List   `yaml:"good"`
	// Optional lists which of time and quality an item may lack.
	Optional List `yaml:"optional"`

	// Gather is how close together gases must be to be one sample. It defaults to a minute.
	Gather *time.Duration `yaml:"gather"`
	Points []Point        `yaml:"points"`
}

const (
	ignitionPreset = "ignition"
	fledgePreset   = "fledgepower"
)

var presets = map[string]Mapping{
	"kepware":      {Topic: "iotgateway", Items: "values", Name: List{"id"}, Value: "v", Time: "t", Sent: "$.timestamp", Quality: "q", QualityScheme: "boolean"},
	ignitionPreset: {Topic: "unsAv1.0/#", Value: "value", Time: "timestamp", Quality: "qualityCode", QualityScheme: "ignition"},
	fledgePreset:   {},
}

// withDefaults fills the keys that m leaves out from preset.
func (m Mapping) withDefaults(preset Mapping) Mapping {
	m.Topic = cmp.Or(m.Topic, preset.Topic)
	m.Items = cmp.Or(m.Items, preset.Items)
	m.Value = cmp.Or(m.Value, preset.Value)
	m.Time = cmp.Or(m.Time, preset.Time)
	m.Sent = cmp.Or(m.Sent, preset.Sent)
	m.Quality = cmp.Or(m.Quality, preset.Quality)
	if m.Good == nil {
		m.QualityScheme = cmp.Or(m.QualityScheme, preset.QualityScheme)
	}
	if m.Name == nil {
		m.Name = preset.Name
	}
	return m
}

// mapper is a checked Mapping.
type mapper struct {
	Mapping
	key     string
	topic   *point.Pattern
	filter  string
	rules   *point.Rules
	clock   point.Clock
	scheme  point.Scheme
	gather  time.Duration
	rawText bool
}

func newMapper(key string, mapping Mapping, zone *time.Location) (*mapper, error) {
	var errs []error
	check := func(field string, err error) {
		if err != nil {
			errs = append(errs, fmt.Errorf("%s.%s: %w", key, field, err))
		}
	}
	preset, known := presets[mapping.Preset]
	if !known && mapping.Preset != "" {
		check("preset", fmt.Errorf("%q is not one of %s", mapping.Preset, point.Choices(presets)))
	}
	m := &mapper{Mapping: mapping.withDefaults(preset), key: key, gather: point.DefaultGather}
	m.clock = point.Clock{Format: m.TimeFormat, Zone: zone}
	check("time_format", point.CheckTimeFormat(m.TimeFormat))
	var err error
	if m.Timezone != "" {
		m.clock.Zone, err = time.LoadLocation(m.Timezone)
		check("timezone", err)
	}
	if m.Gather != nil {
		m.gather = *m.Gather
		check("gather", point.CheckGather(m.gather))
	}
	check("quality_scheme", m.chooseScheme())
	for _, name := range m.Optional {
		if name != "time" && name != "quality" {
			check("optional", fmt.Errorf("%q is not time or quality", name))
		}
	}
	ownPaths := slices.ContainsFunc(m.Points, func(p Point) bool { return p.Value != "" })
	itemPaths := ownPaths || len(m.Name) > 0 || m.Value+m.Time+m.Quality != ""
	if m.Preset == fledgePreset && itemPaths {
		check("preset", errors.New("fledgepower finds the name, value, time and quality itself"))
	}
	m.rawText = !itemPaths && m.Preset+m.Items+m.Sent == "" && len(m.Fields) == 0
	if len(m.Points) == 0 {
		m.Points = []Point{{}}
	}

	if m.topic, m.filter, err = point.TopicPattern(m.Topic); err != nil {
		check("topic", err)
		return m, errors.Join(errs...)
	}
	if strings.HasPrefix(m.filter, "spBv1.0/") {
		check("topic", errors.New("Sparkplug B is read through mqtt.sparkplug")) //nolint:staticcheck // A proper noun.
	}
	m.rules, err = point.Compile(key+".points", m.Points, slices.AppendSeq(slices.Clone(m.topic.Names()), maps.Keys(m.Fields)))
	switch {
	case len(m.Name) > 0:
	case m.Items != "":
		m.rules.Names = "*"
	default:
		m.rules.Names = m.Topic
	}
	return m, errors.Join(append(errs, err)...)
}

func (m *mapper) chooseScheme() (err error) {
	switch hasScheme, hasWords := m.QualityScheme != "", len(m.Good) > 0; {
	case m.Quality == "" && (hasScheme || hasWords):
		return errors.New("needs quality, the path of the quality")
	case m.Quality != "" && hasScheme == hasWords:
		return errors.New("give this or good, to say how to judge the quality: the same code is good in one protocol and bad in another")
	case hasScheme:
		m.scheme, err = point.QualityScheme(m.QualityScheme)
	}
	return err
}
