package web

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"path/filepath"
	"regexp"
	"strconv"
	"time"

	toolkit "github.com/prometheus/exporter-toolkit/web"
)

// Config is the http block of the settings.
type Config struct {
	// Listen is the host and port to serve on.
	Listen string `yaml:"listen"`
	// WebConfigFile turns on HTTPS and log-in, in the format of the Prometheus exporters.
	// It is read again for each request, so certificates and users change without a restart.
	WebConfigFile string `yaml:"web_config_file"`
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

// Validate reports every fault in the settings and in the files that they name.
func (c Config) Validate() error {
	var errs []error
	_, port, err := net.SplitHostPort(c.Listen)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	if err != nil {
		errs = append(errs, fmt.Errorf("http.listen: %q is not a host and port, such as 127.0.0.1:9750", c.Listen))
	}
	if err := toolkit.Validate(c.WebConfigFile); err != nil {
		cause := quotedValue.ReplaceAllString(err.Error(), "")
		errs = append(errs, fmt.Errorf("http.web_config_file: %s: %s", c.WebConfigFile, cause))
	}
	return errors.Join(errs...)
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
		Handler:           handler,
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
		logger.Warn("Cut off HTTP requests that were still under way", "error", err)
	}
	if err := <-ended; !errors.Is(err, http.ErrServerClosed) {
		return fmt.Errorf("serve HTTP on %s: %w", listener.Addr(), err)
	}
	return nil
}
