package mqtt

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"gridrel/internal/testkit/testenv"
)

func TestEachFaultInTheSettingsNamesItsKey(t *testing.T) {
	mapping := func(keys string) string { return "mappings: [{topic: 'a/{feeder}/{device}', " + keys + "}]" }
	for settings, want := range map[string]string{
		`client_id: ""`:                                           "mqtt.client_id",
		`keep_alive: 10ms`:                                        "mqtt.keep_alive",
		`topic_prefix: a/#`:                                       "mqtt.topic_prefix",
		`topic_prefix: a b`:                                       "cannot carry the space",
		`broker: http://host`:                                     "mqtt.broker: address 1: the scheme",
		`broker: [host, "host:99999"]`:                            "mqtt.broker: address 2: the port",
		`{broker: host, password: x}`:                             "mqtt.username: is needed",
		`{broker: host, tls: {server_name: x}}`:                   "tcp://host:1883 would not use mqtt.tls",
		`{broker: "tls://host", tls: {ca_file: absent}}`:          "mqtt.tls: unable to read CA cert",
		`{broker: host, username: u, password_file: absent}`:      "password_file: open absent",
		`{broker: host, embedded: {allow_anonymous: true}}`:       "mqtt.embedded: has no effect",
		`{username: u, password: p}`:                              "are for an outside mqtt.broker",
		`listen: "1883"`:                                          "mqtt.listen",
		`listen: ":1883"`:                                         "beyond loopback",
		`listen: "[::]:1883"`:                                     "beyond loopback",
		`listen: "gateway.example:1883"`:                          "beyond loopback",
		`embedded: {users: [{username: u}]}`:                      "users[0]: the password is empty",
		`embedded: {tls: {client_ca_file: ca}}`:                   "needs both cert_file and key_file",
		`embedded: {allow_anonymous: true, users: [{}]}`:          "cannot be combined",
		`sparkplug: {groups: [a/b]}`:                              "mqtt.sparkplug.groups",
		`sparkplug: {request_rebirth: true}`:                      "mqtt.sparkplug.groups: is missing",
		`sparkplug: {groups: [g], points: [{match: x}]}`:          "mqtt.sparkplug.points[0]: feeder is missing",
		`mappings: [{preset: fledgepower}]`:                       "mqtt.mappings[0].topic: is missing",
		`mappings: [{topic: "a/#/b"}]`:                            "# must be the last",
		`mappings: [{topic: "a/{feeder"}]`:                        "brace",
		`mappings: [{topic: "$share/g/a"}]`:                       "shared subscription",
		`mappings: [{topic: "spBv1.0/#"}]`:                        "mqtt.sparkplug",
		`mappings: [{topic: "a/{gas}"}]`:                          "points[0]: transformer is missing",
		mapping(`preset: wonderware`):                             "not one of fledgepower, ignition, kepware",
		mapping(`preset: fledgepower, value: v`):                  "finds the name",
		mapping(`quality: q`):                                     "quality_scheme: give this or good",
		mapping(`quality: q, quality_scheme: x`):                  "not one of boolean",
		mapping(`quality_scheme: dnp3`):                           "needs quality",
		mapping(`time_format: YYYY-MM-DD`):                        "time_format",
		mapping(`timezone: Mars/Olympus`):                         "timezone",
		mapping(`gather: 2h`):                                     "gather",
		mapping(`optional: value`):                                "optional",
		mapping(`points: [{position: single}]`):                   "not one of double, double-inverted, true-is-closed, true-is-open",
		mapping(`points: [{states: {open: [1], closed: [1.0]}}]`): "means both",
		mapping(`points: [{states: {ajar: [1]}}]`):                `"ajar" is not one of`,
		mapping(`points: [{device: "{bay}"}]`):                    "nothing captures",
		mapping(`points: [{gas: h2, position: double}]`):          "mixes",
		mapping(`points: [{transformer: T, gas: tdcg}]`):          `"tdcg" is not h2`,
		mapping(`points: [{transformer: T, gas: co, scale: 0}]`):  "scale must be above 0",
	} {
		if err := new(parseConfig(t, settings)).Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", settings, err, want)
		}
	}
}

func TestAllFaultsAreListedAtOnce(t *testing.T) {
	err := new(parseConfig(t, `{client_id: "", broker: "x://y", mappings: [{topic: a, gather: -1s}]}`)).Validate()
	if err == nil || strings.Count(err.Error(), "\n") != 4 {
		t.Errorf("want five errors, got:\n%v", err)
	}
}

func TestGoodSettings(t *testing.T) {
	dir := t.TempDir()
	testenv.WriteFile(t, dir, "secret", "p\n")
	for _, settings := range []string{
		``, `broker: ""`, `listen: "localhost:0"`, `listen: "[::1]:1883"`,
		`{listen: ":1883", embedded: {allow_anonymous: true}}`,
		`{listen: ":1883", embedded: {users: [{username: u, password_file: secret}]}}`,
		`{broker: [a, "tls://b", "wss://c/mqtt"], username: u, password_file: secret}`,
		`{broker: "tcp://u@host", password: p}`,
	} {
		c := parseConfig(t, settings)
		c.SetDirectory(dir)
		if err := c.Validate(); err != nil {
			t.Errorf("%s: %v", settings, err)
		}
	}
}

func TestAPasswordInAURLIsNeverShown(t *testing.T) {
	for _, url := range []string{
		"tcp://u:hunter2@host:1883", "u:hunter2@host", "bad://u:hunter2@host", "tcp://u:hunter2@host:x", "tcp://u:hunter2/x@host",
		"tcp://u:12/hunter2@host", "tcp://u:12#hunter2@host", "tcp://u:hunter2%zz@host", "tcp://u:hunter2", "wss://host/mqtt?token=hunter2",
	} {
		c := parseConfig(t, fmt.Sprintf(`{broker: %q, tls: {server_name: x}}`, url))
		asYAML, _ := yaml.Marshal(c)
		asJSON, _ := json.Marshal(c)
		if shown := fmt.Sprintf("%v %+v %s %s", c.Validate(), c, asYAML, asJSON); strings.Contains(shown, "hunter2") {
			t.Errorf("%s is shown in %s", url, shown)
		}
	}
}
