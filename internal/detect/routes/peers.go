package routes

import (
	"math/bits"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/rib"
)

const (
	newPeerSpan     = rib.Hour    // a peer that joins later is new for this long
	transferRate    = 2000        // harmless additions in a minute that make a table transfer
	newTransferRate = 50          // the same for a new peer
	silenceSpan     = 7 * rib.Day // without a word or a dump, before a peer counts as gone
)

// IsNew reports whether a peer has only just joined the others.
func (t *Table) IsNew(peer rib.PeerID) bool {
	return t.Sessions[peer].Joined != 0 && t.Now.Since(t.Sessions[peer].Joined) < newPeerSpan
}

// PeerHasRIB reports whether a whole dump has held the peer's routes of the row's family.
func (t *Table) PeerHasRIB(peer rib.PeerID, row rib.Row) bool {
	return t.Sessions[peer].HasRIB[t.Family(row)]
}

// IsWellHeard reports whether the peer has shown so much of its table that a route which it lacked was probably not there.
func (t *Table) IsWellHeard(peer rib.PeerID, row rib.Row) bool {
	family := t.Family(row)
	return t.PeerHasRIB(peer, row) || 2*t.RoutesOf(peer, family) >= t.known[family]
}

// CountAddition recognises a table transfer in feeds that do not record state changes.
func (t *Table) CountAddition(peer rib.PeerID, row rib.Row) {
	if !t.PeerHasRIB(peer, row) {
		rule := rib.TransferRule{Rate: transferRate, After: rib.TransferSpan}
		if t.IsNew(peer) {
			rule.Rate = newTransferRate
		}
		t.Sessions[peer].Transfer.Count(t.Now, rule)
	}
}

// ForgetLeakCounts drops what is not saved of the transfers, so that a restored table goes on like one that ran on.
func (t *Table) ForgetLeakCounts() {
	for id := range t.Sessions {
		t.Sessions[id].Transfer.ForgetLeaks()
	}
}

// DropSilentPeers ends the sessions of peers that had left without a word by that time, whose routes would keep incidents open for ever.
func (t *Table) DropSilentPeers(by rib.Instant) {
	for id, s := range t.Sessions {
		if s.Heard != 0 && by.Since(s.Heard) > silenceSpan {
			t.DropPeer(rib.PeerID(id))
			t.Sessions[id] = rib.Session{Floor: s.Floor}
		}
	}
}

// Audience returns how many routers could have seen a route of the row's family.
// One whose dump has little but its own routes could not.
func (t *Table) Audience(row rib.Row) int {
	var routers PeerSet
	family, largest := t.Family(row), 0
	for id := range rib.PeerID(len(t.Sessions)) {
		largest = max(largest, t.RoutesOf(id, family))
	}
	for id := range rib.PeerID(len(t.Sessions)) {
		if size := t.RoutesOf(id, family); size > 0 && (!t.Sessions[id].HasRIB[family] || size >= largest/10) {
			routers.Add(t.Router(id))
		}
	}
	return routers.Len()
}

// Routers returns how many routers the peers are: one may peer with several collectors.
func (t *Table) Routers(peers PeerSet) int {
	var routers PeerSet
	for id := range peers.All {
		routers.Add(t.Router(id))
	}
	return routers.Len()
}

// IsHandful reports whether so few networks of the audience saw a route that it may be their own affair.
func IsHandful(networks, audience int) bool {
	return networks*8 <= audience && (networks <= 3 || networks*100 <= audience)
}

// Networks returns how many ASes the peers belong to.
func (t *Table) Networks(peers PeerSet) int {
	networks := make([]bgp.ASN, 0, 256)
	for id := range peers.All {
		networks = append(networks, t.Peer(id).ASN)
	}
	slices.Sort(networks)
	return len(slices.Compact(networks))
}

// PeerSet is a bit for each peer.
type PeerSet []uint64

// Has reports whether id is in s.
func (s PeerSet) Has(id rib.PeerID) bool { return int(id/64) < len(s) && s[id/64]>>(id%64)&1 != 0 }

// Add reports whether id is new to s.
func (s *PeerSet) Add(id rib.PeerID) bool {
	for int(id/64) >= len(*s) {
		*s = append(*s, 0)
	}
	isNew := !s.Has(id)
	(*s)[id/64] |= 1 << (id % 64)
	return isNew
}

// Len returns the number of peers.
func (s PeerSet) Len() (n int) {
	for _, word := range s {
		n += bits.OnesCount64(word)
	}
	return n
}

// All yields the peers in order.
func (s PeerSet) All(yield func(rib.PeerID) bool) {
	for i, word := range s {
		for ; word != 0; word &= word - 1 {
			if !yield(rib.PeerID(64*i + bits.TrailingZeros64(word))) {
				return
			}
		}
	}
}
