package mqtt

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"os"
	"strings"

	"gridrel/collectors/internal/link"
)

// List is a setting written as one text or as a list of them.
type List []string

// UnmarshalYAML accepts both forms. An empty text is an empty list.
func (l *List) UnmarshalYAML(unmarshal func(any) error) error {
	var one string
	if unmarshal(&one) != nil {
		return unmarshal((*[]string)(l))
	}
	if *l = nil; one != "" {
		*l = List{one}
	}
	return nil
}

// Brokers holds URLs, which may carry a log-in. It is printed and marshalled without it.
type Brokers []string

// UnmarshalYAML accepts one URL or a list.
func (b *Brokers) UnmarshalYAML(unmarshal func(any) error) error {
	return (*List)(b).UnmarshalYAML(unmarshal)
}

// MarshalText gives the String.
func (b Brokers) MarshalText() ([]byte, error) { return []byte(b.String()), nil }

// String lists each scheme, host and port.
func (b Brokers) String() string {
	shown := make([]string, len(b))
	for i, text := range b {
		shown[i] = "<invalid>"
		if address, err := link.ParseAddress(text); err == nil {
			shown[i] = address.String()
		}
	}
	return strings.Join(shown, ", ")
}

// Load reads the files. It returns nil if none is set.
func (s ServerTLS) Load() (*tls.Config, error) {
	if s == (ServerTLS{}) {
		return nil, nil
	}
	if s.CertFile == "" || s.KeyFile == "" {
		return nil, errors.New("mqtt.embedded.tls: needs both cert_file and key_file")
	}
	certificate, err := tls.LoadX509KeyPair(s.CertFile, s.KeyFile)
	if err != nil {
		return nil, fmt.Errorf("mqtt.embedded.tls: %s and %s: %w", s.CertFile, s.KeyFile, err)
	}
	security := &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}
	if s.ClientCAFile == "" {
		return security, nil
	}
	authorities, err := os.ReadFile(s.ClientCAFile)
	if err != nil {
		return nil, fmt.Errorf("mqtt.embedded.tls.client_ca_file: %w", err)
	}
	security.ClientAuth, security.ClientCAs = tls.RequireAndVerifyClientCert, x509.NewCertPool()
	if !security.ClientCAs.AppendCertsFromPEM(authorities) {
		return nil, fmt.Errorf("mqtt.embedded.tls.client_ca_file: %s holds no PEM certificate", s.ClientCAFile)
	}
	return security, nil
}
