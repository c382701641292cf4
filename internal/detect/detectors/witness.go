package detectors

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// An owner's route is well known once so many peers have it, or one peer in so many.
const wellKnownPeers, wellKnownShare = 10, 5

// stateWitnesses adds that the victims' routes were little observed, if so: "never seen before" means no more than that.
func stateWitnesses(c *Change, f *finding.Finding) {
	trusted, witnesses := false, 0
	// Traffic is taken from whoever covers the prefix too, so one solid owner is enough.
	for space := range c.Origins.Covering(f.Space.Prefix) {
		for p := range c.Origins.Of(space.Row) {
			if p.Owns(c.Table.Now) && p.Holder != f.Suspect {
				if trusted = trusted || p.Trusted(); p.IsOnlyListed() {
					return
				}
			}
		}
		if witnesses < wellKnownPeers {
			witnesses = max(witnesses, countWitnesses(c, space, f.Suspect))
		}
		if trusted && witnesses >= wellKnownPeers {
			return
		}
	}
	if audience := c.Table.Audience(c.Row); !trusted {
		f.Facts.Add(fact.WeakOwner, "The old origin of %v is new itself.", f.Space.Prefix)
	} else if wellKnownShare*witnesses < audience {
		f.Facts.Add(fact.WeakOwner, "The usual way to %v, without %v, was known from %d of %s.", f.Space.Prefix, f.Suspect, witnesses, phrase.Plural(audience, "peer"))
	}
}

// countWitnesses returns how many peers reached an owner of space before c came, other than through the suspect, up to wellKnownPeers.
func countWitnesses(c *Change, space baseline.Space, suspect bgp.ASN) int {
	var peers routes.PeerSet
	for peer, r := range c.Table.RoutesBefore(&c.Update, space.Row) {
		if space.OwnedBy(r.Holder) && !slices.Contains(r.Hops, suspect) && peers.Add(c.Table.Router(peer)) && peers.Len() == wellKnownPeers {
			break
		}
	}
	return peers.Len()
}
