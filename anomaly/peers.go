package anomaly

import (
	"math/bits"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/mrt"
)

// A peer whose table is not known yet shows old routes as if they were new.
// These say how that is recognised.
const (
	newPeerSpan     = hour        // a peer that joins later is new for this long
	transferSpan    = 15 * minute // a table transfer is over after this long
	transferRate    = 2000        // harmless additions in a minute that make a transfer
	newTransferRate = 50          // the same for a new peer
)

// How far behind its peer's clock an event may be and still be applied.
const (
	clockJitter = 10 // seconds
	// A dump that starts within an update file is a little older than that file's end.
	firstDumpLag = hour
)

// silenceSpan is how long a peer may send nothing and be in no dump before it counts as gone.
const silenceSpan = 7 * day

type peerState struct {
	heard  instant // its latest event; for a dump, the start
	floor  instant // heard, as of the last commit
	joined instant // when it first spoke, if others spoke in earlier files
	hasRIB [rib.Families]bool

	transferFrom, transferUntil instant
	additionsSince              instant
	additions                   int
}

func (p *peerState) isLate(now instant, dump bool) bool {
	if dump && p.hasRIB == [rib.Families]bool{} {
		return p.floor.since(now) > firstDumpLag
	}
	return p.floor.since(now) > clockJitter
}

func (p *peerState) isNew(now instant) bool {
	return p.joined != 0 && now.since(p.joined) < newPeerSpan
}

func (p *peerState) isTransferring(now instant) bool {
	return now < p.transferUntil && now >= p.transferFrom
}

func (d *Detector) peerID(peer bgp.Peer) rib.PeerID {
	id := d.table.PeerID(peer)
	d.adoptPeers()
	return id
}

func (d *Detector) adoptPeers() {
	for len(d.peers) < d.table.Peers() {
		d.peers = append(d.peers, peerState{})
	}
}

// hear sets the clocks by an event, and returns its peer.
func (d *Detector) hear(e *mrt.Event) rib.PeerID {
	d.begin()
	id := d.peerID(e.Peer)
	peer := &d.peers[id]
	d.now, d.fromRIB = instantOf(e.Time), e.Kind == mrt.RIB
	d.events++
	if d.late = peer.isLate(d.now, d.fromRIB); d.late {
		d.lateEvents++
		d.partialRIB = d.partialRIB || d.fromRIB && !d.hasAnyRIB()
		return id
	}
	if peer.heard == 0 && d.commits > 0 && !d.learning {
		peer.joined = d.now
	}
	d.latest = max(d.latest, d.now)
	if !d.fromRIB {
		peer.heard = max(peer.heard, d.now)
		return id
	}
	// Writing a dump takes minutes, during which the updates go on.
	if d.dumpStart == 0 {
		d.dumpStart = d.now
	}
	d.dumpLags = d.dumpLags || peer.floor.since(d.now) > clockJitter
	peer.heard = max(peer.heard, d.dumpStart)
	return id
}

func (d *Detector) changeState(e *mrt.Event, id rib.PeerID) {
	switch peer := &d.peers[id]; {
	case d.late:
	case e.SessionDown():
		d.table.DropPeer(id)
	case e.NewState == mrt.Established:
		peer.transferFrom, peer.transferUntil = d.now, d.now+transferSpan
	}
}

// countAddition recognises a table transfer in feeds that do not record state changes.
func (d *Detector) countAddition(id rib.PeerID, row rib.Row) {
	peer := &d.peers[id]
	if peer.hasRIB[d.table.Family(row)] {
		return
	}
	if d.now.since(peer.additionsSince) >= minute {
		peer.additionsSince, peer.additions = d.now, 0
	}
	if peer.additions++; peer.additions >= transferRate || peer.additions >= newTransferRate && peer.isNew(d.now) {
		if !peer.isTransferring(d.now) {
			peer.transferFrom = peer.additionsSince
		}
		peer.transferUntil = d.now + transferSpan
	}
}

