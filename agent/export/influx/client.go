package influx

import (
	"context"
	"errors"
	"fmt"
	"mime"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/influxdata/influxdb-client-go/v2/api"
	ihttp "github.com/influxdata/influxdb-client-go/v2/api/http"
	"github.com/influxdata/influxdb-client-go/v2/api/write"
	"github.com/prometheus/common/config"
)

const requestTimeout = 30 * time.Second

// client makes single write requests. It never retries.
type client struct {
	config Config
	http   *http.Client
	api    api.WriteAPIBlocking
}

func newClient(c Config) (*client, error) {
	// Redirects are not followed: that would turn the write into a GET, which succeeds.
	httpClient, err := config.NewClientFromConfig(config.HTTPClientConfig{
		TLSConfig:   c.TLS,
		ProxyConfig: config.ProxyConfig{ProxyFromEnvironment: true},
	}, "influxdb")
	if err != nil {
		return nil, fmt.Errorf("influxdb.tls: %w", err)
	}
	httpClient.Timeout = requestTimeout
	cl := &client{config: c, http: httpClient}
	options := ihttp.DefaultOptions().SetHTTPDoer(cl).SetApplicationName("gridrel")
	service := ihttp.NewService(strings.TrimRight(c.URL, "/")+"/", "", options)
	cl.api = api.NewWriteAPIBlocking(c.Org, c.Bucket, service, write.DefaultOptions())
	return cl, nil
}

// Do adds the token to a request of the InfluxDB library.
func (c *client) Do(req *http.Request) (*http.Response, error) {
	token, err := c.config.token()
	if err != nil {
		return nil, err
	}
	if token != "" {
		req.Header.Set("Authorization", "Token "+token)
	}
	resp, err := c.http.Do(req)
	if err != nil {
		return nil, err
	}
	// A log-in page, or InfluxDB's own web interface, answers 200 to any path.
	kind, _, _ := mime.ParseMediaType(resp.Header.Get("Content-Type"))
	if resp.StatusCode == http.StatusOK && kind == "text/html" {
		return nil, errors.Join(errors.New("the answer is a web page, not InfluxDB's; check influxdb.url"), resp.Body.Close())
	}
	return resp, nil
}

// refusal is a write that did not wholly succeed.
type refusal struct {
	// status is 0 if there was no answer.
	status     int
	message    string
	retryAfter time.Duration
}

func (r *refusal) Error() string {
	if r.status == 0 {
		return r.message
	}
	return fmt.Sprintf("HTTP %d: %s", r.status, r.message)
}

// write returns nil if the server took every line.
func (c *client) write(ctx context.Context, lines []string) *refusal {
	err := c.api.WriteRecord(ctx, lines...)
	if err == nil {
		return nil
	}
	r := &refusal{message: err.Error()}
	if answer, ok := errors.AsType[*ihttp.Error](err); ok && answer.StatusCode != 0 {
		r.status, r.retryAfter = answer.StatusCode, time.Duration(answer.RetryAfter)*time.Second
		if r.message = strings.TrimSpace(answer.Message); r.message == "" {
			r.message = http.StatusText(r.status)
		}
	}
	// A proxy's error page may quote the request's headers.
	if token, _ := c.config.token(); token != "" {
		r.message = strings.ReplaceAll(r.message, token, "<secret>")
	}
	r.message = clip(r.message)
	return r
}

// clip shortens text for a log, and keeps both ends: InfluxDB puts its counts last.
func clip(text string) string {
	const end = 200
	if len(text) > 2*end {
		text = text[:end] + " ... " + text[len(text)-end:]
	}
	return strings.ToValidUTF8(text, "")
}

// partial reports whether the server kept the good lines, so that sending again is of no use.
func (r *refusal) partial() bool {
	switch r.status {
	case http.StatusUnprocessableEntity, http.StatusInternalServerError:
		// InfluxDB 3 also answers 422 when it has kept nothing.
		return strings.Contains(r.message, "partial write") && droppedPattern.MatchString(r.message)
	case http.StatusBadRequest:
		return strings.Contains(r.message, "beyond retention policy")
	}
	return false
}

// blamesLines reports whether fewer or other lines might be taken.
func (r *refusal) blamesLines() bool {
	switch r.status {
	case http.StatusBadRequest, http.StatusRequestEntityTooLarge, http.StatusUnprocessableEntity:
		return true
	}
	return r.status == http.StatusInternalServerError && strings.Contains(r.message, "partial write")
}

// blamesSettings reports whether a person has to mend something first.
func (r *refusal) blamesSettings() bool {
	return r.status >= 300 && r.status < 500 && r.status != http.StatusTooManyRequests && r.status != http.StatusRequestTimeout
}

var droppedPattern = regexp.MustCompile(`dropped[= ](\d+)`)

// dropped returns how many of the lines sent a partial write lost: 1 if the server does not say.
func (r *refusal) dropped(sent int) int {
	if match := droppedPattern.FindStringSubmatch(r.message); match != nil {
		if n, err := strconv.Atoi(match[1]); err == nil && n > 0 {
			return min(n, sent)
		}
	}
	return 1
}
