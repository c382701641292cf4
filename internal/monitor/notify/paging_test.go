package notify

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
)

func TestPagerDutyFollowsAnIncident(t *testing.T) {
	t.Setenv("KEY", "hush")
	api := newReceiver(t)
	r := newRig(t, "- {pagerduty: '${KEY}', url: '%s'}", api.URL)
	expect := func(want ...string) {
		t.Helper()
		r.deliver()
		var got []string
		for _, request := range api.take() {
			e := decode[pagerDutyEvent](t, request.body)
			got = append(got, strings.TrimSpace(fmt.Sprint(e.RoutingKey, " ", e.Action, " ", strings.TrimPrefix(e.DedupKey, "bgpscope-1-more-specific-17557-"), " ", e.Payload.Severity)))
		}
		equal(t, "events", got, want)
	}
	r.set(1, medium, open)
	expect("hush trigger medium error")
	r.set(1, high, open)
	expect("hush trigger high critical", "hush resolve medium")
	r.mute(scandb.Mute{ASN: 17557})
	expect("hush resolve high")
	expect()
	r.now = epoch.Add(2 * time.Hour)
	r.commit()
	expect("hush trigger high critical")
	r.set(1, high, anomaly.Ended)
	r.now = epoch.Add(4 * time.Hour)
	r.commit()
	expect("hush resolve high")
}

func TestPagerDutyKeepsToItsLimits(t *testing.T) {
	t.Setenv("KEY", "hush")
	api := newReceiver(t)
	r := newRig(t, "- {pagerduty: '${KEY}', url: '%s'}", api.URL)
	r.badNight()
	r.deliver()
	requests := api.take()
	for _, request := range requests {
		e := decode[pagerDutyEvent](t, request.body)
		p := e.Payload
		if len(request.body) > 512_000 || len(e.DedupKey) > 255 || len(p.Summary) > 1024 || p.Summary == "" || p.Source == "" || !slices.Contains([]string{"critical", "error", "warning", "info"}, p.Severity) {
			t.Errorf("%.300s", request.body)
		}
	}
	if len(requests) != 27 || len(r.slept) != 26 || slices.Min(r.slept) < time.Minute/120 {
		t.Fatalf("%d events, after the pauses %v", len(requests), r.slept)
	}
	equal(t, "the rest", decode[pagerDutyEvent](t, requests[25].body).Payload.Summary, "bgpscope: Left out for lack of room: 1,975 incidents (1,975 medium), which 'bgpscope alerts' lists.")
}

func TestTeamsAndTelegramKeepToTheirLimits(t *testing.T) {
	t.Setenv("TOKEN", "12:hush")
	channel, bot := newReceiver(t), newReceiver(t)
	r := newRig(t, "- {teams: '%s'}\n- {telegram: -100123, token: '${TOKEN}', url: '%s'}", channel.URL, bot.URL)
	bot.queue(func(w http.ResponseWriter, _ *http.Request) {
		http.Error(w, `{"ok":false,"error_code":429,"parameters":{"retry_after":17}}`, http.StatusTooManyRequests)
	})
	r.badNight()
	r.deliver()
	equal(t, "waits", r.slept, []time.Duration{17 * time.Second})
	card, sent := channel.take()[0], bot.take()[1]
	m := decode[telegramMessage](t, sent.body)
	equal(t, "where", sent.path+" "+m.Chat, "/bot12:hush/sendMessage -100123")
	equal(t, "attachment", decode[teamsMessage](t, card.body).Attachments[0].ContentType, "application/vnd.microsoft.card.adaptive")
	if length := len(utf16.Encode([]rune(m.Text))); length > 4096 || len(card.body) > 28_000 || strings.Contains(string(card.body), `"TextBlock"`) {
		t.Errorf("%d characters for Telegram, and %d bytes for Teams", length, len(card.body))
	}
	for _, text := range []string{m.Text, string(card.body)} {
		if !strings.Contains(text, "Your prefixes 10.0.0.0/24") || !strings.Contains(text, "Left out for lack of room: 1,9") {
			t.Errorf("the worst incident or the count of the rest is missing from %.2000s", text)
		}
	}
}

func TestSecretsStayOutOfErrorsAndTheOutbox(t *testing.T) {
	t.Setenv("SECRET", "12:hush")
	for _, keys := range []string{
		"pagerduty: '${SECRET}', url: '%s'", "teams: '%s/x?sig=${SECRET}'", "telegram: 1, token: '${SECRET}', url: '%s'",
		"webhook: '%s', headers: {Authorization: 'Key ${SECRET}'}, template: '{{json .Text}}'", "command: ['/nowhere/${SECRET}', '%s']",
	} {
		server := newReceiver(t)
		r := newRig(t, "- {"+keys+"}", server.URL)
		server.queue(status(http.StatusForbidden))
		r.set(1, high, open, "noc")
		refused := r.tryDelivery()
		server.Close()
		unreachable := r.tryDelivery()
		waiting, err := r.tables.Waiting(t.Context(), r.destinations[0].id)
		must(t, err)
		if said := fmt.Sprintf("%v %v %s", refused, unreachable, waiting[0].Body); refused == nil || unreachable == nil || strings.Contains(said, "hush") {
			t.Errorf("%s: %s", keys, said)
		}
	}
}

func TestTemplate(t *testing.T) {
	hook := newReceiver(t)
	r := newRig(t, `- {webhook: '%s', headers: {X-Team: noc}, template: '{"short": {{.Subject | clip 19 | json}}, "all": [{{range .Incidents}}{{json .Summary}}, "{{.Severity}} {{.Change}}"{{end}}]}'}`, hook.URL)
	i := r.incident(1, high, open)
	i.Summary = hostile
	r.commit(i)
	r.deliver()
	request := hook.take()[0]
	equal(t, "header", request.header.Get("X-Team"), "noc")
	equal(t, "body", decode[map[string]any](t, request.body), map[string]any{"short": "bgpscope: [high]...", "all": []any{hostile, "high new"}})
}

func TestMistakesInThePagingKeys(t *testing.T) {
	t.Setenv("SECRET", "hush")
	const mail = "email: a@example.net, from: a@example.net, smtp: 127.0.0.1, "
	for keys, want := range map[string]string{
		`webhook: "http://127.0.0.1", template: '{{.Subjet}}'`:        "Subjet",
		`webhook: "http://127.0.0.1", template: '{"a": "{{.Text}}"}'`: "does not give JSON",
		`webhook: "http://127.0.0.1", headers: {"a b": c}`:            "not an HTTP header",
		`webhook: "http://127.0.0.1", only: mine`:                     "watched",
		`pagerduty: abc`:                  "stands in the file",
		`telegram: 1, token: "${SECRET}"`: "not a bot's",
		`command: x, timeout: 1h`:         "out of range",
		mail + `oauth2: {token-url: "https://example.net", client-id: a, client-secret: "${SECRET}"}`:             "needs the mailbox",
		mail + `username: a, oauth2: {token-url: "https://example.net", client-id: a}`:                            "no credentials",
		mail + `username: a, oauth2: {token-url: "http://example.net", client-id: a, client-secret: "${SECRET}"}`: "in the clear",
	} {
		_, err := parse("- {" + keys + "}")
		wantError(t, err, want)
		wantError(t, err, "job.yaml:1")
	}
}
