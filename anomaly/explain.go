package anomaly

import (
	"fmt"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Explanation says what the detector makes of one origin of a prefix, and so why it raised an incident or did not.
type Explanation struct {
	Origin
	Peers   int    `json:"peers"` // that have the route now
	Trusted bool   `json:"trusted"`
	Reason  string `json:"reason"`
}

// Explain returns an explanation for each origin of the prefix and, after those,
// of the prefixes that cover it.
func (d *Detector) Explain(prefix netip.Prefix) (explanations []Explanation) {
	d.begin()
	for _, row := range d.prefixes.Covering(prefix) {
		start := len(explanations)
		for p := range d.pairsOf(row) {
			explanations = append(explanations, d.explain(row, p))
		}
		slices.Reverse(explanations[start:])
	}
	return explanations
}

func (d *Detector) explain(row rib.Row, p *pair) Explanation {
	var peers peerSet
	for _, e := range d.table.Entries(row) {
		if d.originatorOf(e.Value) == p.originator {
			peers.add(d.table.PeerOf(e.Source()))
		}
	}
	e := Explanation{Origin: d.historyOf(row, p.origin).unpack(), Peers: peers.len(), Trusted: p.trusted() && p.owns(d.now), Reason: reasons[p.standing]}
	if p.trusted() && !e.Trusted {
		e.Reason = fmt.Sprintf("It was trusted, but has been out of the table for %s.", phrase.Duration(p.absence(d.now).duration()))
	}
	if p.rov == rovFailed {
		e.Reason += " It is RPKI-invalid."
	}
	for _, v := range d.vigils[row] {
		if p.owns(d.now) {
			e.Reason += " " + v.describe(d.peersReaching(row, v.upstream))
		}
	}
	return e
}

var reasons = map[standing]string{
	unjudged:    "Only peers that were sending their first table have shown it, which is no sign of a change.",
	flagged:     "It conflicts with what was known or with the watchlist, and raised an incident.",
	aggregate:   "It is a default route or the like, or has no origin, and claims nobody's addresses.",
	onTrial:     "It conflicts with no other origin. It is new, and will be trusted after 48 hours in the table.",
	inBaseline:  "It was in the baseline.",
	firstSight:  "It conflicted with no known origin, and without a RIB to compare with it was learned at first sight.",
	ownSpecific: "Its origin already owned the prefix or one that covers it.",
	earned:      "It earned trust by 48 hours in the table.",
	vouched:     "The watchlist allows it, or says to ignore it.",
	approved:    "An operator accepted it.",
}

func (v *vigil) describe(peers int) string {
	if v.upstream != 0 {
		return fmt.Sprintf("%s reach it through %v; it is a loss when none does.", phrase.Plural(peers, "peer"), v.upstream)
	}
	return fmt.Sprintf("%d of the usual %d peers have it; it is a loss when fewer than half do at one time.", peers, v.usual)
}
