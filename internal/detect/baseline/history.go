package baseline

import (
	"fmt"
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// History is when one AS originated one prefix. It is small, since a first RIB has a million.
type History struct {
	address     [16]byte
	Origin      bgp.ASN
	First, Last rib.Instant
	bits        uint8
	is4         bool
	Routed      bool // some peer still has the route
}

// Prefix returns the prefix.
func (h History) Prefix() netip.Prefix {
	address := netip.AddrFrom16(h.address)
	if h.is4 {
		address = address.Unmap()
	}
	return netip.PrefixFrom(address, int(h.bits))
}

// Changed returns the origins that came into the table or left it since its last call.
func (o *Origins) Changed() []History {
	changed := make([]History, 0, len(o.table.Touched))
	for _, row := range o.table.Touched {
		for p := range o.Of(row) {
			if p.dirty && p.Origin != 0 {
				changed = append(changed, o.historyOf(row, p.Origin))
			}
			p.dirty = false
		}
	}
	return changed
}

// historyOf joins the pairs of one origin, which are several where a private ASN is behind several holders.
func (o *Origins) historyOf(row rib.Row, origin bgp.ASN) History {
	prefix := o.table.Prefix(row)
	h := History{address: prefix.Addr().As16(), bits: uint8(prefix.Bits()), is4: prefix.Addr().Is4(), Origin: origin, First: o.table.Now}
	for p := range o.Of(row) {
		if p.Origin == origin {
			h.First, h.Last, h.Routed = min(h.First, p.First), max(h.Last, p.Last), h.Routed || p.Routes > 0
		}
	}
	if h.Routed {
		h.Last = o.table.Now
	}
	return h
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
	e := Explanation{History: o.historyOf(row, p.Origin), Peers: peers, Trusted: p.Trusted() && p.Owns(o.table.Now), Reason: reasons[p.Status]}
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
