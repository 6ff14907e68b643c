package e2e

import (
	"bytes"
	"cmp"
	"io"
	"mime"
	"net/http"
	"net/url"
	"path"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/santhosh-tekuri/jsonschema/v6"
	"go.yaml.in/yaml/v3"

	"gridrel/internal/testkit/testenv"
)

type apiParameter struct {
	Ref           string `yaml:"$ref"`
	Name, Example string
}

type apiResponse struct {
	Ref     string `yaml:"$ref"`
	Content map[string]yaml.Node
}

// apiDescription is the OpenAPI file that an agent serves.
type apiDescription struct {
	Paths map[string]struct {
		Get struct {
			Parameters []apiParameter
			Responses  map[string]apiResponse
		}
	}
	Components struct {
		Parameters map[string]apiParameter
		Responses  map[string]apiResponse
	}

	t        *testing.T
	agent    *testenv.Agent
	compiler *jsonschema.Compiler
}

func (d *apiDescription) must(err error) {
	d.t.Helper()
	if err != nil {
		d.t.Fatal(err)
	}
}

func readAPIDescription(t *testing.T, a *testenv.Agent) *apiDescription {
	t.Helper()
	d := &apiDescription{t: t, agent: a, compiler: jsonschema.NewCompiler()}
	text, err := testenv.Get(a.URL + "/api/v1/openapi.yaml")
	d.must(err)
	d.must(yaml.Unmarshal(text, d))
	// Clients must allow for new keys, but the answers of this release may have only those described.
	strict := strings.ReplaceAll(string(text), "\n      properties:\n", "\n      additionalProperties: false\n      properties:\n")
	var whole map[string]any
	d.must(yaml.Unmarshal([]byte(strict), &whole))
	d.compiler.AssertFormat()
	d.must(d.compiler.AddResource("openapi.json", whole))
	return d
}

// check fails unless an address answers with the status, and as the description says. It returns the body.
func (d *apiDescription) check(address string, status int) []byte {
	d.t.Helper()
	request, err := http.NewRequestWithContext(d.t.Context(), http.MethodGet, d.agent.URL+address, nil)
	d.must(err)
	response, err := http.DefaultClient.Do(request)
	d.must(err)
	defer response.Body.Close()
	body, err := io.ReadAll(response.Body)
	d.must(err)

	route, code := request.URL.Path, strconv.Itoa(status)
	responses := d.Paths[route].Get.Responses
	if _, listed := responses[code]; !listed {
		code = "default"
	}
	described, place := responses[code], "#/paths/"+strings.ReplaceAll(route, "/", "~1")+"/get/responses/"+code
	if described.Ref != "" {
		described, place = d.Components.Responses[path.Base(described.Ref)], described.Ref
	}
	mediaType, _, _ := mime.ParseMediaType(response.Header.Get("Content-Type"))
	if _, listed := described.Content[mediaType]; response.StatusCode != status || !listed {
		d.t.Fatalf("%s answered %d as %s; want %d, as described:\n%.300s", address, response.StatusCode, mediaType, status, body)
	}
	if mediaType == "application/json" {
		schema, err := d.compiler.Compile("openapi.json" + place + "/content/application~1json/schema")
		d.must(err)
		value, err := jsonschema.UnmarshalJSON(bytes.NewReader(body))
		d.must(err)
		if err := schema.Validate(value); err != nil {
			d.t.Errorf("%s: %v", address, err)
		}
	}
	return body
}

func (d *apiDescription) checkEveryRoute() {
	d.t.Helper()
	for route := range d.Paths {
		d.check(route, http.StatusOK)
	}
}

func TestTheDemoAnswersAsOpenAPISays(t *testing.T) {
	a := testenv.StartDemo(t)
	a.WaitOutput("Ctrl-C")
	d := readAPIDescription(t, a)
	d.checkEveryRoute()
	for route, item := range d.Paths {
		examples := url.Values{}
		for _, p := range item.Get.Parameters {
			p = cmp.Or(d.Components.Parameters[path.Base(p.Ref)], p)
			examples.Set(p.Name, p.Example)
		}
		body := d.check(route+"?"+examples.Encode(), http.StatusOK)
		if examples.Has("feeder") && !bytes.Contains(body, []byte(examples.Get("feeder"))) {
			t.Errorf("the examples of %s find no outage", route)
		}
	}
	d.check("/api/v1/outages?limit=1001", http.StatusBadRequest)
	d.check("/api/v1/outages?feeder=Nowhere", http.StatusNotFound)
	d.check("/outages.csv?from=soon", http.StatusBadRequest)
	d.check("/report?month=2999-01", http.StatusBadRequest)
}

// Nulls and empty lists, and the lists that a sound feed leaves empty, are where a description goes wrong.
func TestAnAgentThatKnowsLittleAnswersAsOpenAPISays(t *testing.T) {
	dir := t.TempDir()
	testenv.WriteFile(t, dir, "feeders.csv", "feeder,area,device,customers\nF1,North,,1000\nF1,,REC,400\nF2,,,500\n")
	a, broker := startEmbedded(t, dir, "networks: [feeders.csv]\n")
	d := readAPIDescription(t, a)
	d.checkEveryRoute()

	settings := filepath.Join(dir, "config.yaml")
	testenv.Gridrel(t, "import", "--config", settings, testenv.WriteFile(t, dir, "log.csv", "id,feeder,start,customers\nA1,F2,2023-03-01,20\n"))
	testenv.Gridrel(t, "close", "--config", settings, "--through", "2023-12-31")
	testenv.Publish(t, broker, "gridrel/dga/T2", `{"h2": "high"}`)
	for _, topic := range []string{"F1/REC", "F1/Stray", "Elsewhere/CB"} {
		testenv.Publish(t, broker, "gridrel/scada/"+topic, `{"state": "open"}`)
	}
	testenv.Publish(t, broker, "gridrel/dga/T1", `{"h2": 5}`)
	testenv.WaitUntil(t, "the messages", func() bool {
		s := liveSnapshot(t, a)
		return len(s.Transformers) == 1 && len(s.UnknownFeeders) == 1 && len(s.Feeder("F1").Warnings) > 0 && s.ClosedThrough != nil
	})
	d.checkEveryRoute()
}
