// Package finding is what a detector hands to the incidents: who is suspected of what, and on which facts.
package finding

import (
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// Kind is what sort of event an incident is.
type Kind string

// The kinds of event.
const (
	OriginChange     Kind = "origin-change"
	MoreSpecific     Kind = "more-specific"
	ForgedOrigin     Kind = "forged-origin"
	RouteLeak        Kind = "route-leak"
	Squatting        Kind = "squatting"
	RPKIInvalid      Kind = "rpki-invalid"
	VisibilityLoss   Kind = "visibility-loss"
	Misconfiguration Kind = "misconfiguration"
)

// ShortLife is the longest that a route may last and still count as short-lived.
const ShortLife = 6 * rib.Hour

// OnPath reports whether the suspect of such an event stands in the path, and not at its origin.
func OnPath(kind Kind) bool { return kind == RouteLeak || kind == ForgedOrigin }

// Finding is what a detector has against a route. The zero Finding is none.
type Finding struct {
	Kind    Kind
	Suspect bgp.ASN
	Match
	Space    baseline.Space // of the victims
	Facts    fact.List
	Harmless bool        // nobody else's traffic is taken
	Watched  bool        // it comes from the watchlist, and so holds even for an old route
	Routine  bool        // it may have been going on all along, and so adds nothing to the size of an event
	Since    rib.Instant // when it began, if not now
	Peak     int         // peers, where their routes are no longer in the table
}

// Match says which routes of a prefix a finding is about.
type Match struct {
	By Test
	routes.Originator
	Hops
}

// Hops are up to three ASes in a row, ended by a 0.
type Hops [3]bgp.ASN

// Test is how a [Match] picks routes.
type Test uint8

// The tests. Their numbers are saved.
const (
	ByOriginator Test = iota
	ByHops            // the path crosses them in a row
	ByInvalidity      // as ByOriginator, while it is RPKI-invalid
	ByRule            // the watchlist blames the first of Hops
	ByAbsence         // no route: the finding is that those through the first of Hops are gone
)

// From matches the routes of an originator.
func From(who routes.Originator) Match { return Match{Originator: who} }

// Through matches the routes that cross two or three ASes in a row.
func Through(asns ...bgp.ASN) Match {
	m := Match{By: ByHops}
	copy(m.Hops[:], asns)
	return m
}

// Covers reports whether r, a route to the row, is one of m's. A run without the file that
// raised a finding must neither end nor reopen it, so open says whether it has routes now.
func (m *Match) Covers(r *routes.Route, t *routes.Table, row rib.Row, refs *refdata.Data, open bool) bool {
	switch {
	case m.By == ByOriginator:
		return r.Originator == m.Originator
	case m.By == ByHops:
		return m.Within(r.Written)
	case m.By == ByInvalidity && refs.RPKI == nil:
		return open && r.Originator == m.Originator
	case m.By == ByRule && refs.Watch == nil:
		return open && r.Path.Contains(m.Hops[0])
	case m.By == ByInvalidity:
		return r.Originator == m.Originator && refs.RPKI.ValidateOrigin(t.Prefix(row), r.Origin) == rpki.Invalid
	case m.By == ByRule:
		verdict := refs.Watch.Judge(t.Prefix(row), r.Path)
		return verdict.Violation() && verdict.Suspect == m.Hops[0]
	}
	return false
}

// Within reports whether a path has the hops, which are two or three.
func (h *Hops) Within(path []bgp.ASN) bool {
	for i := 1; i < len(path); i++ {
		if path[i-1] == h[0] && path[i] == h[1] && (h[2] == 0 || i+1 < len(path) && path[i+1] == h[2]) {
			return true
		}
	}
	return false
}

// Signature returns bits that each route which m covers has.
func (m *Match) Signature() routes.Signature {
	switch {
	case m.By == ByOriginator || m.By == ByInvalidity:
		return routes.HolderSignature(m.Holder)
	case m.By != ByHops:
		return 0
	case m.Hops[2] == 0:
		return routes.LinksSignature(m.Hops[:2])
	}
	return routes.LinksSignature(m.Hops[:])
}
