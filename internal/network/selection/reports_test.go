package selection

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
)

// session returns a route from the peer 192.0.2.peer, whose router ID is 192.0.2.id. A MED of 0 is none.
func session(peer, id byte, path string, med uint32) bgp.Route {
	first, _ := bgp.MustParsePath(path).Neighbor()
	r := route(first, path)
	if r.Peer.Addr, r.RouterID = address(peer), address(id); med > 0 {
		r.MED = bgp.Some(med)
	}
	return r
}

// Each case is named for the report on github.com in which another implementation gave a wrong or partial reason.
func TestFieldReportsGetTheRightReasons(t *testing.T) {
	for _, c := range []struct {
		name    string
		options decision.Options
		routes  []bgp.Route
		want    []string
	}{
		{
			"frr 16914: MED removes only one, and the incumbent may stay", decision.Options{Profile: decision.FRR, DeterministicMED: true},
			[]bgp.Route{session(2, 2, "65024", 200), session(3, 3, "65003", 150), session(4, 4, "65024", 100)},
			[]string{
				"192.0.2.3 best",
				"192.0.2.4 router-id: router ID 192.0.2.4 is higher than 192.0.2.3",
				"192.0.2.2 med: MED 200 is higher than 100 from 192.0.2.4 (AS65024)",
				"Arrival order matters on frr: the oldest eBGP route stays, unless router IDs are compared.\nCould also win: 192.0.2.4 (AS65024).",
			},
		},
		{
			"frr 19722: router ID removes one pair, and the address settles the other", decision.Options{Profile: decision.FRR, CompareRouterID: true},
			[]bgp.Route{session(1, 9, "1", 0), session(2, 9, "1", 0), session(3, 8, "2", 0), session(4, 8, "2", 0)},
			[]string{
				"192.0.2.3 best",
				"192.0.2.4 peer-address: peer address is higher than 192.0.2.3",
				"192.0.2.1 router-id: router ID 192.0.2.9 is higher than 192.0.2.8",
				"192.0.2.2 router-id: router ID 192.0.2.9 is higher than 192.0.2.8",
			},
		},
		{
			"gobgp 2308: age plays no part between two sessions to one router", decision.Options{},
			[]bgp.Route{session(2, 7, "1", 0), session(1, 7, "1", 0)},
			[]string{"192.0.2.1 best", "192.0.2.2 peer-address: peer address is higher than 192.0.2.1"},
		},
	} {
		e := NewRouter(Config{Options: c.options}).Explain(c.routes)
		var got []string
		for _, row := range e.Candidates {
			got = append(got, fmt.Sprint(row.PeerIP, " ", outcome(row)))
		}
		if got = append(got, e.Notes...); !slices.Equal(got, c.want) {
			t.Errorf("%s:\n%s", c.name, strings.Join(got, "\n"))
		}
	}
}

// github.com/FRRouting/frr/issues/15718
func TestAMissingMEDIsShownAsReceivedAndAsCompared(t *testing.T) {
	router := NewRouter(Config{Options: decision.Options{MissingMEDAsWorst: true}})
	best := router.Explain([]bgp.Route{session(1, 1, "1", 0), session(2, 2, "2", 5)}).Candidates[0]
	if best.PeerASN != 1 || !best.MED.IsZero() || best.EffectiveMED != 1<<32-1 {
		t.Errorf("got %+v", best)
	}
}

// github.com/rtrlib/rtrlib/pull/320
func TestPrependingDoesNotSpoilAnASPAVerdict(t *testing.T) {
	data, err := rpki.Load(testenv.File(t, "rpki.json", `{"roas": [], "aspas": [{"customer_asid": 7, "providers": [2]}, {"customer_asid": 2, "providers": [1]}]}`))
	if err != nil {
		t.Fatal(err)
	}
	router := NewRouter(Config{RPKI: data, ASPADirection: new(rpki.Upstream)})
	for path, want := range map[string]string{"1 2 2 2 7 7": "valid", "1 3 3 7 7": "invalid"} {
		if got := router.Explain([]bgp.Route{session(1, 1, path, 0)}).Candidates[0].ASPA; got != want {
			t.Errorf("%s is %s, want %s", path, got, want)
		}
	}
}
