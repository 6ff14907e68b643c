package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"gridrel/internal/testkit/testenv"
)

func readFromRoot(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(testenv.Root(), path))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func codeBlocks(page, language string) (blocks []string) {
	for _, found := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(page, -1) {
		blocks = append(blocks, found[1])
	}
	return blocks
}

func TestTheGatewayTutorialWorksAsWritten(t *testing.T) {
	t.Parallel()
	shell, page, settings := testenv.Tool(t, "sh"), readFromRoot(t, "docs/how-to/gateway.md"), readFromRoot(t, "examples/gateway/config.yaml")
	testenv.Tool(t, "curl")
	testenv.Tool(t, "mosquitto_pub")
	if !strings.HasSuffix(settings, codeBlocks(page, "yaml")[0]) || readFromRoot(t, "examples/gateway/trip.json") != codeBlocks(page, "json")[0] {
		t.Error("the page does not show the example's files")
	}
	broker := testenv.FreeAddr(t)
	a := testenv.StartAgent(t, t.TempDir(), strings.NewReplacer("127.0.0.1:1883", broker, "../cases/bancar.csv", testenv.Case("bancar.csv")).Replace(settings))
	a.WaitReady()

	local := strings.NewReplacer("127.0.0.1:1883", broker, "127.0.0.1:9750", a.Addr, "gridrel check", testenv.Binary(t)+" check")
	steps := strings.Split("\n"+strings.Join(codeBlocks(page, "console"), ""), "\n$ ")[1:]
	if len(steps) < 6 {
		t.Fatalf("only %d commands were found", len(steps))
	}
	for _, step := range steps {
		command, want, _ := strings.Cut(step, "\n")
		a.Eventually(func() error {
			cmd := exec.Command(shell, "-c", local.Replace(command))
			cmd.Dir = testenv.Root()
			if got, err := cmd.Output(); err != nil || strings.TrimSpace(string(got)) != strings.TrimSpace(want) {
				return fmt.Errorf("%s gives %q (%w), and the page shows %q", command, got, err, want)
			}
			return nil
		})
	}
}

func TestTheFeedSettingsInTheManualAreValid(t *testing.T) {
	t.Parallel()
	dir, certs := t.TempDir(), testenv.NewCerts(t)
	password := testenv.WriteFile(t, dir, "password", "p")
	files := strings.NewReplacer("mqtt-password", password, "gateway-password", password, "ca.pem", certs.CA,
		"gridrel.pem", certs.ClientCert, "gridrel.key", certs.ClientKey, "broker.pem", certs.ServerCert, "broker.key", certs.ServerKey)
	for _, page := range []string{"reference/mqtt", "reference/mappings", "reference/sparkplug", "how-to/large-fleets"} {
		blocks := codeBlocks(readFromRoot(t, "docs/"+page+".md"), "yaml")
		if len(blocks) == 0 {
			t.Errorf("%s has no settings", page)
		}
		for _, block := range blocks {
			testenv.Gridrel(t, "check", "--config", testenv.WriteFile(t, dir, "config.yaml", files.Replace(block)))
		}
	}
}
