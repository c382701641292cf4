package notify

import (
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
)

const (
	low, medium, high = anomaly.Low, anomaly.Medium, anomaly.High
	open, over        = anomaly.Open, anomaly.Ended
)

func hookRig(t *testing.T) (*rig, *receiver) {
	hook := newReceiver(t)
	return newRig(t, `- webhook: %s`, hook.URL), hook
}

func TestEachChangeIsToldOnce(t *testing.T) {
	r, hook := hookRig(t)
	r.expect(hook)
	r.set(1, low, open)
	r.expect(hook)
	r.set(1, medium, open)
	r.set(2, medium, open)
	r.set(2, high, over)
	r.expect(hook, "2 new", "1 new")
	r.set(1, medium, open)
	r.expect(hook)
	r.set(1, high, open)
	r.expect(hook, "1 escalated")
	r.set(1, medium, open)
	r.expect(hook)
	r.set(1, high, open)
	r.expect(hook)
	r.set(1, low, over) // whoever heard of it hears its end
	r.set(2, high, open)
	r.expect(hook, "2 reopened", "1 ended")
	r.expect(hook)
}

func TestFlapsAreDamped(t *testing.T) {
	r, hook := hookRig(t)
	r.set(1, high, open)
	r.expect(hook, "1 new")
	r.set(1, high, over)
	r.set(1, high, open)
	r.expect(hook)
	r.set(1, high, over)
	r.expect(hook, "1 ended")
	for _, hold := range []time.Duration{time.Hour, 2 * time.Hour} {
		r.set(1, high, open)
		r.expect(hook, "1 reopened")
		for _, state := range []anomaly.State{over, open, over, open, over} {
			r.now = r.now.Add(time.Minute)
			r.set(1, high, state)
			r.expect(hook)
		}
		r.now = r.now.Add(hold - time.Second)
		r.commit()
		r.expect(hook)
		r.now = r.now.Add(time.Second)
		r.commit()
		r.expect(hook, "1 ended")
	}
}

func TestAcceptedAndAcknowledgedAreQuietUnlessTheyGrow(t *testing.T) {
	r, hook := hookRig(t)
	r.set(1, medium, open)
	r.set(2, medium, open)
	r.expect(hook, "1 new", "2 new")
	r.set(3, medium, open)
	must(t, r.scanner.Acknowledge(t.Context(), 1, epoch))
	must(t, r.scanner.Accept(t.Context(), 2))
	must(t, r.scanner.Accept(t.Context(), 2))
	must(t, r.scanner.Acknowledge(t.Context(), 3, epoch))
	r.set(1, medium, over)
	r.set(2, medium, over)
	r.expect(hook)
	for id := range int64(3) {
		r.set(id+1, high, open)
	}
	r.expect(hook, "1 escalated", "2 escalated", "3 new")
}

func TestALaterDestinationHearsNoHistory(t *testing.T) {
	r, hook := newRig(t, `[]`), newReceiver(t)
	r.commit(r.incident(1, high, open), r.incident(2, high, over), r.incident(3, medium, open), r.incident(4, high, over))
	r.now = r.now.AddDate(0, 3, 0)
	r.set(5, high, over)
	r.restart(`- webhook: %s`, hook.URL)
	r.expect(hook, "5 new")
	r.commit(r.incident(1, high, over), r.incident(2, high, open), r.incident(3, high, open))
	r.expect(hook, "2 new", "3 new")
}

func TestADestinationThatComesBackMissesNothing(t *testing.T) {
	r, hook := hookRig(t)
	r.set(1, high, open)
	r.expect(hook, "1 new")
	r.restart(`[]`)
	r.set(2, high, open)
	r.expect(hook)
	r.restart(`- {min-severity: low, webhook: "%s"}`, hook.URL)
	r.expect(hook, "2 new")
}

func TestGroups(t *testing.T) {
	noc, all := newReceiver(t), newReceiver(t)
	r := newRig(t, "- {webhook: '%s', groups: [noc, peering]}\n- {webhook: '%s', min-severity: high}", noc.URL, all.URL)
	r.commit(r.incident(1, high, open), r.incident(2, high, open, "sales"), r.incident(3, medium, open, "sales", "noc"))
	r.expect(noc, "3 new")
	equal(t, "without groups, the watched one first", newsIn(t, all.take()), []string{"2 new", "1 new"})
	r.set(1, high, open, "peering") // it has spread to a watched prefix
	r.expect(noc, "1 new")
	r.expect(all)
	equal(t, "warnings", r.warnings, nil)
}

func TestIncidentsThatReachNobodyAreWarnedOfOnce(t *testing.T) {
	r, hook := newRig(t, `[]`), newReceiver(t)
	r.commit(r.incident(1, high, open), r.incident(2, low, open))
	r.deliver()
	r.deliver()
	r.restart(`- {webhook: "%s", groups: noc}`, hook.URL)
	r.commit(r.incident(3, high, open, "sales"), r.incident(4, high, open, "noc"), r.incident(5, high, open))
	r.deliver()
	r.deliver()
	if len(r.warnings) != 2 || !strings.Contains(r.warnings[0], "(ID 1), because the job file has no destination") ||
		!strings.Contains(r.warnings[1], "(ID 3), because no destination takes") {
		t.Errorf("warnings: %q", r.warnings)
	}
}

func TestAGapIsToldOnce(t *testing.T) {
	r, hook := hookRig(t)
	record := func(collector string, from, until int) {
		minute := func(n int) time.Time { return epoch.Add(time.Duration(n) * time.Minute) }
		must(t, r.RecordGaps(t.Context(), []Gap{{Collector: collector, Kind: "updates", From: minute(from), Until: minute(until)}}))
	}
	record("rrc00", 10, 30)
	record("rrc00", 10, 30)
	r.expect(hook, "gap rrc00 18:10-18:30")
	record("rrc00", 20, 30) // a late file has filled its start
	r.expect(hook)
	record("rrc00", 0, 40)
	record("rrc01", 5, 5)
	record("rrc01", 5, 5)
	r.expect(hook, "gap rrc00 18:00-18:10", "gap rrc01 18:05-18:05", "gap rrc00 18:30-18:40")
}

func TestPruningLeavesNothingBehind(t *testing.T) {
	r, hook := hookRig(t)
	r.set(1, high, over)
	r.expect(hook, "1 new")
	r.set(2, high, over)
	must(t, r.scanner.Accept(t.Context(), 2))
	r.now = r.now.AddDate(1, 0, 0)
	r.commit()
	_, err := r.scanner.Prune(t.Context(), r.now)
	must(t, err)
	var rows int
	must(t, r.tables.DB.QueryRow(`SELECT (SELECT count(*) FROM outbox) + (SELECT count(*) FROM told) + (SELECT count(*) FROM accepted_severities)`).Scan(&rows))
	equal(t, "rows", rows, 0)
}
