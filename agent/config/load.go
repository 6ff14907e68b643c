package config

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"reflect"
	"slices"

	common "github.com/prometheus/common/config"
	"go.yaml.in/yaml/v3"

	"gridrel/model/event"
	"gridrel/model/rates"
)

// Load reads a settings file. Its error lists every mistake, each with its line.
func Load(path string) (*Config, error) {
	root, err := parse(path)
	if err != nil {
		return nil, err
	}
	c := defaults()
	c.File = path
	// The first reading finds the defaults that the lists' items start from in the second.
	var d decoder
	for range 2 {
		c.System.Limits = c.Limits
		d = decoder{file: path, lines: map[string]int{}, budget: maxNodes, items: map[reflect.Type]reflect.Value{
			reflect.TypeFor[Feeder]():      reflect.ValueOf(Feeder{Limits: c.Limits}),
			reflect.TypeFor[Area]():        reflect.ValueOf(Area{Limits: c.Limits}),
			reflect.TypeFor[Transformer](): reflect.ValueOf(Transformer{Options: c.TransformerDefaults}),
		}}
		if root != nil {
			d.value("", root, reflect.ValueOf(&c).Elem())
		}
	}
	c.setDirectory(filepath.Dir(path))
	c.validate(&d)
	if err := d.err(); err != nil {
		return nil, err
	}
	return &c, nil
}

// parse returns the file's top mapping, or nil for an empty file.
func parse(path string) (*yaml.Node, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("settings: %w", err)
	}
	if err := checkEncoding(text); err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	var document, another yaml.Node
	stream := yaml.NewDecoder(bytes.NewReader(text))
	if err := stream.Decode(&document); errors.Is(err, io.EOF) {
		return nil, nil
	} else if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	if err := stream.Decode(&another); !errors.Is(err, io.EOF) {
		return nil, fmt.Errorf("%s: a second document follows a line of ---, and would not be read", path)
	}
	root := document.Content[0]
	if root.Kind != yaml.MappingNode && root.ShortTag() != "!!null" {
		return nil, fmt.Errorf("%s: line %d: the settings must be lines of key: value", path, root.Line)
	}
	return root, nil
}

func (c *Config) setDirectory(dir string) {
	c.DataDir = common.JoinDir(dir, c.DataDir)
	c.Catalogue = common.JoinDir(dir, c.Catalogue)
	for i := range c.Networks {
		c.Networks[i].File = common.JoinDir(dir, c.Networks[i].File)
	}
	c.HTTP.SetDirectory(dir)
	c.MQTT.SetDirectory(dir)
	c.InfluxDB.SetDirectory(dir)
}

func (c *Config) validate(d *decoder) {
	require := func(ok bool, format string, args ...any) {
		if !ok {
			d.check("", fmt.Errorf(format, args...))
		}
	}
	require(c.DataDir != "", "data_dir is empty")
	require(c.Log.Format == "text" || c.Log.Format == "json", "log.format is %q, want text or json", c.Log.Format)
	require(c.MaxSilence >= 0, "max_silence is negative")
	require(c.CompactAfter >= 0, "compact_after is negative")
	require(c.MaxTransformers >= 0, "max_transformers is negative")
	_, err := c.Schedule.Parse()
	require(err == nil, "schedule: %w", err)

	d.check("http", c.HTTP.Validate())
	d.check("mqtt", c.MQTT.Validate())
	d.check("influxdb", c.InfluxDB.Validate())
	d.check("rates", c.Rates.Validate())
	d.check("forecast", c.Forecast.Validate())
	d.check("shard", c.Shard.validate())
	for i, n := range c.Networks {
		key := fmt.Sprintf("networks[%d]", i)
		require(n.File != "", "%s.file is missing", key)
		require(slices.Contains([]string{"", "rnea", "cutset"}, n.Method), "%s.method is %q, want rnea or cutset", key, n.Method)
		d.check(key, n.Reading.Validate())
	}

	c.validateItems(d)
	c.validateAliases(d)
}

func (c *Config) validateItems(d *decoder) {
	// An item inherits the errors of its defaults, so it is checked only if they are valid.
	limitsErr, optionsErr := c.Limits.Validate(), c.TransformerDefaults.Validate()
	d.check("limits", limitsErr)
	d.check("transformer_defaults", optionsErr)
	checkLimits := func(key string, limits rates.Limits) {
		if limitsErr == nil {
			d.check(key+".limits", limits.Validate())
		}
	}
	feeders, transformers := idChecker(d, "feeders"), idChecker(d, "transformers")
	for i, f := range c.Feeders {
		key := feeders(i, f.ID)
		checkLimits(key, f.Limits)
		if err := event.CheckID(f.Area); f.Area != "" && err != nil {
			d.check(key, fmt.Errorf("area: %w", err))
		}
	}
	areas := idChecker(d, "areas")
	for i, a := range c.Areas {
		checkLimits(areas(i, a.ID), a.Limits)
	}
	checkLimits("system", c.System.Limits)
	for i, t := range c.Transformers {
		key := transformers(i, t.ID)
		if optionsErr == nil {
			d.check(key, t.Options.Validate())
		}
	}
}

func (c *Config) validateAliases(d *decoder) {
	type formerName struct{ feeder, device string }
	seen := map[formerName]bool{}
	for i, a := range c.Aliases {
		key, former := fmt.Sprintf("aliases[%d]", i), formerName{feeder: a.Was}
		if a.Device != "" {
			former = formerName{a.Feeder, a.Was}
		}
		if err := event.CheckID(a.Feeder); err != nil {
			d.check(key, fmt.Errorf("feeder: %w", err))
		}
		if err := event.CheckID(a.Was); err != nil {
			d.check(key, fmt.Errorf("was: %w", err))
		} else if seen[former] {
			d.check(key, fmt.Errorf("was: %q is listed twice", a.Was))
		}
		seen[former] = true
	}
}

// idChecker returns a function that checks the id of each item of a list in turn, and gives the item's key.
func idChecker(d *decoder, list string) func(i int, id string) string {
	seen := map[string]bool{}
	return func(i int, id string) string {
		key := fmt.Sprintf("%s[%d]", list, i)
		if err := event.CheckID(id); err != nil {
			d.check(key, fmt.Errorf("id: %w", err))
		} else if seen[id] {
			d.check(key, fmt.Errorf("id: %q is listed twice", id))
		}
		seen[id] = true
		return key
	}
}
