package live

import (
	"os"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
)

func TestReceipts(t *testing.T) {
	for script, want := range map[string]bool{
		"+UPDATE -UPDATE":                                 false,
		"+UPDATE +UPDATE -UPDATE":                         true,
		"+UPDATE -":                                       false,
		"+STATE +RIS_PEER_STATE -STATE":                   false,
		"+STATE +RIS_PEER_STATE -RIS_PEER_STATE":          false,
		"+STATE +RIS_PEER_STATE":                          true,
		"+STATE +UPDATE -STATE -RIS_PEER_STATE":           true,
		"+UPDATE connected +KEEPALIVE -KEEPALIVE":         true,
		"+UPDATE connected +UPDATE caught-up -UPDATE":     false,
		"+UPDATE -UPDATE connected +KEEPALIVE -KEEPALIVE": false,
	} {
		synctest.Test(t, func(t *testing.T) {
			var r receipts
			for step := range strings.FieldsSeq(script) {
				switch {
				case step[0] == '+':
					r.expect(subscription{Type: step[1:]}, time.Now())
				case step[0] == '-':
					r.take(step[1:])
				case step == "connected":
					r.connected()
				default:
					r.caughtUp()
				}
			}
			time.Sleep(time.Minute)
			_, got := r.overdue(time.Second)
			equal(t, script, got, want)
		})
	}
}

func TestARefusedSubscriptionIsAGapThoughKeepalivesFlow(t *testing.T) {
	w, impatient := newWorld(t, youtube), quickPace
	w.refused, impatient.receipt, impatient.resubscribe = "UPDATE", 200*time.Millisecond, 300*time.Millisecond
	keepalive := frame(noon, 1, `"type":"KEEPALIVE"`)
	w.start(impatient)
	conn := <-w.conns
	w.await(1, "does not acknowledge a subscription")
	w.await(1, "told: gap")
	time.Sleep(impatient.resubscribe)
	w.send(conn, keepalive)
	w.await(1, "still not acknowledged")
	w.await(2, `"type":"UPDATE"`)
	time.Sleep(3 * impatient.report)
	equal(t, "heartbeats", strings.Count(w.read(), "heartbeat"), 0)
	metrics, _ := os.ReadFile(w.options.Metrics)
	for line := range strings.Lines(string(metrics)) {
		if line[0] != '#' && !strings.Contains(line, `{command="live"`) {
			t.Errorf("the nightly job has a series like %s", line)
		}
	}
	equal(t, "failure in the metrics", strings.Contains(string(metrics), `success{command="live"} 0`), true)

	w.mu.Lock()
	w.refused = ""
	w.mu.Unlock()
	_ = (<-w.conns).CloseNow()
	w.await(1, "every subscription is acknowledged now")
	for len(w.conns) > 0 {
		conn = <-w.conns
	}
	w.send(conn, keepalive)
	w.await(1, "heartbeat")
}

func TestATransitASCanBeFollowedAsAnOriginOnly(t *testing.T) {
	w := newWorld(t, youtube+"options: {monitorASns: {36561: {group: default}, 3356: {group: default}}}")
	w.options.OriginOnly = []bgp.ASN{3356, 174}
	w.start(quickPace)
	w.await(1, `"path":"3356$"`)
	w.await(1, `"path":"36561"`)
	w.await(1, "names AS174, which the watchlist does not watch")
}
