package runbook

import (
	"strings"
	"testing"

	"gridrel/docs"
)

func TestEachAlertHasAnAnchorAndNoMarkdownIsLeft(t *testing.T) {
	var body string
	for _, block := range Page().Blocks {
		body += string(block)
	}
	if got, want := strings.Count(body, ` id="`), strings.Count(docs.Runbook, "\n### "); got != want || want == 0 {
		t.Errorf("%d anchors for %d alerts", got, want)
	}
	if !strings.Contains(body, `id="GridrelDown"><h2>GridrelDown</h2><p><strong>critical</strong>`) {
		t.Error("GridrelDown does not start with its severity")
	}
	for _, markup := range []string{"`", "**", "](", "## "} {
		if strings.Contains(body, markup) {
			t.Errorf("the page shows %q", markup)
		}
	}
}
