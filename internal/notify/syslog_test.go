package notify

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
	"unicode"
	"unicode/utf8"
)

func TestSyslogOverTCP(t *testing.T) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	defer listener.Close()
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
	r := newRig(t, `- syslog: tcp://%s`, listener.Addr())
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
