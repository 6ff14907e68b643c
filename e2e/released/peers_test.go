package released_test

import (
	"compress/gzip"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"sync"
	"testing"

	paho "github.com/eclipse/paho.mqtt.golang"
)

// publish sends pairs of a topic and a payload.
func publish(t *testing.T, addr string, messages [][2]string) {
	t.Helper()
	client := paho.NewClient(paho.NewClientOptions().AddBroker("tcp://" + addr).SetClientID("gateway"))
	if token := client.Connect(); token.Wait() && token.Error() != nil {
		t.Fatal(token.Error())
	}
	defer client.Disconnect(0)
	for _, m := range messages {
		if token := client.Publish(m[0], 1, false, m[1]); token.Wait() && token.Error() != nil {
			t.Fatal(token.Error())
		}
	}
}

// lineRecorder takes the place of InfluxDB, and keeps the lines that it is sent.
type lineRecorder struct {
	*httptest.Server
	mu    sync.Mutex
	lines []string
}

func startLineRecorder(t *testing.T) *lineRecorder {
	r := &lineRecorder{}
	r.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		text, err := readBody(request)
		if err != nil {
			http.Error(w, err.Error(), http.StatusServiceUnavailable)
			return
		}
		r.mu.Lock()
		defer r.mu.Unlock()
		r.lines = append(r.lines, strings.Split(string(text), "\n")...)
		w.WriteHeader(http.StatusNoContent)
	}))
	t.Cleanup(r.Close)
	return r
}

func readBody(request *http.Request) ([]byte, error) {
	if request.Header.Get("Content-Encoding") != "gzip" {
		return io.ReadAll(request.Body)
	}
	unzipped, err := gzip.NewReader(request.Body)
	if err != nil {
		return nil, err
	}
	return io.ReadAll(unzipped)
}

var fieldName = regexp.MustCompile(`[ ,](\w+)=`)

// addFields adds the tags and fields seen so far. It fails until each measurement has a point.
func (r *lineRecorder) addFields(n names, measurements ...string) error {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, line := range r.lines {
		measurement, _, _ := strings.Cut(line, ",")
		for _, match := range fieldName.FindAllStringSubmatch(line, -1) {
			n.add("influxdb %s", measurement)
			n.add("influxdb %s %s", measurement, match[1])
		}
	}
	for _, measurement := range measurements {
		if !n["influxdb "+measurement] {
			return fmt.Errorf("no point of %s yet", measurement)
		}
	}
	return nil
}
