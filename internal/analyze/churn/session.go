package churn

import (
	"net/netip"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/mrt"
)

// leastTable is the smallest burst that passes for a table when no RIB says how large the peer's is.
const leastTable = 10_000

// Reset is a session with the collector that went down or started over.
type Reset struct {
	Time    time.Time  `json:"time"`
	PeerIP  netip.Addr `json:"peer_ip"`
	PeerASN bgp.ASN    `json:"peer_asn"`
	Logged  bool       `json:"logged"`  // by the collector; otherwise it is inferred from a table transfer
	Resent  int        `json:"resent"`  // routes that came back unchanged
	Changes int        `json:"changes"` // real ones during the transfer

	Collector string `json:"collector,omitempty"`
}

// A session is what is known of one peer.
type session struct {
	id        rib.PeerID
	peer      bgp.Peer
	collector string
	tally     tally
	dumped    int                // routes in the latest RIB
	inDump    [rib.Families]bool // the file being read has some

	bursts   []burst // still to come
	links    linkUse
	ever     int // prefixes in all its updates
	down     bool
	reset    *Reset // the latest
	resets   int
	transfer second // when the table transfer ends
}

func (s *session) transferring(now second) bool { return now < s.transfer }

// isTable reports whether a burst holds three quarters of the peer's table.
func (s *session) isTable(b burst) bool {
	if s.dumped > 0 {
		return 4*b.prefixes >= 3*s.dumped
	}
	return 4*b.prefixes >= 3*s.ever && b.prefixes >= leastTable
}

func (m *meter) changeState(s *session, e *mrt.Event, now second) {
	if !e.SessionDown() && !isSessionUp(e) {
		return
	}
	if !s.down {
		m.startReset(s, now, true)
	}
	s.down, s.transfer = e.SessionDown(), now+rib.TransferSpan
}

// watchTransfers starts any table transfer that is due before an announcement.
func (m *meter) watchTransfers(s *session, now second) {
	if s.down { // it came up unlogged
		s.down, s.transfer = false, now+rib.TransferSpan
	}
	for ; len(s.bursts) > 0 && s.bursts[0].start <= now; s.bursts = s.bursts[1:] {
		b := s.bursts[0]
		switch {
		case b.logged && s.transferring(now):
			s.transfer = max(s.transfer, b.end)
		case !b.logged && s.isTable(b) && s.links.isOrdinary(b):
			m.startReset(s, now, false)
			s.transfer = b.end
		}
	}
}

func (m *meter) startReset(s *session, now second, logged bool) {
	s.reset = &Reset{Time: timeOf(now), PeerIP: s.peer.Addr, PeerASN: s.peer.ASN, Logged: logged, Collector: s.collector}
	if m.Filter.KeepsTime(now.Time()) {
		s.resets++
		m.resets = append(m.resets, s.reset)
	}
	m.table.DropPeer(s.id)
}
