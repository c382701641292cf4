package watch

import (
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// peerOptions say which collector peers, and how many, it takes for an incident to matter.
type peerOptions struct {
	least     int
	addresses []netip.Addr
	asns      []bgp.ASN
}

// MinPeers returns how many peers must see an incident, or 0.
func (l *List) MinPeers() int {
	if l == nil {
		return 0
	}
	return l.peers.least
}

// IgnoresPeer reports whether a peer does not count among those that saw an incident.
func (l *List) IgnoresPeer(peer bgp.Peer) bool {
	return l != nil && (slices.Contains(l.peers.addresses, peer.Addr) || slices.Contains(l.peers.asns, peer.ASN))
}

// setMinPeers keeps the highest number that any file gives.
func (l *List) setMinPeers(node *yamlfile.Node) error {
	if node == nil {
		return nil
	}
	var least int
	if node.Decode(&least) != nil || least < 1 {
		return node.Errorf("minPeers must be a number of peers, 1 or more")
	}
	l.peers.least = max(l.peers.least, least)
	l.size++
	return nil
}

func (l *List) ignorePeers(nodes []*yamlfile.Node) error {
	for _, node := range nodes {
		var text string
		if err := node.Decode(&text); err != nil {
			return err
		}
		if address, err := netip.ParseAddr(text); err == nil {
			l.peers.addresses = append(l.peers.addresses, address.Unmap())
		} else if asn, err := bgp.ParseASN(text); err == nil {
			l.peers.asns = append(l.peers.asns, asn)
		} else {
			return node.Errorf("%s in ignorePeers is no peer; write an address such as 192.0.2.1, or an AS such as AS64500", textfile.Quote(text))
		}
		l.size++
	}
	return nil
}
