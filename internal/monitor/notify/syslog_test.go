package notify

import (
	"bufio"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"io"
	"net"
	"net/http/httptest"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
	"unicode"
	"unicode/utf8"
)

// streamRig sends to a receiver of counted lines, over TLS if config is set.
func streamRig(t *testing.T, config *tls.Config) (*rig, <-chan string) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	scheme, roots := "tcp", x509.NewCertPool()
	if config != nil {
		certified := httptest.NewTLSServer(nil)
		certified.Close()
		roots.AddCert(certified.Certificate())
		config.Certificates = certified.TLS.Certificates
		scheme, listener = "tls", tls.NewListener(listener, config)
	}
	t.Cleanup(func() { listener.Close() })
	lines := make(chan string, 3000)
	go func() {
		for conn, err := listener.Accept(); err == nil; conn, err = listener.Accept() {
			for in, length := bufio.NewReader(conn), 0; ; {
				if _, err := fmt.Fscanf(in, "%d ", &length); err != nil {
					break
				}
				line, _ := io.ReadAll(io.LimitReader(in, int64(length)))
				lines <- string(line)
			}
			conn.Close()
		}
	}()
	r := newRig(t, `- syslog: %s://%s`, scheme, listener.Addr())
	if config != nil {
		r.destinations[0].channel.(*syslog).tls.RootCAs = roots
	}
	return r, lines
}

func TestSyslogOverTCPAndTLS(t *testing.T) {
	for name, config := range map[string]*tls.Config{"tcp": nil, "tls": {}} {
		t.Run(name, func(t *testing.T) { testSyslogOfABadNight(t, config) })
	}
}

func TestSyslogOverTLSLosesNothingToARefusal(t *testing.T) {
	r, _ := streamRig(t, &tls.Config{ClientAuth: tls.RequireAnyClientCert, MinVersion: tls.VersionTLS13})
	r.set(1, high, open)
	wantError(t, r.tryDelivery(), "certificate required")

	r, lines := streamRig(t, &tls.Config{})
	config := r.destinations[0].channel.(*syslog).tls
	trusted := config.RootCAs
	config.RootCAs = x509.NewCertPool()
	r.set(1, high, open)
	wantError(t, r.tryDelivery(), "SSL_CERT_FILE")
	config.RootCAs = trusted
	r.deliver()
	if line := <-lines; !strings.Contains(line, "incident 1: new") {
		t.Errorf("line %q", line)
	}
}

func testSyslogOfABadNight(t *testing.T, config *tls.Config) {
	r, lines := streamRig(t, config)
	r.badNight()
	r.deliver()
	header, counts := regexp.MustCompile(`^<(\d+)>1 \d{4}-\d\d-\d\dT[\d:]{8}Z \S+ bgpscope - (\w+) - `), map[string]int{}
	for range 2300 {
		line := <-lines
		match := header.FindStringSubmatch(line)
		if match == nil || len(line) > 1024 || !utf8.ValidString(line) || strings.ContainsFunc(line, unicode.IsControl) {
			t.Fatalf("line %q", line)
		}
		counts[match[1]+" "+match[2]]++
	}
	equal(t, "lines", counts, map[string]int{"26 incident": 1, "28 incident": 1999, "28 gap": 300})
}

func TestSyslogInDatagrams(t *testing.T) {
	const text = "[high] more-specific by AS17557, incident 1: new, already ended | AS17557 announces a part of AS36561's prefix. | " +
		"Seen by 42 peers from 2008-02-24 17:00:00 UTC until 2008-02-24 18:00:00 UTC (1h). | Prefixes: 208.65.153.0/24 | Victims: AS36561"
	for network, address := range map[string]string{"udp": "127.0.0.1:0", "unixgram": filepath.Join(t.TempDir(), "log")} {
		conn, err := net.ListenPacket(network, address)
		must(t, err)
		r := newRig(t, `- syslog: %s://%s`, strings.TrimSuffix(network, "gram"), conn.LocalAddr())
		r.set(1, high, over)
		r.deliver()
		line := make([]byte, 2048)
		must(t, conn.SetDeadline(time.Now().Add(time.Minute)))
		n, _, err := conn.ReadFrom(line)
		must(t, err)
		if got := string(line[:n]); !strings.HasPrefix(got, "<26>") || !strings.HasSuffix(got, " "+text) {
			t.Errorf("%s: %q", network, got)
		}
		conn.Close()
		r.commit(r.incident(2, high, over), r.incident(3, high, over))
		wantError(t, r.tryDelivery(), "connection refused")
	}
}
