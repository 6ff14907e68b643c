package mqtt

import (
	"cmp"
	"errors"
	"fmt"
	"net"
	"net/netip"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/prometheus/common/config"

	"gridrel/collectors/internal/link"
	"gridrel/collectors/sparkplug"
)

// Config is the mqtt block of the settings.
type Config struct {
	// Broker lists the nodes of one broker. With none, the embedded broker is used.
	Broker Brokers `yaml:"broker"`
	// ClientID names the session at the broker, so no two agents may share one.
	ClientID     string           `yaml:"client_id"`
	Username     string           `yaml:"username"`
	Password     config.Secret    `yaml:"password"`
	PasswordFile string           `yaml:"password_file"`
	TLS          config.TLSConfig `yaml:"tls"`
	// KeepAlive is the silence after which the broker is pinged. It has half as long again to answer.
	KeepAlive time.Duration `yaml:"keep_alive"`

	// TopicPrefix is what the native topics begin with.
	TopicPrefix string           `yaml:"topic_prefix"`
	Mappings    []Mapping        `yaml:"mappings"`
	Sparkplug   sparkplug.Config `yaml:"sparkplug"`

	// Listen is the embedded broker's host and port.
	Listen   string   `yaml:"listen"`
	Embedded Embedded `yaml:"embedded"`
}

// Embedded says who may connect to the embedded broker.
type Embedded struct {
	Users []User    `yaml:"users"`
	TLS   ServerTLS `yaml:"tls"`
	// AllowAnonymous lets the broker listen beyond loopback with no log-in.
	AllowAnonymous bool `yaml:"allow_anonymous"`
}

// User is a log-in to the embedded broker. The password may be a bcrypt hash.
type User struct {
	Username     string        `yaml:"username"`
	Password     config.Secret `yaml:"password"`
	PasswordFile string        `yaml:"password_file"`
}

// ServerTLS names the embedded broker's PEM files. With ClientCAFile, every client must show a certificate.
type ServerTLS struct {
	CertFile     string `yaml:"cert_file"`
	KeyFile      string `yaml:"key_file"`
	ClientCAFile string `yaml:"client_ca_file"`
}

// DefaultConfig uses the embedded broker on loopback, and the native topics.
func DefaultConfig() Config {
	return Config{
		ClientID:    "gridrel",
		KeepAlive:   10 * time.Second,
		TopicPrefix: "gridrel",
		Sparkplug:   sparkplug.DefaultConfig(),
		Listen:      "127.0.0.1:1883",
	}
}

// UsesEmbedded reports whether no outside broker is set.
func (c *Config) UsesEmbedded() bool { return len(c.Broker) == 0 }

// SetDirectory makes relative paths start from dir.
func (c *Config) SetDirectory(dir string) {
	c.TLS.SetDirectory(dir)
	paths := []*string{&c.PasswordFile, &c.Embedded.TLS.CertFile, &c.Embedded.TLS.KeyFile, &c.Embedded.TLS.ClientCAFile}
	for i := range c.Embedded.Users {
		paths = append(paths, &c.Embedded.Users[i].PasswordFile)
	}
	for _, path := range paths {
		*path = config.JoinDir(dir, *path)
	}
}

// Validate lists every error, each with its key. It reads the password and certificate files.
func (c *Config) Validate() error {
	var errs []error
	if c.ClientID == "" || strings.ContainsFunc(c.ClientID, func(r rune) bool { return r <= ' ' }) {
		errs = append(errs, errors.New("mqtt.client_id: must not be empty or hold spaces"))
	}
	if c.KeepAlive < time.Second || c.KeepAlive > time.Hour {
		errs = append(errs, fmt.Errorf("mqtt.keep_alive: %s is not between 1s and 1h", c.KeepAlive))
	}
	_, err := newDecoder(c, time.UTC)
	errs = append(errs, err, c.Sparkplug.Validate())
	if c.UsesEmbedded() {
		return errors.Join(append(errs, c.checkEmbedded()...)...)
	}
	if _, err = c.endpoint(); !c.Embedded.isZero() {
		errs = append(errs, errors.New("mqtt.embedded: has no effect while mqtt.broker is set"))
	}
	return errors.Join(append(errs, err)...)
}

func (e *Embedded) isZero() bool {
	return len(e.Users) == 0 && e.TLS == ServerTLS{} && !e.AllowAnonymous
}

