package notify

import (
	"context"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/store"
)

// testIncident is an ID that no real incident has.
const testIncident = 0

// A Trial is why a made-up incident is sent.
type Trial struct{ subject, summary string }

// The trials.
var (
	Test  = Trial{"bgpscope: test alert", "This is a test from 'bgpscope notify test'. Nothing has happened."}
	Drill = Trial{"bgpscope: drill, a test alert", "This is a drill: a test from 'bgpscope drill'. Nothing has happened."}
)

func (d *digest) isTest() bool { return len(d.notices) == 1 && d.notices[0].ID == testIncident }

// testSubject returns the subject of the trial that made the incident up.
func (n *notice) testSubject() string {
	if n.Summary == Drill.summary {
		return Drill.subject
	}
	return Test.subject
}

// Try tells each destination of a made-up incident. That takes the way of a real
// one, through a database and its outbox, but in a temporary folder.
func Try(ctx context.Context, trial Trial, destinations Destinations, options Options) ([]Delivery, error) {
	dir, err := os.MkdirTemp("", "bgpscope-notify-")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(dir)
	path := filepath.Join(dir, "test.db")
	o, err := Open(ctx, path, destinations, options)
	if err != nil {
		return nil, err
	}
	defer o.Close()
	if err := storeIncident(ctx, path, madeUpIncident(trial, destinations)); err != nil {
		return nil, err
	}
	o.attempts = 1 // somebody is waiting for the answer
	deliveries, _ := o.Deliver(ctx)
	return deliveries, ctx.Err()
}

func storeIncident(ctx context.Context, path string, incident anomaly.Incident) error {
	db, err := store.Open(ctx, path, store.ReadWrite)
	if err != nil {
		return err
	}
	defer db.Close()
	if err := db.Resume(ctx, anomaly.NewDetector(nil)); err != nil {
		return err
	}
	return db.Commit(ctx, nil, &anomaly.Changes{Incidents: []anomaly.Incident{incident}, Origins: slices.Values([]anomaly.Origin{}), Latest: incident.LastSeen})
}

// madeUpIncident is in every destination's groups, and has the numbers that RFC 5398 and RFC 5737 keep for examples.
func madeUpIncident(trial Trial, destinations Destinations) anomaly.Incident {
	const suspect, victim bgp.ASN = 64496, 64511
	prefix, end := netip.MustParsePrefix("192.0.2.0/24"), time.Now()
	start, rule := end.Add(-time.Minute), anomaly.Rule{Subject: prefix.String(), Description: "a test"}
	for _, d := range destinations {
		rule.Groups = append(rule.Groups, d.audience.Groups...)
	}
	return anomaly.Incident{
		ID: testIncident, Kind: anomaly.OriginChange, Severity: anomaly.High, State: anomaly.Ended,
		Summary: trial.summary,
		Suspect: suspect, Victims: []bgp.ASN{victim}, FirstSeen: start, LastSeen: end, Peers: 1, PrefixCount: 1, Rules: []anomaly.Rule{rule},
		Prefixes: []anomaly.Affected{{Prefix: prefix, Origin: suspect, Victims: []bgp.ASN{victim}, State: anomaly.Ended, FirstSeen: start, LastSeen: end}},
	}
}
