package link

import (
	"context"
	"crypto/tls"
	"errors"
	"net"
	"net/url"
	"strconv"
	"strings"

	paho "github.com/eclipse/paho.mqtt.golang"
)

// Address is a broker's URL. Its String and its errors never hold the log-in that a URL may carry.
type Address struct {
	location url.URL
	user     *url.Userinfo
	secure   bool
}

var schemes = map[string]struct {
	port   string
	secure bool
}{
	"tcp": {"1883", false}, "mqtt": {"1883", false}, "ws": {"80", false},
	"tls": {"8883", true}, "ssl": {"8883", true}, "mqtts": {"8883", true}, "wss": {"443", true},
}

// ParseAddress reads a URL such as tls://host:8883, or a bare host and port.
func ParseAddress(text string) (Address, error) {
	if !strings.Contains(text, "://") {
		text = "tcp://" + text
	}
	u, err := url.Parse(text)
	// An unescaped / ? or # in a password moves the rest of it behind what looks like the host.
	if err != nil || u.Hostname() == "" || strings.Contains(u.Path+u.RawQuery+u.Fragment, "@") {
		return Address{}, errors.New("not a URL such as tcp://host:1883 (a password in it must be percent-encoded)")
	}
	scheme, ok := schemes[u.Scheme]
	if !ok {
		return Address{}, errors.New("the scheme must be tcp, mqtt, tls, ssl, mqtts, ws or wss")
	}
	if u.Port() == "" {
		u.Host = net.JoinHostPort(u.Hostname(), scheme.port)
	}
	if port, err := strconv.ParseUint(u.Port(), 10, 16); err != nil || port == 0 {
		return Address{}, errors.New("the port must be from 1 to 65535")
	}
	a := Address{location: *u, user: u.User, secure: scheme.secure}
	a.location.User = nil
	return a, nil
}

// String gives the scheme, host and port.
func (a Address) String() string { return a.location.Scheme + "://" + a.location.Host }

// Username returns the user named in the URL, if any.
func (a Address) Username() string { return a.user.Username() }

// Secure reports whether the scheme uses TLS.
func (a Address) Secure() bool { return a.secure }

func (a Address) dial(ctx context.Context, security *tls.Config) (net.Conn, error) {
	dialer := &net.Dialer{Timeout: answerTimeout}
	switch {
	case strings.HasPrefix(a.location.Scheme, "ws"):
		return paho.NewWebsocket(a.location.String(), security, answerTimeout, nil, nil)
	case a.secure:
		return (&tls.Dialer{NetDialer: dialer, Config: security}).DialContext(ctx, "tcp", a.location.Host)
	}
	return dialer.DialContext(ctx, "tcp", a.location.Host)
}
