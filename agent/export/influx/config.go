package influx

import (
	"errors"
	"fmt"
	"net/url"
	"os"
	"strings"
	"unicode"

	"github.com/prometheus/common/config"
)

// Config is the influxdb block of the settings.
type Config struct {
	// URL is the server's address. Without it nothing is written.
	URL   string        `yaml:"url"`
	Token config.Secret `yaml:"token"`
	// TokenFile is read for each request, so a token can be replaced while the agent runs.
	TokenFile string           `yaml:"token_file"`
	Org       string           `yaml:"org"`
	Bucket    string           `yaml:"bucket"`
	TLS       config.TLSConfig `yaml:"tls"`
	// MaxSnapshots and MaxSnapshotsMiB bound the snapshots that wait on disk for the server.
	// Beyond either, the oldest are dropped. Samples and outages never are.
	MaxSnapshots    int `yaml:"max_snapshots"`
	MaxSnapshotsMiB int `yaml:"max_snapshots_mib"`
}

// DefaultConfig keeps a week of snapshots on the default schedule.
func DefaultConfig() Config {
	return Config{Bucket: "gridrel", MaxSnapshots: 2016, MaxSnapshotsMiB: 256}
}

// Enabled reports whether there is a server to write to.
func (c *Config) Enabled() bool { return c.URL != "" }

// SetDirectory makes the paths relative to dir.
func (c *Config) SetDirectory(dir string) {
	c.TokenFile = config.JoinDir(dir, c.TokenFile)
	c.TLS.SetDirectory(dir)
}

// Validate lists every error in the settings and of the files that they name.
func (c *Config) Validate() error {
	if !c.Enabled() {
		if c.Token != "" || c.TokenFile != "" || c.Org != "" {
			return errors.New("influxdb.url: is empty, though a token or an org is set")
		}
		return nil
	}
	var errs []error
	add := func(key string, err error) {
		if err != nil {
			errs = append(errs, fmt.Errorf("influxdb.%s: %w", key, err))
		}
	}
	add("url", c.checkURL())
	add(c.checkToken())
	if c.Bucket == "" {
		add("bucket", errors.New("is empty"))
	}
	_, err := config.NewTLSConfig(&c.TLS)
	add("tls", err)
	if c.MaxSnapshots < 1 {
		add("max_snapshots", fmt.Errorf("is %d, want at least 1", c.MaxSnapshots))
	}
	if c.MaxSnapshotsMiB < 1 {
		add("max_snapshots_mib", fmt.Errorf("is %d, want at least 1", c.MaxSnapshotsMiB))
	}
	return errors.Join(errs...)
}

// checkURL never quotes the URL, which may hold a password.
func (c *Config) checkURL() error {
	u, err := url.Parse(c.URL)
	switch {
	case err != nil || (u.Scheme != "http" && u.Scheme != "https") || u.Hostname() == "":
		return errors.New("want an address such as http://127.0.0.1:8086")
	case u.User != nil || u.RawQuery != "" || u.Fragment != "":
		return errors.New(`must hold no log-in and no query; for InfluxDB 1.8, set token to "user:password"`)
	case strings.HasSuffix(strings.TrimRight(u.Path, "/"), "/write"):
		return errors.New("want the server's address alone: gridrel adds /api/v2/write")
	case u.Scheme == "http" && c.TLS != (config.TLSConfig{}):
		return errors.New("starts with http://, though tls is set; use https://")
	}
	return nil
}

func (c *Config) checkToken() (key string, err error) {
	key = "token"
	if c.TokenFile != "" {
		if c.Token != "" {
			return key, errors.New("set token or token_file, not both")
		}
		key = "token_file"
	}
	token, err := c.token()
	if err == nil && strings.ContainsFunc(token, unicode.IsControl) {
		err = errors.New("the token holds a line break or another control character")
	}
	return key, err
}

func (c *Config) token() (string, error) {
	if c.TokenFile == "" {
		return strings.TrimSpace(string(c.Token)), nil
	}
	text, err := os.ReadFile(c.TokenFile)
	return strings.TrimSpace(string(text)), err
}

// destination tells one bucket from another.
func (c *Config) destination() string {
	return strings.TrimRight(c.URL, "/") + "?" + url.Values{"org": {c.Org}, "bucket": {c.Bucket}}.Encode()
}
