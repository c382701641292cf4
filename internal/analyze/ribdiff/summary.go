package ribdiff

import (
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
)

// Summary counts the prefixes of one peer, or of all together if it names none.
type Summary struct {
	PeerIP      netip.Addr `json:"peer_ip"`
	PeerASN     bgp.ASN    `json:"peer_asn,omitempty"`
	OldPrefixes int        `json:"old_prefixes"`
	NewPrefixes int        `json:"new_prefixes"`
	Added       int        `json:"added"`
	Removed     int        `json:"removed"`
	Origin      int        `json:"origin"`
	Path        int        `json:"path"`
}

// Summarize counts the changes overall and for each peer.
func (d *Diff) Summarize() (overall Summary, peers []Summary) {
	for _, peer := range d.peers {
		peers = append(peers, Summary{PeerIP: peer.Addr, PeerASN: peer.ASN})
	}
	for p := range d.pairs() {
		overall.count(p, p.overallKind())
		for own := range p.byPeer() {
			peers[own.peer()].count(own, own.kind())
		}
	}
	return overall, peers
}

func (s *Summary) count(p pair, kind Kind) {
	s.OldPrefixes += min(len(p.before), 1)
	s.NewPrefixes += min(len(p.after), 1)
	switch kind {
	case Added:
		s.Added++
	case Removed:
		s.Removed++
	case Origin:
		s.Origin++
	case Path:
		s.Path++
	}
}
