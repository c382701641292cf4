package notify

import (
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/coverage"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
)

// A pager keeps the open alerts, as PagerDuty would.
type pager struct {
	*rig
	api    *receiver
	alerts []string
}

func newPager(t *testing.T) *pager {
	t.Setenv("KEY", "hush")
	api := newReceiver(t)
	return &pager{rig: newRig(t, "- {pagerduty: '${KEY}', url: '%s'}", api.URL), api: api}
}

func (p *pager) expect(events, alerts int) {
	p.t.Helper()
	p.deliver()
	requests := p.api.take()
	for _, request := range requests {
		e := decode[pagerDutyEvent](p.t, request.body)
		if p.alerts = slices.DeleteFunc(p.alerts, func(key string) bool { return key == e.DedupKey }); e.Action == "trigger" {
			p.alerts = append(p.alerts, e.DedupKey)
		}
	}
	equal(p.t, "events and open alerts", []int{len(requests), len(p.alerts)}, []int{events, alerts})
}

func (p *pager) passAnHour() {
	_, err := p.tables.DB.Write(p.t.Context(), `UPDATE digests SET due = due - 3600`)
	must(p.t, err)
}

func TestPagesOfWhatIsOverAreResolvedAnHourAfterTheyArrive(t *testing.T) {
	p := newPager(t)
	p.set(1, high, anomaly.Ended)
	must(t, p.RecordGaps(t.Context(), []Gap{{Collector: "rrc00", From: epoch, Until: epoch.Add(time.Hour)}}))
	p.api.queue(status(http.StatusForbidden))
	wantError(t, p.tryDelivery(), "403")
	p.api.take()
	p.passAnHour()
	p.expect(2, 2)
	p.expect(0, 2)
	discarded, err := Discard(t.Context(), p.path)
	must(t, err)
	equal(t, "discarded", discarded, 0)
	p.set(1, high, open)
	p.expect(1, 3)
	p.passAnHour()
	p.expect(2, 1)
	equal(t, "the alert of its return", p.alerts, []string{"bgpscope-1-more-specific-17557-high"})
	p.passAnHour()
	p.expect(0, 1)
}

func TestIncidentsWithoutAPageNeedNoResolve(t *testing.T) {
	p := newPager(t)
	setAll := func(state anomaly.State) {
		var all []anomaly.Incident
		for id := range int64(40) {
			all = append(all, p.incident(id+1, medium, state))
		}
		p.commit(all...)
	}
	setAll(open)
	p.expect(26, 26)
	setAll(anomaly.Ended)
	p.passAnHour()
	p.expect(26, 0)
}

func TestAMuteThatStartsLaterResolvesAPage(t *testing.T) {
	p := newPager(t)
	p.set(1, high, open)
	p.expect(1, 1)
	p.mute(scandb.Mute{ASN: 17557, Since: epoch.Add(time.Minute), Made: epoch})
	p.expect(0, 1)
	p.now = epoch.Add(2 * time.Minute)
	p.commit()
	p.expect(1, 0)
}

func TestAHeldEndIsToldOnAQuietLiveFeed(t *testing.T) {
	p := newPager(t)
	for i, state := range []anomaly.State{open, anomaly.Ended, open} {
		p.set(1, high, state)
		p.expect(1, 1-i%2)
	}
	p.set(1, high, anomaly.Ended)
	p.expect(0, 1)
	must(t, coverage.SetLiveHeard(t.Context(), p.tables.DB, epoch.Add(flapHold)))
	p.expect(1, 0)
}

func TestAMuteResolvesTheAlertThatFires(t *testing.T) {
	api := newReceiver(t)
	r := newRig(t, "- {alertmanager: '%s'}", api.URL)
	r.set(1, medium, open)
	r.deliver()
	api.take()
	r.mute(scandb.Mute{ASN: 17557})
	r.set(1, high, open)
	r.deliver()
	body := api.take()[0].body
	if a := decode[[]alert](t, body)[0]; a.EndsAt.After(time.Now()) || !strings.Contains(string(body), `"severity":"medium"`) {
		t.Errorf("got %s", body)
	}
}
