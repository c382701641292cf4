package incident

import (
	"cmp"
	"slices"

	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// Arrival is the first route by which a router saw an incident, whichever its prefix.
type Arrival struct {
	At rib.Instant
	Sample
}

// isLarge reports whether the details of a few parts cannot tell of all the incident's peers.
func (g *Group) isLarge() bool { return len(g.Parts) > maxDetails }

func (t *Tracker) recordArrival(p *Part, id rib.PeerID, r *routes.Route) {
	peer := t.table.Peer(id)
	p.Group.addArrival(Arrival{t.table.Now, Sample{Prefix: t.table.Prefix(p.Row), PeerIP: peer.Addr, PeerASN: peer.ASN, Path: r.Path.Clone()}})
}

// addArrival keeps the earliest of each router, in order of time and then of the router.
func (g *Group) addArrival(a Arrival) {
	if at := slices.IndexFunc(g.Arrivals, func(b Arrival) bool { return a.PeerIP == b.PeerIP && a.PeerASN == b.PeerASN }); at >= 0 {
		if g.Arrivals[at].At <= a.At {
			return
		}
		g.Arrivals = slices.Delete(g.Arrivals, at, at+1)
	}
	at, _ := slices.BinarySearchFunc(g.Arrivals, a, func(a, b Arrival) int {
		return cmp.Or(cmp.Compare(a.At, b.At), a.PeerIP.Compare(b.PeerIP), cmp.Compare(a.PeerASN, b.PeerASN))
	})
	g.Arrivals = slices.Insert(g.Arrivals, at, a)
}
