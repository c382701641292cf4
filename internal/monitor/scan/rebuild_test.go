package scan

import (
	"fmt"
	"net/netip"
	"slices"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/db/database"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/mrt"
	"github.com/bgpscope/bgpscope/store"
)

// feedTo opens the database, and commits what two peers send at an hour: pairs of a prefix and a path.
func (db *testDB) feedTo(kind mrt.Kind, hour int, routes ...string) {
	db.t.Helper()
	s, err := Open(db.t.Context(), db.path, Options{Loaded: &refdata.Data{}, Warn: func(text string) { db.warnings = append(db.warnings, text) }})
	if err != nil {
		db.t.Fatal(err)
	}
	defer s.Close()
	s.checkReferences(time.Time{})
	for route := range slices.Chunk(routes, 2) {
		for peer := range bgp.ASN(2) {
			e := &mrt.Event{Kind: kind, Time: time.Date(2025, 3, 1, hour, 0, 0, 0, time.UTC), Prefix: netip.MustParsePrefix(route[0]), Peer: bgp.Peer{ASN: 101 + peer}}
			e.SetAttrs(&bgp.Attrs{Path: bgp.MustParsePath(route[1]).Prepend(bgp.Sequence, e.Peer.ASN)})
			s.Observe(e)
		}
	}
	if err := s.Commit(db.t.Context()); err != nil {
		db.t.Fatal(err)
	}
}

func (db *testDB) exec(statements string) {
	db.t.Helper()
	open, err := database.Open(db.t.Context(), db.path, database.ReadWrite)
	if err != nil {
		db.t.Fatal(err)
	}
	defer open.Close()
	if _, err := open.ExecContext(db.t.Context(), statements); err != nil {
		db.t.Fatal(err)
	}
}

func (db *testDB) expect(want ...string) {
	db.t.Helper()
	var got []string
	for _, i := range db.incidents() {
		got = append(got, fmt.Sprint(i.ID, " ", i.Kind, " ", i.Suspect, " ", i.State, " ", len(i.Story.During)))
	}
	if slices.Sort(got); !slices.Equal(got, want) {
		db.t.Fatalf("got %q, want %q", got, want)
	}
}

func TestADamagedStateIsRebuilt(t *testing.T) {
	for name, damage := range map[string]string{
		"garbled":       `UPDATE detector_state SET piece = x'00ff' WHERE position = 2`,
		"gone":          `DELETE FROM detector_state`,
		"without first": `DELETE FROM detector_state WHERE position = 1`,
		"with a hole":   `DELETE FROM detector_state WHERE position = 2`,
		"cut short":     `DELETE FROM detector_state WHERE position > 1`,
	} {
		t.Run(name, func(t *testing.T) {
			db := newTestDB(t)
			usual := []string{"45.10.0.0/16", "1000 5100", "80.0.0.0/16", "1000 7200", "61.20.0.0/16", "1000 2000 6200", "61.20.9.0/24", "1000 2000 6200 65000"}
			lasting := []string{"45.10.1.0/24", "1000 7199", "45.10.2.0/24", "1000 7200 5100"}
			brief, accepted := []string{"45.10.3.0/24", "1000 7300"}, []string{"45.10.4.0/24", "1000 7400"}
			db.feedTo(mrt.RIB, 0, usual...)
			db.feedTo(mrt.Announce, 3, slices.Concat(lasting, brief, accepted)...)
			db.exec(`INSERT INTO acceptances VALUES (4)`)
			db.feedTo(mrt.Withdraw, 4, accepted...)
			db.exec(`DELETE FROM incidents WHERE id = 4; DELETE FROM origins WHERE origin_asn = 7400;` + damage)

			db.feedTo(mrt.Announce, 5, usual[:2]...)
			db.expect("1 more-specific AS7199 open 2", "2 forged-origin AS7200 open 2", "3 more-specific AS7300 open 2")
			db.feedTo(mrt.RIB, 8, slices.Concat(usual, lasting, accepted, []string{"45.10.5.0/24", "1000 7500"})...)
			db.expect("1 more-specific AS7199 open 2", "2 forged-origin AS7200 open 2", "3 more-specific AS7300 ended 2", "5 more-specific AS7500 open 2")
			db.feedTo(mrt.Withdraw, 9, lasting...)
			db.expect("1 more-specific AS7199 ended 2", "2 forged-origin AS7200 ended 2", "3 more-specific AS7300 ended 2", "5 more-specific AS7500 open 2")
			if n := db.warned("state was damaged"); n != 2 {
				t.Errorf("%d scans warned, want the two up to the RIB", n)
			}

			s, err := store.Open(t.Context(), db.path, store.ReadOnly)
			if err != nil {
				t.Fatal(err)
			}
			defer s.Close()
			history, err := s.History(t.Context(), netip.MustParsePrefix("45.10.3.0/24"), store.Covering)
			if err != nil || len(history) != 2 || history[0].FirstSeen.Hour() != 0 || !history[0].Routed || history[1].FirstSeen.Hour() != 3 || history[1].Routed {
				t.Errorf("history is %+v, %v", history, err)
			}
		})
	}
}
