package notify

import (
	"bytes"
	"cmp"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/base/retry"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

const (
	syslogLineBytes = 1024 // RFC 3164's limit, which every receiver takes
	syslogBatch     = 100  // lines to a message, and so the most that a retry repeats
	datagramPause   = time.Millisecond
	goodbyeTimeout  = 2 * time.Second
)

// The facility and severities of RFC 5424 section 6.2.1.
const (
	facilityDaemon = 3 << 3
	syslogCritical = 2
	syslogWarning  = 4
	syslogNotice   = 5
	syslogInfo     = 6
)

var syslogSeverities = [...]int{anomaly.Info: syslogInfo, anomaly.Low: syslogNotice, anomaly.Medium: syslogWarning, anomaly.High: syslogCritical}

type syslog struct {
	network, address string
	tls              *tls.Config
}

func decodeSyslog(n *yamlfile.Node, d *Destination) (channel, error) {
	keys := struct {
		audience
		URL yamlfile.At[string] `yaml:"syslog,required"`
	}{audience: d.audience}
	if err := n.Decode(&keys); err != nil {
		return nil, err
	}
	d.audience = keys.audience
	u, err := d.secrets.url(keys.URL, "udp", "tcp", "tls", "unix")
	switch {
	case err != nil:
		return nil, err
	case u.Scheme == "unix":
		return &syslog{network: "unixgram", address: u.Path}, nil
	case u.Scheme == "tls":
		return &syslog{"tcp", net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), "6514")), &tls.Config{MinVersion: tls.VersionTLS12}}, nil
	}
	return &syslog{network: u.Scheme, address: net.JoinHostPort(u.Hostname(), cmp.Or(u.Port(), "514"))}, nil
}

func (s *syslog) render(d *digest) (bodies [][]byte) {
	var lines []string
	for _, change := range d.roas {
		lines = append(lines, s.line(d.made, syslogSeverities[roaSeverity(change)], "roa", change.String()))
	}
	for _, gap := range d.gaps {
		lines = append(lines, s.line(d.made, syslogWarning, "gap", gapSentence(gap)))
	}
	for _, n := range d.notices {
		severity := syslogSeverities[n.Severity]
		if n.change == ended {
			severity = max(severity, syslogNotice)
		}
		lines = append(lines, s.line(d.made, severity, "incident", n.headline()+" | "+strings.Join(n.details(), " | ")))
	}
	for batch := range slices.Chunk(lines, syslogBatch) {
		bodies = append(bodies, []byte(strings.Join(batch, "\n")))
	}
	return bodies
}

// line formats a message of RFC 5424 or, for the local socket, the traditional one that journald reads.
func (s *syslog) line(at time.Time, severity int, id, text string) string {
	if s.network == "unixgram" {
		return clip(fmt.Sprintf("<%d>bgpscope: %s", facilityDaemon|severity, text), syslogLineBytes)
	}
	host, _ := os.Hostname()
	if host == "" || strings.ContainsFunc(host, func(r rune) bool { return r <= ' ' || r > '~' }) {
		host = "-"
	}
	return clip(fmt.Sprintf("<%d>1 %s %s bgpscope - %s - %s", facilityDaemon|severity, at.Format(time.RFC3339), host, id, text), syslogLineBytes)
}

func (s *syslog) send(ctx context.Context, m message) error {
	ctx, hangUp := context.WithCancel(ctx)
	defer hangUp()
	conn, err := dialUntil(ctx, s.network, s.address, s.tls)
	if err != nil {
		return networkFailure(err)
	}
	defer conn.Close()
	for line := range bytes.SplitSeq(m.Body, []byte("\n")) {
		if s.network == "tcp" {
			line = fmt.Appendf(nil, "%d %s", len(line), line) // RFC 6587 section 3.4.1
		}
		if _, err := conn.Write(line); err != nil {
			return cmp.Or(awaitGoodbye(conn), err)
		}
		if s.network == "udp" {
			if err := awaitRefusal(conn); err != nil {
				return err
			}
		}
	}
	return awaitGoodbye(conn)
}

// awaitGoodbye closes TLS as RFC 5425 section 4.4 asks. In TLS 1.3 a receiver turns
// a client away only after the handshake, so the writes alone prove nothing.
func awaitGoodbye(link net.Conn) error {
	conn, secured := link.(*tls.Conn)
	if !secured {
		return nil
	}
	_ = conn.CloseWrite() // a refusal shows in the reading
	_ = conn.SetReadDeadline(time.Now().Add(goodbyeTimeout))
	_, err := io.Copy(io.Discard, conn)
	if alert, ok := errors.AsType[*net.OpError](err); ok && alert.Op == "remote error" {
		return retry.Permanent(fmt.Errorf("%w; let the receiver take clients without a certificate", err))
	}
	return nil // receivers also hang up without a word, or not at all
}

// awaitRefusal gives a closed port a moment to say so. It also paces a burst, which a receiver would drop.
func awaitRefusal(conn net.Conn) error {
	time.Sleep(datagramPause)
	_ = conn.SetReadDeadline(time.Now().Add(datagramPause))
	if _, err := conn.Read(make([]byte, 1)); !os.IsTimeout(err) {
		return err
	}
	return nil
}

// dialUntil returns a connection, with TLS if config is set, that is closed when ctx ends.
func dialUntil(ctx context.Context, network, address string, config *tls.Config) (net.Conn, error) {
	dial := new(net.Dialer).DialContext
	if config != nil {
		dial = (&tls.Dialer{Config: config}).DialContext
	}
	conn, err := dial(ctx, network, address)
	if err == nil {
		context.AfterFunc(ctx, func() { conn.Close() })
	}
	return conn, err
}
