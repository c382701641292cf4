// Package detectors has a file for each kind of event. A detector reads a [Change], alters
// neither the table nor the baseline, and returns a finding whose facts it does not weigh.
package detectors

import (
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// FreshSpan is how long a prefix counts as new when its paths are judged.
const FreshSpan = rib.Hour

// View is what detectors read.
type View struct {
	Table   *routes.Table
	Origins *baseline.Origins
	Links   *baseline.Links
	Graph   baseline.Graph
	Refs    *refdata.Data
}

// NewView returns an empty table and baseline beside the references.
func NewView(refs *refdata.Data) *View {
	table, graph := routes.NewTable(refs.Watch), baseline.NewGraph(refs.Graph)
	return &View{Table: table, Origins: baseline.NewOrigins(table), Links: baseline.NewLinks(table, graph), Graph: graph, Refs: refs}
}

// Change is one route under judgement.
type Change struct {
	*View
	routes.Update
	Pair        *baseline.Pair
	InLargeLeak bool          // it is one of a flood of leaked routes, which no table transfer explains
	InBaseline  bool          // it is part of a baseline, and so trusted
	Verdict     watch.Verdict // of the watchlist
}

// Age returns how long ago the route's pair was first seen.
func (c *Change) Age() rib.Instant { return c.Table.Now.Since(c.Pair.First) }

// Owns reports whether the route's originator counts as an owner of its prefix.
func (c *Change) Owns() bool { return c.Pair.Owns(c.Table.Now) }

// PeerHasRIB reports whether the peer's earlier routes are all known.
func (c *Change) PeerHasRIB() bool { return c.Table.PeerHasRIB(c.Peer, c.Row) }

// IsFreshMoreSpecific reports whether the prefix is a more-specific that its owner has not announced before.
func (c *Change) IsFreshMoreSpecific() bool {
	if c.Pair.Status != baseline.OwnMoreSpecific && c.Pair.Status != baseline.Allowed || c.Age() >= FreshSpan || c.Table.Is(c.Row, routes.Preexisted) {
		return false
	}
	return c.Verdict.Rule == nil || c.Verdict.Rule.Prefix != c.Prefix
}

// VictimSpace returns the space whose traffic a bad path would draw.
func (c *Change) VictimSpace() baseline.Space {
	space := baseline.Space{Row: c.Row, Prefix: c.Prefix, Owners: []bgp.ASN{c.Holder}}
	if c.IsFreshMoreSpecific() {
		for outer := range c.Origins.Covering(c.Prefix) {
			if outer.Prefix != c.Prefix && outer.OwnedBy(c.Holder) {
				space.Row, space.Prefix = outer.Row, outer.Prefix
				break
			}
		}
	}
	return space
}

// AllRoutesCross reports whether asn is in every peer's path to the prefix.
func (c *Change) AllRoutesCross(asn bgp.ASN) bool {
	return !slices.ContainsFunc(c.Table.Entries(c.Row), func(e rib.Entry) bool { return !c.Table.Peek(e.Value).Path.Contains(asn) })
}

// StateGap allows for a dump that comes long after its peer's last word, and shows weeks of changes as one moment's.
func StateGap(c *Change, f *finding.Finding) {
	if !c.Table.FromRIB || f.Watched || c.Table.Sessions[c.Peer].Floor == 0 {
		return
	}
	if gap := c.Table.Now.Since(c.Table.Sessions[c.Peer].Floor); gap >= baseline.TrustAfter {
		f.Routine = true
		f.Facts.Add(fact.LongGap, "The data has a gap of %s before it, so the route may have stood for long.", gap.Words())
	}
}

func stateRoute(c *Change, f *finding.Finding) {
	if c.Blackhole {
		f.Facts.Add(fact.Blackhole, "The route carries the blackhole community, as a defence against a flood of traffic does.")
	}
	if isTooLong(c.Prefix) {
		f.Facts.Add(fact.TooLong, "Most networks refuse a prefix as long as /%d.", c.Prefix.Bits())
	}
}

// statePrefix adds what the prefix says of a bad path.
func statePrefix(c *Change, f *finding.Finding) {
	if f.Space.Prefix != c.Prefix && c.Refs.RPKI.Validate(c.Prefix, c.Path) == rpki.Invalid {
		stateValidity(c, f)
	}
	if f.Space.Prefix != c.Prefix && c.AllRoutesCross(f.Suspect) {
		f.Facts.Add(fact.FreshMoreSpecific, "%v is a new more-specific of %v, which only %v passes on, and which wins wherever it is heard.", c.Prefix, f.Space.Prefix, f.Suspect)
	}
	if isTooLong(c.Prefix) || c.Blackhole {
		stateRoute(c, f)
	}
}

// isTooLong reports whether p is longer than what networks accept from each other.
func isTooLong(p netip.Prefix) bool { return p.Bits() > 48 || p.Addr().Is4() && p.Bits() > 24 }
