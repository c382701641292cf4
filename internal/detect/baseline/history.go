package baseline

import (
	"cmp"
	"fmt"
	"iter"
	"net/netip"
	"slices"
	"sync"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// History is when one AS originated one prefix.
type History struct {
	Prefix      netip.Prefix
	Origin      bgp.ASN
	First, Last rib.Instant
	Routed      bool // some peer still has the route
}

// A stay is a History in a quarter of the room, since a first RIB has a million.
type stay struct {
	row         rib.Row
	origin      bgp.ASN
	first, last rib.Instant
}

// routed is the end of a stay that goes on.
const routed = ^rib.Instant(0)

func (s stay) history(prefix netip.Prefix, now rib.Instant) History {
	if s.last == routed {
		return History{prefix, s.origin, s.first, now, true}
	}
	return History{prefix, s.origin, s.first, s.last, false}
}

// Changed yields the origins that came into the table or left it since its last call, in the
// order of their prefixes, which an index takes fastest. The result may be used while the table changes.
func (o *Origins) Changed() iter.Seq[History] {
	changed := make([]stay, 0, len(o.table.Touched)*9/8)
	for _, row := range o.table.Touched {
		for p := range o.Of(row) {
			if p.dirty && p.Origin != 0 {
				changed = append(changed, o.stayOf(row, p.Origin))
			}
			p.dirty = false
		}
	}
	prefixes, now := o.table.PrefixesSoFar(), o.table.Now
	inOrder := sync.OnceFunc(func() { // on the reader's goroutine
		slices.SortFunc(changed, func(a, b stay) int {
			return cmp.Or(prefixes.Compare(a.row, b.row), cmp.Compare(a.origin, b.origin))
		})
	})
	return func(yield func(History) bool) {
		inOrder()
		for _, s := range changed {
			if !yield(s.history(prefixes.Of(s.row), now)) {
				return
			}
		}
	}
}

// stayOf joins the pairs of one origin, which are several where a private ASN is behind several holders.
func (o *Origins) stayOf(row rib.Row, origin bgp.ASN) stay {
	s := stay{row: row, origin: origin, first: o.table.Now}
	for p := range o.Of(row) {
		if p.Origin != origin {
			continue
		}
		if s.first, s.last = min(s.first, p.First), max(s.last, p.Last); p.Routes > 0 {
			s.last = routed
		}
	}
	return s
}

// EndUnrouted has the history of the row's pairs without a route told again, since it may still call them routed.
func (o *Origins) EndUnrouted(row rib.Row) {
	for p := range o.Of(row) {
		if p.Routes == 0 {
			p.dirty = true
			o.table.Touch(row)
		}
	}
}

// Explanation says why a pair raised an incident, or did not.
type Explanation struct {
	History
	Peers   int
	Trusted bool
	Reason  string
}

// Explain says what the baseline makes of a row's pair.
func (o *Origins) Explain(row rib.Row, p *Pair) Explanation {
	peers := o.table.CountPeers(row, func(v rib.Value) bool { return o.table.OriginatorOf(v) == p.Originator })
	e := Explanation{History: o.stayOf(row, p.Origin).history(o.table.Prefix(row), o.table.Now), Peers: peers, Trusted: p.Trusted() && p.Owns(o.table.Now), Reason: reasons[p.Status]}
	if p.Trusted() && !e.Trusted {
		e.Reason = fmt.Sprintf("It was trusted, but has been out of the table for %s.", p.Absence(o.table.Now).Words())
	}
	if p.Validity == Invalid {
		e.Reason += " It is RPKI-invalid."
	}
	return e
}

var reasons = map[Status]string{
	Unjudged:        "Only peers that were sending their first table have shown it, which is no sign of a change.",
	Flagged:         "It conflicts with what was known or with the watchlist, and raised an incident.",
	Aggregate:       "It is a default route or the like, or has no origin, and claims nobody's addresses.",
	Provisional:     "It conflicts with no other origin. It is new, and will be trusted after 48 hours in the table.",
	Learned:         "It was in the baseline.",
	FirstSight:      "It conflicted with no known origin, and without a RIB to compare with it was learned at first sight.",
	OwnMoreSpecific: "Its origin already owned the prefix or one that covers it.",
	Established:     "It earned trust by 48 hours in the table.",
	Allowed:         "The watchlist allows it, or says to ignore it.",
	Accepted:        "An operator accepted it.",
}
