package system

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"net/http"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/wavetrail/wavetrail/internal/test/testbed"
)

// selfSigned writes a new certificate for 127.0.0.1 and its key, and returns how a client trusts it.
func selfSigned(t *testing.T) (certFile, keyFile string, trust *tls.Config) {
	t.Helper()
	public, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		t.Fatal(err)
	}
	template := &x509.Certificate{IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}, NotAfter: time.Now().Add(time.Hour)}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	if err != nil {
		t.Fatal(err)
	}
	key, err := x509.MarshalPKCS8PrivateKey(private)
	if err != nil {
		t.Fatal(err)
	}
	certPEM := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})
	keyPEM := pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})
	dir := t.TempDir()
	certFile = testbed.WriteFile(t, dir, "cert.pem", string(certPEM))
	keyFile = testbed.WriteFile(t, dir, "key.pem", string(keyPEM))
	trust = &tls.Config{RootCAs: x509.NewCertPool()}
	trust.RootCAs.AppendCertsFromPEM(certPEM)
	return certFile, keyFile, trust
}

func tlsSection(certFile, keyFile string) string {
	return fmt.Sprintf("[http]\ntls_cert = %q\ntls_key = %q\n", certFile, keyFile)
}

func TestTheServersOwnTLSCarriesRequestsSocketsAndASecureCookie(t *testing.T) {
	t.Parallel()
	certFile, keyFile, trust := selfSigned(t)
	s := testbed.Serve(t, testbed.Options{Config: tlsSection(certFile, keyFile), TLS: trust})
	if !strings.HasPrefix(s.URL, "https://") {
		t.Fatalf("it listens on %s", s.URL)
	}

	const account = `{"name":"ada","password":"correct horse"}`
	s.OK("POST", "/api/v1/accounts", account)
	cookie, err := http.ParseSetCookie(s.Do("POST", "/api/v1/session", account).Header.Get("Set-Cookie"))
	if err != nil || !cookie.Secure || !cookie.HttpOnly {
		t.Fatalf("the session cookie is %v (%v); want it Secure and HttpOnly", cookie, err)
	}

	browser := []string{"Cookie", cookie.Name + "=" + cookie.Value, "Origin", s.URL}
	socket := s.Dial("/api/v1/stream", browser...)
	socket.Expect("hello")
	s.OK("POST", "/api/v1/positions?device=car", `{"tst":1750000000,"lat":47.5,"lon":8}`, browser...)
	if frame := socket.Expect("location.stored"); frame["lat"] != 47.5 {
		t.Errorf("the socket gave %v", frame)
	}

	plain, err := http.Get(strings.Replace(s.URL, "https", "http", 1) + "/health")
	if err == nil {
		defer plain.Body.Close()
		if plain.StatusCode != http.StatusBadRequest {
			t.Errorf("plain HTTP got status %d", plain.StatusCode)
		}
	}
}

func TestABadTLSKeyIsRefusedByName(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	certFile, _, _ := selfSigned(t)
	_, otherKey, _ := selfSigned(t)
	for keyFile, says := range map[string]string{
		otherKey: "tls_key: tls: private key does not match",
		testbed.WriteFile(t, dir, "text.pem", "no key"): "tls_key: tls: failed to find any PEM data in key",
		filepath.Join(dir, "absent.pem"):                "tls_key: open " + filepath.Join(dir, "absent.pem"),
	} {
		config := testbed.WriteFile(t, dir, "config.toml", tlsSection(certFile, keyFile))
		failure(t, says, "serve", "--offline", "--data", filepath.Join(dir, "data"), "--listen", "127.0.0.1:0", "--max-runtime", "1", "--config", config)
	}
}
