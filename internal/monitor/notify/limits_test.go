package notify

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
)

const hostile = "<!channel> <http://example.net|*x*> & \r\nBcc: x@example.net\n.\n\x1b[2J\x00é"

// badNight stores 2,000 incidents, of which the worst is huge and full of markup, and 300 gaps.
func (r *rig) badNight() {
	if testing.Short() {
		r.t.Skip("takes long under the race detector")
	}
	worst := r.incident(1, high, open)
	worst.Prefixes, worst.PrefixCount, worst.Summary = nil, 100_000, hostile+strings.Repeat("é&", 5000)
	for i := range 1500 { // a notice reads no more of them
		worst.Prefixes = append(worst.Prefixes, anomaly.Affected{Prefix: netip.PrefixFrom(netip.AddrFrom4([4]byte{10, byte(i >> 8), byte(i), 0}), 24), State: open})
		worst.Prefixes[i].Victims = []bgp.ASN{bgp.ASN(i + 1)}
	}
	for _, affected := range worst.Prefixes[:120] {
		worst.Rules = append(worst.Rules, anomaly.Rule{Subject: affected.Prefix.String(), Description: hostile + strings.Repeat("x", 2000)})
	}
	incidents := []anomaly.Incident{worst}
	for id := int64(2); id <= 2000; id++ {
		incidents = append(incidents, r.incident(id, medium, open))
	}
	r.commit(incidents...)
	var gaps []Gap
	for i := range 300 {
		gaps = append(gaps, Gap{Collector: "rrc00", Kind: "updates", From: epoch.Add(time.Duration(i) * time.Hour), Status: "missing", Reason: hostile})
	}
	must(r.t, r.RecordGaps(r.t.Context(), gaps))
}

func TestWebhookBody(t *testing.T) {
	r, hook := hookRig(t)
	r.set(1, high, open)
	r.deliver()
	request := hook.take()[0]
	equal(t, "type", request.header.Get("Content-Type"), "application/json")
	stored, err := r.scanner.Incident(t.Context(), 1)
	must(t, err)
	row := strings.TrimSuffix(string(encode(stored)), "}") + `,"change":"new"}`
	equal(t, "body", string(request.body), `{"incidents":[`+row+`],"gaps":[],"part":1,"parts":1}`)
}

func TestWebhookSplitsABadNight(t *testing.T) {
	r, hook := hookRig(t)
	r.badNight()
	r.deliver()
	requests, keys := hook.take(), map[string]bool{}
	for i, request := range requests {
		keys[request.header.Get("Idempotency-Key")] = true
		if body := decode[posted](t, request.body); len(request.body) > maxPostBytes || body.Part != i+1 || body.Parts != len(requests) {
			t.Errorf("request %d is part %d of %d, of %d bytes", i, body.Part, body.Parts, len(request.body))
		}
	}
	equal(t, "keys", len(keys), max(len(requests), 2))
	news := newsIn(t, requests)
	equal(t, "news", len(news), 2300)
	equal(t, "distinct incidents", len(slices.Compact(slices.Sorted(slices.Values(news[300:])))), 2000)
	equal(t, "truncated", decode[posted](t, requests[0].body).Incidents[0].Truncated, []string{"prefixes", "victim_asns", "rules"})
}

func TestSlackKeepsToItsLimits(t *testing.T) {
	hook := newReceiver(t)
	r := newRig(t, `- slack: %s`, hook.URL)
	r.badNight()
	r.deliver()
	requests := hook.take()
	m := decode[slackMessage](t, requests[0].body)
	if len(requests) != 1 || len(requests[0].body) > 12_000 || len(m.Blocks) > 50 || len(m.Blocks[0].Text.Text) > 150 {
		t.Errorf("%d messages, %d bytes, %d blocks", len(requests), len(requests[0].body), len(m.Blocks))
	}
	shown := 0
	for _, block := range m.Blocks {
		if text := block.Text.Text; block.Text.Type != "plain_text" || len(text) > 3000 || strings.ContainsAny(text, "<>\r\x00\x1b") {
			t.Errorf("block %+v", block)
		}
		shown += strings.Count(block.Text.Text, ": new\n")
	}
	equal(t, "text", m.Text, "bgpscope: your 10.0.0.0/24: 2,000 incidents (1 high, 1,999 medium); 300 gaps in the data")
	if worst := m.Blocks[1+chatGaps].Text.Text; !strings.HasPrefix(worst, "[high] more-specific by AS17557, incident 1: new\nYour prefixes 10.0.0.0/24") || !strings.Contains(worst, "\n&lt;!channel&gt;") {
		t.Errorf("the first incident is %q", worst)
	}
	equal(t, "last block", m.Blocks[len(m.Blocks)-1].Text.Text,
		fmt.Sprintf("Left out for lack of room: 1,%03d incidents (1,%03[1]d medium), which 'bgpscope alerts' lists; 295 gaps in the data.", 1000-shown))
}
