package broker

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"encoding/pem"
	"strings"
	"time"

	"github.com/prometheus/common/config"

	"gridrel/collectors/mqtt"
)

// addTLS serves the site's certificate. The agent's own client cannot use that: it is seldom valid for
// loopback, and no client certificate was issued to the agent. So the client asks for a made-up
// server name, and both ends then show a certificate that exists only in this process.
func (b *Broker) addTLS(files mqtt.ServerTLS) error {
	site, err := files.Load()
	if site == nil {
		return err
	}
	name := strings.ToLower(rand.Text()) + ".invalid"
	certPEM, keyPEM, err := selfSigned(name)
	if err != nil {
		return err
	}
	certificate, err := tls.X509KeyPair(certPEM, keyPEM)
	if err != nil {
		return err
	}
	own := &tls.Config{
		Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS13,
		ClientAuth: tls.RequireAndVerifyClientCert, ClientCAs: x509.NewCertPool(),
	}
	own.ClientCAs.AddCert(certificate.Leaf)
	site.GetConfigForClient = func(hello *tls.ClientHelloInfo) (*tls.Config, error) {
		if hello.ServerName == name {
			return own, nil
		}
		// Reading the files each time lets a renewed certificate take effect. Half-written ones leave the first in use.
		renewed, _ := files.Load()
		return renewed, nil
	}
	b.options.MQTT.TLSConfig = site
	b.own.TLS = config.TLSConfig{CA: string(certPEM), Cert: string(certPEM), Key: config.Secret(keyPEM), ServerName: name}
	return nil
}

func selfSigned(name string) (certPEM, keyPEM []byte, err error) {
	public, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		return nil, nil, err
	}
	template := &x509.Certificate{
		Subject: pkix.Name{CommonName: name}, DNSNames: []string{name},
		NotBefore: time.Unix(0, 0), NotAfter: time.Date(9999, 1, 1, 0, 0, 0, 0, time.UTC),
		KeyUsage:    x509.KeyUsageDigitalSignature,
		ExtKeyUsage: []x509.ExtKeyUsage{x509.ExtKeyUsageServerAuth, x509.ExtKeyUsageClientAuth},
	}
	cert, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	if err != nil {
		return nil, nil, err
	}
	key, err := x509.MarshalPKCS8PrivateKey(private)
	return pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert}), pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), err
}
