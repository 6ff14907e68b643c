package config

import (
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"

	"gridrel/internal/testkit/testenv"
	"gridrel/model/markov"
	"gridrel/model/rates"
)

func load(t *testing.T, text string) (*Config, error) {
	t.Helper()
	return Load(testenv.WriteFile(t, t.TempDir(), "c.yaml", text))
}

func mustLoad(t *testing.T, text string) *Config {
	t.Helper()
	c, err := load(t, text)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestEveryKeyHasADefault(t *testing.T) {
	for _, text := range []string{"", "# nothing\n", "---\n", "\ufeffmqtt:\r\nnetworks:\r\n"} {
		c := mustLoad(t, text)
		if c.DataDir != filepath.Join(filepath.Dir(c.File), "data") || c.Limits != rates.DefaultLimits() ||
			c.Timezone.Location() != time.UTC || !c.MQTT.UsesEmbedded() || c.InfluxDB.Enabled() {
			t.Errorf("%q: %+v", text, c)
		}
	}
}

func TestValuesAreRead(t *testing.T) {
	t.Setenv("TOKEN", `a: "b" #c`)
	t.Setenv("DAYS", "730")
	c := mustLoad(t, `
transformers:
  - &old {id: 007, limits: ieee-1991, gas_limits: {h2: [200, 800, 2000]}}
  - {<<: *old, id: T2, dwell_days: 3}
  - {id: T3}
transformer_defaults: {estimator: mean-sojourn, gas_limits: {co: [500, 600, 1500]}}
feeders: [{id: F1, limits: {saifi: 1}}]
limits: {saidi_h: 5}
timezone: Asia/Jakarta
observed_since: 2023-01-01
max_silence: 2d
log: {level: debug}
networks: [a.csv, {file: ring.csv, method: cutset, decimal: comma}]
rates:
  window_days: ${DAYS}
influxdb:
  url: http://127.0.0.1:8086
  token: ${TOKEN} # ${NOT_SET}
  org: $${kept}
`)
	units := c.Transformers
	for what, ok := range map[string]bool{
		"an id that looks like a number": units[0].ID == "007",
		"defaults given after the list":  units[0].Options.Estimator == markov.MeanSojourn && len(units[0].Options.GasLimits) == 2,
		"a merged item":                  units[1].ID == "T2" && units[1].Options.Limits == "ieee-1991" && units[1].Options.DwellDays == 3,
		"no leak between units":          len(units[2].Options.GasLimits) == 1 && len(c.TransformerDefaults.GasLimits) == 1,
		"a feeder's other limit":         c.Feeders[0].Limits == rates.Limits{SAIFI: 1, SAIDIHours: 5},
		"a date in the zone":             c.ObservedSince.In(c.Timezone.Location()).Equal(time.Date(2022, 12, 31, 17, 0, 0, 0, time.UTC)),
		"days":                           c.MaxSilence == 48*time.Hour && c.Rates.WindowDays == 730,
		"log":                            c.Log.Level == slog.LevelDebug,
		"networks":                       c.Networks[0].File == filepath.Join(filepath.Dir(c.File), "a.csv") && c.Networks[1].Reading.Decimal == "comma",
		"the environment":                string(c.InfluxDB.Token) == `a: "b" #c` && c.InfluxDB.Org == "${kept}",
	} {
		if !ok {
			t.Errorf("%s: %+v", what, c)
		}
	}
}

func TestBadSettingsAreNamedWithTheirLine(t *testing.T) {
	for text, want := range map[string]string{
		"\nnetwork: [a.csv]":                        `c.yaml: line 2: unknown key "network"; the keys here are aliases, areas, catalogue,`,
		"mqtt:\n  tls:\n    ca_fle: x":              `line 3: unknown key "mqtt.tls.ca_fle"`,
		"transformers:\n- {id: T, limit: x}":        `line 2: unknown key "transformers[0].limit"`,
		"transformers:\n- id: T\n  estimator: best": `line 3: transformers[0].estimator: "best" is not an estimator`,
		"transformers: [{id: T}, {id: T}]":          `transformers[1].id: "T" is listed twice`,
		"feeders: [{limits: {saifi: 1}}]":           `feeders[0].id: the name is empty`,
		"timezone: UTC\ntimezone: UTC":              `line 2: timezone is set twice, first on line 1`,
		"timezone: Jakarta":                         `line 1: timezone: "Jakarta" is not a zone`,
		"observed_since: 01/02/2023":                `line 1: observed_since: "01/02/2023" is not a time such as`,
		"max_silence: 60":                           `line 1: max_silence must be a duration with its unit`,
		"max_silence: -1h":                          `line 1: max_silence is negative`,
		"rates:\n  window_days: 2.5":                `line 2: rates.window_days must be a whole number`,
		"rates:\n  prior_events: -1":                `line 2: rates.prior_events is -1`,
		"limits:\n  saifi: 2,4":                     `line 2: limits.saifi must be a number, with a decimal point`,
		"limits:\n  saifi: .nan":                    `line 2: limits.saifi is NaN`,
		"networks: a.csv":                           `line 1: networks must be a list`,
		"networks: [{file: a, method: mesh}]":       `networks[0].method is "mesh"`,
		"http: 9750":                                `line 1: http must be a mapping`,
		"schedule: '0 0 30 2 *'":                    `line 1: schedule: "0 0 30 2 *" never comes`,
		"schedule: TZ=UTC":                          `a zone belongs in the timezone setting`,
		"schedule: '@every 0s'":                     `more often than once a second`,
		"schedule: often":                           `"often" is not a schedule`,
		"data_dir: ${GRIDREL_NOT_SET}":              `line 1: data_dir: the environment variable GRIDREL_NOT_SET is not set`,
		"shard: {name: c, agents: [a, b]}":          `shard.name is "c", which is not one of agents`,
		"a: [":                                      `c.yaml: yaml: line 1`,
		"- a":                                       `must be lines of key: value`,
		"{}\n---\ntimezone: UTC":                    `a second document`,
	} {
		if _, err := load(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q:\n got %v\nwant %s", text, err, want)
		}
	}
}

func TestAllFaultsComeAtOnceAndNoSecretWithThem(t *testing.T) {
	t.Setenv("SECRET", "hunter2")
	_, err := load(t, "tmezone: UTC\nmqtt:\n  keep_alive: ${SECRET}\n  password: [hunter2]\n  broker: 'nope://u:hunter2@127.0.0.1'\nlimits: {saifi: 0}")
	if err == nil || strings.Contains(err.Error(), "hunter2") || strings.Count(err.Error(), "c.yaml: line ") != 5 {
		t.Errorf("got %v", err)
	}
}

func TestTheExampleIsValidAlsoWithItsCommentedKeys(t *testing.T) {
	path := filepath.Join(testenv.Root(), "config.example.yaml")
	if _, err := Load(path); err != nil {
		t.Fatal(err)
	}
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	t.Setenv("INFLUX_TOKEN", "token")
	testenv.WriteFile(t, dir, "web.yaml", "")
	testenv.WriteFile(t, dir, "mqtt-password", "password")
	all := regexp.MustCompile(`(?m)^( *)# ( *[a-z_]+:)`).ReplaceAllString(string(text), "$1$2")
	c, err := Load(testenv.WriteFile(t, dir, "all.yaml", all))
	if err != nil || !c.InfluxDB.Enabled() || c.MQTT.UsesEmbedded() || c.MaxSilence == 0 {
		t.Errorf("%+v, %v", c, err)
	}
}

func TestAddingAnAgentMovesOnlyItsOwnShare(t *testing.T) {
	three, four := Shard{Agents: []string{"a", "b", "c"}}, Shard{Agents: []string{"d", "c", "b", "a"}}
	shares := map[string]int{}
	for i := range 4000 {
		key := fmt.Sprint("feeder-", i)
		before, after := three.owner(key), four.owner(key)
		if before != after && after != "d" {
			t.Fatalf("%s moved from %s to %s", key, before, after)
		}
		shares[after]++
	}
	for _, agent := range four.Agents {
		testenv.Near(t, "the share of "+agent, float64(shares[agent]), 1000, 100)
	}
	// Released agents hold history by this choice.
	if got := three.owner("Bancar") + three.owner("IBT-2") + three.owner("F1") + three.owner("F3"); got != "acac" {
		t.Errorf("owners %q", got)
	}
}

func FuzzLoad(f *testing.F) {
	f.Add("networks: [a, {file: b}]\ntransformers: [&t {id: T, gas_limits: {h2: [1, 2, 3]}}, {<<: *t}]\nmax_silence: 1h")
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Contains(text, "_file") {
			t.Skip("would read files of this machine")
		}
		if c, err := load(t, text); (c == nil) == (err == nil) {
			t.Errorf("%v, %v", c, err)
		}
	})
}
