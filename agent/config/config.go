// Package config reads and checks the agent's settings.
package config

import (
	"log/slog"
	"time"

	"gridrel/agent/export/influx"
	"gridrel/agent/web"
	"gridrel/collectors/mqtt"
	"gridrel/collectors/table"
	"gridrel/model/markov"
	"gridrel/model/rates"
)

// Config is the settings file. Load returns it checked, with its paths resolved.
type Config struct {
	DataDir  string   `yaml:"data_dir"`
	Timezone Timezone `yaml:"timezone"`
	Schedule Schedule `yaml:"schedule"`
	Log      Log      `yaml:"log"`

	HTTP     web.Config    `yaml:"http"`
	MQTT     mqtt.Config   `yaml:"mqtt"`
	InfluxDB influx.Config `yaml:"influxdb"`

	Networks []Network `yaml:"networks"`
	// Catalogue is a table that replaces default rates and times.
	Catalogue string `yaml:"catalogue"`
	// ObservedSince is since when every trip has reached gridrel. Unset, it is the journal's creation.
	ObservedSince LocalTime `yaml:"observed_since"`
	// MaxSilence is the longest gap between a feeder's messages that counts as watched, or 0 for any.
	MaxSilence time.Duration  `yaml:"max_silence"`
	Rates      rates.Options  `yaml:"rates"`
	Forecast   rates.Forecast `yaml:"forecast"`
	// NotLearnedCauses are causes, such as load shedding, whose outages are observed but change no rate.
	NotLearnedCauses []string     `yaml:"not_learned_causes"`
	Limits           rates.Limits `yaml:"limits"`
	// Feeders, Areas and System start from Limits, and Transformers from TransformerDefaults.
	Areas               []Area         `yaml:"areas"`
	System              System         `yaml:"system"`
	Aliases             []Alias        `yaml:"aliases"`
	Feeders             []Feeder       `yaml:"feeders"`
	TransformerDefaults markov.Options `yaml:"transformer_defaults"`
	Transformers        []Transformer  `yaml:"transformers"`
	// MaxTransformers bounds the units that are assessed without being listed in Transformers.
	MaxTransformers int `yaml:"max_transformers"`

	// CompactAfter is the age at which repeats and heartbeats are merged, or 0 for never.
	CompactAfter time.Duration `yaml:"compact_after"`
	Shard        Shard         `yaml:"shard"`

	// File is where the settings came from.
	File string `yaml:"-"`
}

// Log says what is written to standard error.
type Log struct {
	Level slog.Level `yaml:"level"`
	// Format is "text" or "json".
	Format string `yaml:"format"`
}

// Network is a network table or an OpenDSS model. Its path alone will do in the file.
type Network struct {
	File string `yaml:"file"`
	// Method is "cutset" for a network with closed loops, and otherwise "rnea" or empty.
	Method  string        `yaml:"method"`
	Reading table.Options `yaml:",inline"`
}

func (*Network) mainKey() string { return "file" }

// Feeder is what one feeder has of its own.
type Feeder struct {
	ID     string       `yaml:"id"`
	Limits rates.Limits `yaml:"limits"`
	// Area, and Since, the day it entered service, replace what a feeder list says.
	Area  string    `yaml:"area"`
	Since LocalTime `yaml:"since"`
}

// Area is what one area has of its own.
type Area struct {
	ID     string       `yaml:"id"`
	Limits rates.Limits `yaml:"limits"`
}

// System is what the utility as a whole has of its own.
type System struct {
	Limits rates.Limits `yaml:"limits"`
}

// Alias gives a feeder, or one of its devices, the history that the journal has under a former name.
type Alias struct {
	Feeder string `yaml:"feeder"`
	// Device is empty if it is the feeder that was renamed.
	Device string `yaml:"device"`
	Was    string `yaml:"was"`
}

// AreaLimits returns the limits of an area.
func (c *Config) AreaLimits(id string) rates.Limits {
	for _, a := range c.Areas {
		if a.ID == id {
			return a.Limits
		}
	}
	return c.Limits
}

// Transformer is what one unit has of its own.
type Transformer struct {
	ID      string         `yaml:"id"`
	Options markov.Options `yaml:",inline"`
}

func defaults() Config {
	return Config{
		DataDir:             "data",
		Schedule:            "*/5 * * * *",
		Log:                 Log{Format: "text"},
		HTTP:                web.DefaultConfig(),
		MQTT:                mqtt.DefaultConfig(),
		InfluxDB:            influx.DefaultConfig(),
		Rates:               rates.DefaultOptions(),
		Forecast:            rates.DefaultForecast(),
		Limits:              rates.DefaultLimits(),
		System:              System{Limits: rates.DefaultLimits()},
		TransformerDefaults: markov.DefaultOptions(),
		MaxTransformers:     5000,
		CompactAfter:        time.Hour,
	}
}
