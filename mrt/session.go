package mrt

import (
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/ascii"
	"github.com/bgpscope/bgpscope/internal/wire/nlri"
)

// session is what the records of one peer share, worked out once.
type session struct {
	peer, collector bgp.Peer
	routerID        netip.Addr
	text            []byte // "address|AS|", as in bgpdump's lines
	serial          int    // tells the sessions of one reader apart
	key             string
	asLen           int // in key

	// The session of a PeerTable event stands for the collector.
	members []*session
	view    string

	// wrongAddPath says, by family, that the peer's last prefixes belied their
	// record's subtype. Only the decoder may touch it.
	wrongAddPath [nlri.IPv6 + 1]bool
}

// maxSessions bounds the memory that a file of ever new peers can take.
const maxSessions = 1 << 14

const recentBits = 10

// sessions finds a session by the bytes that describe it in a record.
type sessions struct {
	byKey  map[string]*session
	recent [1 << recentBits]*session // by hash, which saves most look-ups in that map
	made   int
}

func (s *sessions) add(peer bgp.Peer) *session {
	s.made++
	return &session{peer: peer, text: appendPeer(nil, peer), serial: s.made}
}

// find returns the session whose key is the peer's AS, the collector's, a gap,
// the peer's address and the collector's, at the given widths.
func (s *sessions) find(key []byte, asLen, addrLen int) *session {
	recent := &s.recent[(uint32At(key)^uint32At(key[len(key)-addrLen-4:]))*0x9E3779B1>>(32-recentBits)]
	if found := *recent; found != nil && found.key == string(key) && found.asLen == asLen {
		return found
	}
	found := s.byKey[string(key)]
	if found == nil || found.asLen != asLen {
		f := fields{rest: key}
		peerAS, collectorAS := bgp.ASN(f.number(asLen)), bgp.ASN(f.number(asLen))
		f.rest = key[len(key)-2*addrLen:]
		found = s.add(bgp.Peer{Addr: f.addr(addrLen), ASN: peerAS})
		found.collector = bgp.Peer{Addr: f.addr(addrLen), ASN: collectorAS}
		found.key, found.asLen = string(key), asLen
		if s.byKey == nil || len(s.byKey) >= maxSessions {
			s.byKey = map[string]*session{}
		}
		s.byKey[found.key] = found
	}
	*recent = found
	return found
}

// findOld is find for the formats that have the fields in another order, or lack the collector's.
func (s *sessions) findOld(peerAS, peerAddr, collectorAS, collectorAddr []byte) *session {
	var key [2*4 + 2*16]byte
	asLen, addrLen := len(peerAS), len(peerAddr)
	copy(key[0:], peerAS)
	copy(key[asLen:], collectorAS)
	copy(key[2*asLen:], peerAddr)
	copy(key[2*asLen+addrLen:], collectorAddr)
	return s.find(key[:2*asLen+2*addrLen], asLen, addrLen)
}

func appendPeer(b []byte, peer bgp.Peer) []byte {
	b = append(ascii.AppendAddr(b, peer.Addr), '|')
	return append(ascii.AppendUint(b, uint32(peer.ASN)), '|')
}
