package rib

import (
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
)

// PeerID numbers a table's peers from 0, in order of appearance.
type PeerID uint32

// Source numbers the pairs of peer and path ID, which is what keys a prefix's routes.
type Source uint32

// Family is an index for IPv4 or IPv6.
type Family uint8

// The address families.
const (
	IPv4 Family = iota
	IPv6
	Families // their number
)

// FamilyOf returns the family of p.
func FamilyOf(p netip.Prefix) Family {
	if p.Addr().Is4() {
		return IPv4
	}
	return IPv6
}

type peer struct {
	bgp.Peer
	plain     Source // of its routes that have no path ID
	routes    [Families]int
	lastValue Value // neighbouring prefixes mostly share attributes, which saves hashing them
	rows      []Row // where it has had routes, until they are more than fewRows

	// The RIB dump being read lists this peer; and has routes of it, so its session is up.
	inDump, hasDumpedRoute bool
}

// fewRows is how many prefixes are listed per peer, so that a small session can
// flap without a walk over the whole table each time.
const fewRows = 1024

type sourceKey struct {
	peer   PeerID
	pathID bgp.Optional[uint32]
}

// Directory numbers peers and their path IDs.
type Directory struct {
	peers     []peer
	peerIDs   map[bgp.Peer]PeerID
	lastPeer  PeerID
	sources   []sourceKey
	sourceIDs map[sourceKey]Source
}

// NewDirectory returns a Directory of no peers.
func NewDirectory() Directory {
	return Directory{peerIDs: map[bgp.Peer]PeerID{}, sourceIDs: map[sourceKey]Source{}}
}

// PeerID returns the number of p, adding it if it is new.
func (d *Directory) PeerID(p bgp.Peer) PeerID {
	// Updates come in runs from one peer, and a RIB dump goes round its peers in order.
	for id := d.lastPeer; id <= d.lastPeer+1 && int(id) < len(d.peers); id++ {
		if d.peers[id].Peer == p {
			d.lastPeer = id
			return id
		}
	}
	id, known := d.peerIDs[p]
	if !known {
		id = PeerID(len(d.peers))
		d.peerIDs[p] = id
		d.peers = append(d.peers, peer{Peer: p, plain: d.addSource(sourceKey{peer: id})})
	}
	d.lastPeer = id
	return id
}

// Peers returns the number of peers.
func (d *Directory) Peers() int { return len(d.peers) }

// Peer returns the peer of that number.
func (d *Directory) Peer(id PeerID) bgp.Peer { return d.peers[id].Peer }

// RoutesOf returns how many routes of a family the peer has.
func (d *Directory) RoutesOf(id PeerID, family Family) int { return d.peers[id].routes[family] }

// Source returns the number of a peer's path ID, adding it if it is new.
func (d *Directory) Source(id PeerID, pathID bgp.Optional[uint32]) Source {
	if pathID.IsZero() {
		return d.peers[id].plain
	}
	key := sourceKey{id, pathID}
	if source, known := d.sourceIDs[key]; known {
		return source
	}
	return d.addSource(key)
}

func (d *Directory) addSource(key sourceKey) Source {
	source := Source(len(d.sources))
	d.sources, d.sourceIDs[key] = append(d.sources, key), source
	return source
}

// PeerOf returns the peer of a source.
func (d *Directory) PeerOf(s Source) PeerID { return d.sources[s].peer }

// PathIDOf returns the path ID of a source.
func (d *Directory) PathIDOf(s Source) bgp.Optional[uint32] { return d.sources[s].pathID }
