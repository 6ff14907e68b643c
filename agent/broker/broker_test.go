package broker

import (
	"errors"
	"log/slog"
	"os"
	"strings"
	"testing"

	"golang.org/x/crypto/bcrypt"

	"gridrel/collectors/mqtt"
	"gridrel/internal/testkit/testenv"
)

func mustStart(t *testing.T, embedded mqtt.Embedded) *Broker {
	t.Helper()
	c := mqtt.DefaultConfig()
	c.Listen, c.Embedded = "127.0.0.1:0", embedded
	b, err := Start(c, t.TempDir(), slog.New(slog.NewTextHandler(t.Output(), nil)))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(b.Close)
	return b
}

func connect(t *testing.T, c mqtt.Config) error {
	p, err := mqtt.NewPublisher(t.Context(), c)
	if err == nil {
		p.Close()
	}
	return err
}

func TestABusyAddressIsErrListen(t *testing.T) {
	c := mqtt.DefaultConfig()
	c.Listen = mustStart(t, mqtt.Embedded{}).Addr()
	if _, err := Start(c, t.TempDir(), nil); !errors.Is(err, ErrListen) || !strings.Contains(err.Error(), c.Listen) {
		t.Errorf("got %v", err)
	}
}

func TestAPasswordMayBeABcryptHash(t *testing.T) {
	hash, err := bcrypt.GenerateFromPassword([]byte("right"), bcrypt.MinCost)
	if err != nil {
		t.Fatal(err)
	}
	b := mustStart(t, mqtt.Embedded{Users: []mqtt.User{{Username: "u", PasswordFile: testenv.WriteFile(t, t.TempDir(), "hash", string(hash))}}})
	c := mqtt.DefaultConfig()
	for password, accepted := range map[string]bool{"right": true, "wrong": false} {
		c.Broker = mqtt.Brokers{"u:" + password + "@" + b.Addr()}
		if err := connect(t, c); (err == nil) != accepted {
			t.Errorf("the %s password gives %v", password, err)
		}
	}
}

func TestARenewedCertificateNeedsNoRestart(t *testing.T) {
	first, renewed := testenv.NewCerts(t), testenv.NewCerts(t)
	b := mustStart(t, mqtt.Embedded{TLS: mqtt.ServerTLS{CertFile: first.ServerCert, KeyFile: first.ServerKey}})
	c := mqtt.DefaultConfig()
	c.Broker, c.TLS.CAFile = mqtt.Brokers{"tls://" + b.Addr()}, renewed.CA
	if connect(t, c) == nil {
		t.Error("the first certificate passed for the renewed one")
	}
	err := errors.Join(os.Rename(renewed.ServerCert, first.ServerCert), os.Rename(renewed.ServerKey, first.ServerKey))
	if err := errors.Join(err, connect(t, c), connect(t, b.ClientConfig(c))); err != nil {
		t.Error(err)
	}
}
