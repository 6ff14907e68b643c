package main

import (
	"strings"
	"testing"
)

func TestNoticesCoverGoAndEachSystemsLibraries(t *testing.T) {
	var out strings.Builder
	if err := run(&out, []string{"linux/amd64", "windows/amd64"}); err != nil {
		t.Fatal(err)
	}
	for _, title := range []string{
		"Go: LICENSE", "github.com/eclipse/paho.mqtt.golang: edl-v10", "github.com/prometheus/client_golang: NOTICE",
		"github.com/klauspost/compress: s2/LICENSE", "github.com/inconshreveable/mousetrap: LICENSE", // The last is only for Windows.
	} {
		if strings.Count(out.String(), "==== "+title+" ====") != 1 {
			t.Errorf("%s is not there once", title)
		}
	}
}
