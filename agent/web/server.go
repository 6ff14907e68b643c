package web

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	toolkit "github.com/prometheus/exporter-toolkit/web"
	"go.yaml.in/yaml/v3"
)

// Config is the http block of the settings.
type Config struct {
	// Listen is the host and port to serve on.
	Listen string `yaml:"listen"`
	// WebConfigFile turns on HTTPS and log-in, in the format of the Prometheus exporters.
	// It is read again for each request, so certificates and users change without a restart.
	WebConfigFile string `yaml:"web_config_file"`
	// ExternalURL is where users reach the pages, for links in alerts.
	ExternalURL string `yaml:"external_url"`
	// Pprof serves Go's profiles at /debug/pprof/, behind the same log-in as the pages.
	Pprof bool `yaml:"pprof"`
}

// DefaultConfig serves plain HTTP to this machine only.
func DefaultConfig() Config { return Config{Listen: "127.0.0.1:9750"} }

// SetDirectory makes a relative path relative to dir.
func (c *Config) SetDirectory(dir string) {
	if c.WebConfigFile != "" && !filepath.IsAbs(c.WebConfigFile) {
		c.WebConfigFile = filepath.Join(dir, c.WebConfigFile)
	}
}

// quotedValue matches what the YAML decoder quotes from a misplaced value, which may be a password.
var quotedValue = regexp.MustCompile(" `[^`]*`")

// Validate reports every error in the settings and in the files that they name.
func (c Config) Validate() error {
	var errs []error
	_, port, err := net.SplitHostPort(c.Listen)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil {
		errs = append(errs, fmt.Errorf("http.listen: %q is not a host and port, such as 127.0.0.1:9750", c.Listen))
	}
	if u, err := url.Parse(c.ExternalURL); c.ExternalURL != "" &&
		(err != nil || (u.Scheme != "http" && u.Scheme != "https") || u.Hostname() == "" || u.User != nil || strings.ContainsAny(c.ExternalURL, "?# ")) {
		errs = append(errs, errors.New("http.external_url: must be like https://gridrel.example.net, with no log-in, query or space"))
	}
	if err := toolkit.Validate(c.WebConfigFile); err != nil {
		cause := quotedValue.ReplaceAllString(err.Error(), "")
		errs = append(errs, fmt.Errorf("http.web_config_file: %s: %s", c.WebConfigFile, cause))
	}
	return errors.Join(errs...)
}

// BaseURL returns ExternalURL with no final slash, or else a guess from the address that is listened on.
func (c Config) BaseURL(listening string) string {
	if c.ExternalURL != "" {
		return strings.TrimRight(c.ExternalURL, "/")
	}
	host, port, _ := net.SplitHostPort(listening)
	if host == "" || net.ParseIP(host).IsUnspecified() {
		name, _ := os.Hostname()
		host = cmp.Or(name, "localhost")
	}
	base := url.URL{Scheme: "http", Host: net.JoinHostPort(host, port)}
	if c.servesTLS() {
		base.Scheme = "https"
	}
	return base.String()
}

func (c Config) servesTLS() bool {
	var file struct {
		TLS map[string]yaml.Node `yaml:"tls_server_config"`
	}
	text, err := os.ReadFile(c.WebConfigFile)
	return err == nil && yaml.Unmarshal(text, &file) == nil && len(file.TLS) > 0
}

// A client that stalls cannot hold a connection for longer than these.
const (
	readHeaderTimeout = 10 * time.Second
	readTimeout       = 30 * time.Second
	writeTimeout      = 2 * time.Minute // A large fleet's snapshot, over a slow link.
	idleTimeout       = 2 * time.Minute
	shutdownGrace     = 3 * time.Second
	maxHeaderBytes    = 64 << 10
)

// Serve answers requests on the listener until ctx ends, then gives those under way a moment to
// finish and returns nil. It closes the listener.
func Serve(ctx context.Context, listener net.Listener, handler http.Handler, config Config, logger *slog.Logger) error {
	defer listener.Close()
	server := &http.Server{
		Handler:           limitLargeAnswers(handler),
		ReadHeaderTimeout: readHeaderTimeout,
		ReadTimeout:       readTimeout,
		WriteTimeout:      writeTimeout,
		IdleTimeout:       idleTimeout,
		MaxHeaderBytes:    maxHeaderBytes,
	}
	defer server.Close()
	ended := make(chan error, 1)
	go func() {
		ended <- toolkit.Serve(listener, server, &toolkit.FlagConfig{WebConfigFile: &config.WebConfigFile}, logger)
	}()
	select {
	case err := <-ended:
		return fmt.Errorf("serve HTTP on %s: %w", listener.Addr(), err)
	case <-ctx.Done():
	}
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownGrace)
	defer cancel()
	if err := server.Shutdown(grace); err != nil {
		logger.Warn("cut off HTTP requests that were still under way", "error", err)
	}
	if err := <-ended; !errors.Is(err, http.ErrServerClosed) {
		return fmt.Errorf("serve HTTP on %s: %w", listener.Addr(), err)
	}
	return nil
}
