package bmp

import (
	"cmp"
	"encoding/binary"
	"errors"
	"iter"
	"net/netip"
	"time"

	gobgp "github.com/osrg/gobgp/v3/pkg/packet/bgp"
	gobmp "github.com/osrg/gobgp/v3/pkg/packet/bmp"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/internal/wire/nlri"
	"github.com/bgpscope/bgpscope/mrt"
)

// maxPeers bounds the memory that a stream of ever new peers can take.
const maxPeers = 1 << 16

// A peerHeader starts every message about a session (RFC 7854 section 4.2).
type peerHeader struct {
	peerKey
	flags uint8
}

type peerKey struct {
	bgp.Peer
	locRIB        bool // the router's own choices, where Peer is the router itself
	distinguisher uint64
}

func (h peerHeader) has(flag uint8) bool { return !h.locRIB && h.flags&flag != 0 }

func (h peerHeader) twoByte() bool { return h.has(gobmp.BMP_PEER_FLAG_TWO_AS) }

// readPeerHeader also sets the clock, if the message has a time.
func (r *Reader) readPeerHeader(body []byte) (h peerHeader) {
	order := binary.BigEndian
	h.locRIB, h.flags, h.distinguisher, h.ASN = body[0] == gobmp.BMP_PEER_TYPE_LOCAL_RIB, body[1], order.Uint64(body[2:]), bgp.ASN(order.Uint32(body[26:]))
	switch {
	case h.locRIB:
		h.Addr = netip.AddrFrom4([4]byte(body[30:]))
	case h.has(gobmp.BMP_PEER_FLAG_IPV6):
		h.Addr = netip.AddrFrom16([16]byte(body[10:]))
	default:
		h.Addr = netip.AddrFrom4([4]byte(body[22:]))
	}
	if seconds := order.Uint32(body[34:]); seconds != 0 {
		r.now = time.Unix(int64(seconds), int64(order.Uint32(body[38:])%1e6)*1000).UTC()
	}
	return h
}

// A peer is what a Peer Up message said of a session.
type peer struct {
	peerKey
	vrf           string
	addPath       map[familyDirection]bool
	hasPostPolicy bool // routes have come in that view
}

type familyDirection struct {
	family nlri.Family
	sent   bool
}

func (r *Reader) peerOf(h peerHeader) *peer {
	p := r.peers[h.peerKey]
	if p == nil {
		if len(r.peers) == maxPeers {
			clear(r.peers)
		}
		p = &peer{peerKey: h.peerKey, addPath: map[familyDirection]bool{}}
		if h.distinguisher != 0 {
			p.vrf = gobgp.GetRouteDistinguisher(binary.BigEndian.AppendUint64(nil, h.distinguisher)).String()
		}
		r.peers[h.peerKey] = p
	}
	return p
}

// A view is one of the tables that a router can show of its sessions.
type view struct {
	vrf                      string
	locRIB, postPolicy, sent bool
}

func (p *peer) viewOf(h peerHeader) view {
	return view{p.vrf, p.locRIB, h.has(gobmp.BMP_PEER_FLAG_POST_POLICY), h.has(gobmp.BMP_PEER_FLAG_ADJ_RIB_TYP)}
}

// PostPolicy follows a router's name in the collector of that view.
const PostPolicy = "/post-policy"

// collector names the view of a router.
func (v view) collector(router string) string {
	switch router = cmp.Or(router, "bmp"); {
	case v.locRIB:
		return router + "/loc-rib"
	case v.postPolicy:
		return router + PostPolicy
	}
	return router
}

func (v view) label(events []mrt.Event, router string) {
	collector := v.collector(router)
	for i := range events {
		e := &events[i]
		e.Collector, e.VRF, e.Local, e.Best = collector, v.vrf, v.sent, v.locRIB && e.HasRoute()
	}
}

var errShort = errors.New("is too short for its fields")

// readOther takes any message but a whole Route Monitoring. Statistics, mirrored messages and unknown types change no route.
func (r *Reader) readOther(b *mrt.Batch, typ uint8, body []byte) error {
	switch {
	case typ == gobmp.BMP_MSG_INITIATION:
		for kind, value := range tlvs(body) {
			if kind == gobmp.BMP_INIT_TLV_TYPE_SYS_NAME {
				r.Name = cmp.Or(r.Name, phrase.Safe(string(value)))
			}
		}
	case typ == gobmp.BMP_MSG_ROUTE_MONITORING:
		return errShort
	case typ != gobmp.BMP_MSG_PEER_UP_NOTIFICATION && typ != gobmp.BMP_MSG_PEER_DOWN_NOTIFICATION:
	case len(body) < gobmp.BMP_PEER_HEADER_SIZE:
		return errShort
	case typ == gobmp.BMP_MSG_PEER_UP_NOTIFICATION:
		h := r.readPeerHeader(body)
		p := r.peerOf(h)
		err := p.readUp(body[gobmp.BMP_PEER_HEADER_SIZE:])
		r.changeState(b, p.viewOf(h), p, mrt.OpenConfirm, mrt.Established)
		return err
	default:
		r.endSession(b, r.peerOf(r.readPeerHeader(body)))
	}
	return nil
}

