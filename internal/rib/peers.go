package rib

import (
	"net/netip"
	"sync"

	"github.com/bgpscope/bgpscope/bgp"
)

// PeerID numbers a table's peers from 0, in order of appearance. A peer is one router's session with one collector.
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

type peerKey struct {
	bgp.Peer
	collector string
}

type peer struct {
	peerKey
	router    PeerID // the first peer of the same address and AS
	plain     Source // of its routes that have no path ID
	pathIDs   bool   // it has other sources too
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

const recentBits = 12

// recentPlace returns a hash of recentBits.
func recentPlace(p bgp.Peer) uint64 {
	return (addressOf(p.Addr).low + uint64(p.ASN)<<32) * 0x9E3779B97F4A7C15 >> (64 - recentBits)
}

// Directory numbers peers and their path IDs.
type Directory struct {
	peers        []peer
	peerIDs      map[peerKey]PeerID      // without a collector, the router's first peer
	recent       [1 << recentBits]PeerID // by hash, which saves most look-ups in that map
	adding       *sync.Mutex             // held to write that map
	sources      []sourceKey
	sourceIDs    map[sourceKey]Source
	savedSources int // how many of them a [Saver] need not write again
}

// NewDirectory returns a Directory of no peers.
func NewDirectory() Directory {
	return Directory{adding: new(sync.Mutex), peerIDs: map[peerKey]PeerID{}, sourceIDs: map[sourceKey]Source{}}
}

// PeerID is [Directory.PeerAt] where the collector is not known.
func (d *Directory) PeerID(p bgp.Peer) PeerID { return d.PeerAt("", p) }

// PeerAt returns the number of p's session with a collector, adding it if it is new. A collector
// that is not known, "", may be any: it stands for the router's first session, and the first
// collector to be named takes over such a session with its routes.
func (d *Directory) PeerAt(collector string, p bgp.Peer) PeerID {
	recent := &d.recent[recentPlace(p)]
	if int(*recent) < len(d.peers) && d.peers[*recent].Peer == p && d.peers[*recent].collector == collector {
		return *recent
	}
	key := peerKey{p, collector}
	id, known := d.peerIDs[key]
	if !known {
		d.adding.Lock()
		id = d.addPeer(key)
		d.peerIDs[key] = id
		d.adding.Unlock()
	}
	*recent = id
	return id
}

// knownPeer is [Directory.PeerAt] for a peer that it has been asked of. It alone may be called while the directory changes.
func (d *Directory) knownPeer(key peerKey) (id PeerID, known bool) {
	d.adding.Lock()
	defer d.adding.Unlock()
	id, known = d.peerIDs[key]
	return id, known
}

func (d *Directory) addPeer(key peerKey) PeerID {
	id, anywhere := PeerID(len(d.peers)), peerKey{Peer: key.Peer}
	router, known := d.peerIDs[anywhere]
	if !known {
		router, d.peerIDs[anywhere] = id, id
	} else if first := &d.peers[router]; first.collector == "" {
		first.collector, d.savedSources = key.collector, 0
		return router
	}
	d.peers = append(d.peers, peer{peerKey: key, router: router, plain: d.addSource(sourceKey{peer: id})})
	return id
}

// Collector returns the name of a peer's collector, or "" if that is not known.
func (d *Directory) Collector(id PeerID) string { return d.peers[id].collector }

// Router returns one number for all the peers that have the same address and AS: that of the first.
func (d *Directory) Router(id PeerID) PeerID { return d.peers[id].router }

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
	d.peers[id].pathIDs = true
	return d.addSource(key)
}

func (d *Directory) addSource(key sourceKey) Source {
	source := Source(len(d.sources))
	d.sources, d.sourceIDs[key] = append(d.sources, key), source
	return source
}

// PeerOf returns the peer of a source.
func (d *Directory) PeerOf(s Source) PeerID { return d.sources[s].peer }

// HasPathIDs reports whether a peer may have several routes to one prefix.
func (d *Directory) HasPathIDs(id PeerID) bool { return d.peers[id].pathIDs }

// PathIDOf returns the path ID of a source.
func (d *Directory) PathIDOf(s Source) bgp.Optional[uint32] { return d.sources[s].pathID }