// isCatchingUp reports whether s is part of a table that its peer shows for the
// first time, and so is no sign that anything has changed.
func (d *Detector) isCatchingUp(s *sighting) bool {
	peer := &d.peers[s.peer]
	return s.replaces == 0 && !peer.hasRIB[d.table.Family(s.row)] && (d.fromRIB && !d.wasInPartialRIB(s) || peer.isTransferring(d.now))
}

// wasInPartialRIB reports whether an earlier dump, though it could not count as the first, has shown who owns
// s's space. A dump is in order of address, so even a cut one lists all the parts of the blocks that it reaches.
func (d *Detector) wasInPartialRIB(s *sighting) bool {
	if !d.partialRIB {
		return false
	}
	for e := range d.estatesOver(s.prefix) {
		for p := range d.pairsOf(e.row) {
			if p.standing == inBaseline && d.now.since(p.first) >= firstRIBWindow {
				return true
			}
		}
	}
	return false
}

func (d *Detector) hasAnyRIB() bool { return d.firstRIB != [rib.Families]instant{} }

// endDump closes the RIB dump being read, if there is one.
func (d *Detector) endDump(whole bool) {
	if d.dumpStart == 0 {
		d.table.EndDump(whole)
		return
	}
	var dumped [rib.Families]bool
	for id := range d.peers {
		for family := range rib.Families {
			if whole && d.table.Dumped(rib.PeerID(id), family) && d.peers[id].heard >= d.dumpStart {
				d.peers[id].hasRIB[family], dumped[family] = true, true
			}
		}
	}
	d.now, d.late = max(d.now, d.dumpStart), false
	d.table.EndDump(whole && !d.dumpLags)
	for family, held := range dumped {
		if held && d.firstRIB[family] == 0 {
			d.firstRIB[family] = d.dumpStart
		}
	}
	d.findAbsent(dumped)
	d.partialRIB, d.dumpStart, d.dumpLags = !d.hasAnyRIB(), 0, false
}

// dropSilentPeers ends the sessions of peers that have left without a word, whose
// routes would keep incidents open for ever. Silence counts up to the previous
// review only: after a gap in the data, other collectors' files may be yet to come.
func (d *Detector) dropSilentPeers() {
	for id := range rib.PeerID(len(d.peers)) {
		if peer := &d.peers[id]; peer.heard != 0 && d.lastReview.since(peer.heard) > silenceSpan {
			d.table.DropPeer(id)
			*peer = peerState{floor: peer.floor}
		}
	}
}

// audience returns how many peers could have seen a route of the row's family.
// One whose dump has little but its own routes could not.
func (d *Detector) audience(row rib.Row) (n int) {
	family, largest := d.table.Family(row), 0
	for id := range rib.PeerID(len(d.peers)) {
		largest = max(largest, d.table.RoutesOf(id, family))
	}
	for id := range rib.PeerID(len(d.peers)) {
		if size := d.table.RoutesOf(id, family); size > 0 && (!d.peers[id].hasRIB[family] || size >= largest/10) {
			n++
		}
	}
	return n
}

// networksOf returns how many ASes the peers belong to.
func (d *Detector) networksOf(peers peerSet) int {
	networks := map[bgp.ASN]bool{}
	for id := range peers.all {
		networks[d.table.Peer(id).ASN] = true
	}
	return len(networks)
}

// peerSet is a bit for each peer.
type peerSet []uint64

func (s peerSet) has(id rib.PeerID) bool { return int(id/64) < len(s) && s[id/64]>>(id%64)&1 != 0 }

// add reports whether id is new to s.
func (s *peerSet) add(id rib.PeerID) bool {
	if s.has(id) {
		return false
	}
	for int(id/64) >= len(*s) {
		*s = append(*s, 0)
	}
	(*s)[id/64] |= 1 << (id % 64)
	return true
}

func (s peerSet) len() (n int) {
	for _, word := range s {
		n += bits.OnesCount64(word)
	}
	return n
}

func (s peerSet) all(yield func(rib.PeerID) bool) {
	for id := range rib.PeerID(64 * len(s)) {
		if s.has(id) && !yield(id) {
			return
		}
	}
}