// endSession ends a session in each view, since a router tells of it only once.
func (r *Reader) endSession(b *mrt.Batch, p *peer) {
	r.changeState(b, view{vrf: p.vrf, locRIB: p.locRIB}, p, mrt.Established, mrt.Idle)
	if p.hasPostPolicy {
		r.changeState(b, view{vrf: p.vrf, postPolicy: true}, p, mrt.Established, mrt.Idle)
	}
}

func (r *Reader) changeState(b *mrt.Batch, v view, p *peer, from, to mrt.State) {
	b.Events = append(b.Events, mrt.Event{Kind: mrt.StateChange, Time: r.now, Peer: p.Peer, OldState: from, NewState: to})
	v.label(b.Events[len(b.Events)-1:], r.Name)
}

// readUp finds the path IDs that the two OPENs agree on (RFC 7911 section 4), and the name of a Loc-RIB's VRF.
func (p *peer) readUp(b []byte) error {
	const addressAndPorts, vrfName = 20, 3
	var modes [2]map[nlri.Family]gobgp.BGPAddPathMode // ours, and the peer's
	b = b[min(len(b), addressAndPorts):]
	for i := range modes {
		if len(b) < bgpHeaderLen || len(b) < int(binary.BigEndian.Uint16(b[16:])) {
			return errShort
		}
		end := binary.BigEndian.Uint16(b[16:])
		modes[i], b = addPathModes(b[:end]), b[end:]
	}
	for _, family := range []nlri.Family{nlri.IPv4, nlri.IPv6} {
		ours, theirs := modes[0][family], modes[1][family]
		p.addPath[familyDirection{family, false}] = ours&gobgp.BGP_ADD_PATH_RECEIVE != 0 && theirs&gobgp.BGP_ADD_PATH_SEND != 0 || p.locRIB && ours != 0
		p.addPath[familyDirection{family, true}] = ours&gobgp.BGP_ADD_PATH_SEND != 0 && theirs&gobgp.BGP_ADD_PATH_RECEIVE != 0
	}
	for kind, value := range tlvs(b) {
		if kind == vrfName && p.distinguisher != 0 {
			p.vrf = phrase.Safe(string(value))
		}
	}
	return nil
}

// addPathModes gives nothing for an OPEN that GoBGP cannot read, or panics on. The decoder then tells path IDs by their looks.
func addPathModes(open []byte) (modes map[nlri.Family]gobgp.BGPAddPathMode) {
	defer func() { _ = recover() }()
	message, err := gobgp.ParseBGPMessage(open[:len(open):len(open)])
	if err != nil || message.Header.Type != gobgp.BGP_MSG_OPEN {
		return nil
	}
	modes = map[nlri.Family]gobgp.BGPAddPathMode{}
	families := map[gobgp.RouteFamily]nlri.Family{gobgp.RF_IPv4_UC: nlri.IPv4, gobgp.RF_IPv6_UC: nlri.IPv6}
	for _, parameter := range message.Body.(*gobgp.BGPOpen).OptParams {
		capabilities, _ := parameter.(*gobgp.OptionParameterCapability)
		for _, capability := range cmp.Or(capabilities, new(gobgp.OptionParameterCapability)).Capability {
			if addPath, ok := capability.(*gobgp.CapAddPath); ok {
				for _, tuple := range addPath.Tuples {
					modes[families[tuple.RouteFamily]] = tuple.Mode
				}
			}
		}
	}
	return modes
}

// tlvs yields the whole Information TLVs in b (RFC 7854 section 4.4).
func tlvs(b []byte) iter.Seq2[uint16, []byte] {
	return func(yield func(uint16, []byte) bool) {
		for len(b) >= 4 {
			end := 4 + int(binary.BigEndian.Uint16(b[2:]))
			if end > len(b) || !yield(binary.BigEndian.Uint16(b), b[4:end]) {
				return
			}
			b = b[end:]
		}
	}
}