func (c *Config) checkEmbedded() (errs []error) {
	refuse := func(format string, args ...any) { errs = append(errs, fmt.Errorf(format, args...)) }
	if c.Username != "" || c.Password != "" || c.PasswordFile != "" || c.TLS != (config.TLSConfig{}) {
		refuse("mqtt.username, mqtt.password and mqtt.tls are for an outside mqtt.broker; the embedded one has mqtt.embedded.users and mqtt.embedded.tls")
	}
	loggedIn := len(c.Embedded.Users) > 0 || c.Embedded.TLS.ClientCAFile != ""
	host, port, err := net.SplitHostPort(c.Listen)
	if err == nil {
		_, err = strconv.ParseUint(port, 10, 16)
	}
	switch ip, _ := netip.ParseAddr(host); {
	case err != nil:
		refuse("mqtt.listen: %q is not a host and port such as 127.0.0.1:1883", c.Listen)
	case loggedIn && c.Embedded.AllowAnonymous:
		refuse("mqtt.embedded.allow_anonymous: cannot be combined with users or client certificates")
	case !ip.IsLoopback() && host != "localhost" && !loggedIn && !c.Embedded.AllowAnonymous:
		refuse("mqtt.listen: %s is beyond loopback, and anyone could publish: set mqtt.embedded.users or "+
			"mqtt.embedded.tls.client_ca_file, or accept that with mqtt.embedded.allow_anonymous: true", c.Listen)
	}
	seen := map[string]bool{}
	for i, user := range c.Embedded.Users {
		if user.Username == "" || seen[user.Username] {
			refuse("mqtt.embedded.users[%d].username: is empty or repeated", i)
		}
		seen[user.Username] = true
		if password, err := user.ReadPassword(); err != nil {
			refuse("mqtt.embedded.users[%d]: %w", i, err)
		} else if password == "" {
			refuse("mqtt.embedded.users[%d]: the password is empty", i)
		}
	}
	if _, err := c.Embedded.TLS.Load(); err != nil {
		errs = append(errs, err)
	}
	return errs
}

// ReadPassword returns the password, from its file if it has one.
func (u User) ReadPassword() (string, error) {
	if u.PasswordFile == "" {
		return string(u.Password), nil
	}
	if u.Password != "" {
		return "", errors.New("give password or password_file, not both")
	}
	text, err := os.ReadFile(u.PasswordFile)
	if err != nil {
		return "", fmt.Errorf("password_file: %w", err)
	}
	return strings.TrimRight(string(text), "\r\n"), nil
}

// endpoint checks the settings of the connection, and returns them in the link's terms.
func (c *Config) endpoint() (link.Endpoint, error) {
	login, security := User{c.Username, c.Password, c.PasswordFile}, c.TLS
	e := link.Endpoint{ClientID: c.ClientID, KeepAlive: c.KeepAlive, Credentials: func() (link.Credentials, error) {
		password, passwordErr := login.ReadPassword()
		if passwordErr != nil {
			passwordErr = fmt.Errorf("mqtt: %w", passwordErr)
		}
		tlsConfig, tlsErr := config.NewTLSConfig(&security)
		if tlsErr != nil {
			tlsErr = fmt.Errorf("mqtt.tls: %w", tlsErr)
		}
		return link.Credentials{Username: login.Username, Password: password, TLS: tlsConfig}, errors.Join(passwordErr, tlsErr)
	}}
	credentials, err := e.Credentials()
	errs := []error{err}
	if c.UsesEmbedded() {
		errs = append(errs, errors.New("mqtt.broker: is missing"))
	}
	for i, text := range c.Broker {
		address, err := link.ParseAddress(text)
		switch {
		case err != nil:
			errs = append(errs, fmt.Errorf("mqtt.broker: address %d: %w", i+1, err))
		case !address.Secure() && c.TLS != (config.TLSConfig{}):
			errs = append(errs, fmt.Errorf("mqtt.broker: %s would not use mqtt.tls: write tls:// or wss://", address))
		case credentials.Password != "" && cmp.Or(c.Username, address.Username()) == "":
			errs = append(errs, errors.New("mqtt.username: is needed with a password"))
		}
		e.Addresses = append(e.Addresses, address)
	}
	return e, errors.Join(errs...)
}
