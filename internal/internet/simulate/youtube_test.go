package simulate

import (
	"net/netip"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/internet"
	"github.com/bgpscope/bgpscope/internal/internet/graphtest"
)

// peersAt returns the routes that route-views2's peers had to YouTube's /24 at a time of 24 February 2008.
func peersAt(t *testing.T, hour, minute int) []bgp.Route {
	prefix := netip.MustParsePrefix("208.65.153.0/24")
	files, err := feed.Find(append(testenv.SharedGlob(t, "data/routeviews-2008/*20080224.1[89]*"), testenv.SharedGlob(t, "data/routeviews-2008/*20080224.20*")...), feed.Options{})
	if err != nil {
		t.Fatal(err)
	}
	feed.SortByTime(files)
	routes, err := snapshot.Source{Files: files, At: time.Date(2008, 2, 24, hour, minute, 0, 0, time.UTC)}.LongestMatch(t.Context(), prefix)
	if err != nil {
		t.Fatal(err)
	}
	return routes
}

type agreement struct{ peers, reallyCaptured, captured, sameFate, samePath int }

func compare(t *testing.T, c *Capture, routes []bgp.Route) (a agreement) {
	for _, route := range routes {
		f, err := c.Of(route.Peer.ASN)
		if err != nil {
			t.Log(err)
		}
		origin, _ := route.Path.Origin()
		for count, holds := range map[*int]bool{
			&a.peers: true, &a.reallyCaptured: origin == 17557, &a.captured: f.Fate == Captured,
			&a.sameFate: err == nil && (f.Fate == Captured) == (origin == 17557), &a.samePath: f.Path.Equal(bgp.NewPath(route.Path.AppendHops(nil)...)),
		} {
			if holds {
				*count++
			}
		}
	}
	t.Logf("%+v; %s", a, c.Captured)
	return a
}

func TestYouTubeAsThePeersSawIt(t *testing.T) {
	m := internet.Model{Graph: graphtest.Shared(t, "20080201.as-rel.txt.bz2")}
	hijack := Hijack{Victim: 36561, Attacker: 17557, Type: MoreSpecific, Via: []bgp.ASN{3491}}
	if a := compare(t, run(t, m, hijack), peersAt(t, 20, 0)); a.peers != 42 || a.sameFate != 42 || a.samePath != 26 {
		t.Errorf("during the hijack: %+v", a)
	}
	hijack.Answer = SamePrefix
	// Here the plain rules do badly, as docs/internals/accuracy.md says.
	if a := compare(t, run(t, m, hijack), peersAt(t, 20, 17)); a.reallyCaptured != 23 || a.captured != 5 || a.sameFate != 20 {
		t.Errorf("after YouTube announced the /24 too: %+v", a)
	}
}
