package sparkplug

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"gridrel/collectors/internal/point"
)

// Point says what the metrics that it matches mean. It is matched against
// "<group>/<node>/<device>/<metric>", or "<group>/<node>/<metric>" for a node's own metric.
type Point = point.Point

// Config is the mqtt.sparkplug block of the settings.
type Config struct {
	// Groups are the group ids to listen to; "+" is all of them. With none, Sparkplug is off.
	Groups []string `yaml:"groups"`
	// Points come before the default naming.
	Points []Point `yaml:"points"`
	// QualityScheme judges the Quality property. Ignition needs its own.
	QualityScheme string `yaml:"quality_scheme"`
	// Gather is how close together gases must be to be one sample.
	Gather time.Duration `yaml:"gather"`
	// TrustAliasesFor is the longest absence of ours after which a node's
	// remembered aliases are still used, although some of its messages were missed.
	TrustAliasesFor time.Duration `yaml:"trust_aliases_for"`

	// RequestRebirth allows the one command that is ever sent to a node: to repeat its births.
	RequestRebirth bool `yaml:"request_rebirth"`
	// HostID, if set, is announced on spBv1.0/STATE. It must not be the SCADA host's.
	HostID string `yaml:"host_id"`
}

// DefaultConfig has no groups, and publishes nothing.
func DefaultConfig() Config {
	return Config{QualityScheme: "sparkplug", Gather: point.DefaultGather, TrustAliasesFor: 15 * time.Minute}
}

// Validate lists every error, each with its key.
func (c *Config) Validate() error {
	_, _, err := c.compile()
	return err
}

func (c *Config) compile() (*point.Rules, point.Scheme, error) {
	var errs []error
	check := func(key string, err error) {
		if err != nil {
			errs = append(errs, fmt.Errorf("mqtt.sparkplug.%s: %w", key, err))
		}
	}
	for _, group := range c.Groups {
		if group == "" || (group != "+" && strings.ContainsAny(group, "/+#")) {
			check("groups", fmt.Errorf("%q is neither a group id nor +", group))
		}
	}
	if len(c.Groups) == 0 && (len(c.Points) > 0 || c.RequestRebirth || c.HostID != "") {
		check("groups", errors.New("is missing, so the other keys have no effect"))
	}
	if strings.ContainsAny(c.HostID, "/+#") {
		check("host_id", fmt.Errorf("%q has one of / + #", c.HostID))
	}
	if c.TrustAliasesFor < 0 {
		check("trust_aliases_for", errors.New("is negative"))
	}
	for i, p := range c.Points {
		if p.Value != "" {
			check(fmt.Sprintf("points[%d].value", i), errors.New("is a JSON path, and a metric has one value"))
		}
	}
	check("gather", point.CheckGather(c.Gather))
	scheme, err := point.QualityScheme(c.QualityScheme)
	check("quality_scheme", err)
	rules, err := point.Compile("mqtt.sparkplug.points", c.Points, nil)
	point.FindPhases(rules)
	return rules, scheme, errors.Join(append(errs, err)...)
}
