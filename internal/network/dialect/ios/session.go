package ios

import (
	"cmp"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network/config"
)

// A draft is a session while the commands of its neighbour are applied to it.
type draft struct {
	*speaker
	session  *config.Session
	families [2]familyDraft
	hasAS    bool

	ancestry  []*peer
	inherited int
}

type familyDraft struct {
	config.SessionFamily
	active  bool
	addPath addPath
	spreads bool       // it is told to send more than the best path
	filters [2]filters // by direction
}

// A direction is the way in which a route crosses a session.
type direction uint8

const (
	inbound direction = iota
	outbound
)

func (l *line) direction() (way direction, ok bool) {
	if l.take("out") {
		return outbound, true
	}
	l.bad = l.bad || !l.take("in")
	return inbound, !l.bad
}

func (s *speaker) newDraft(pe *peer) *draft {
	d := &draft{speaker: s, session: &config.Session{Address: pe.address, Range: pe.subnet, Interface: pe.port, ChecksFirstAS: s.firstAS, Place: pe.place}}
	for family := range d.families {
		f := &d.families[family]
		f.SendCommunities, f.CheckPeerAS, f.addPath = s.sendCommunities, s.peerASCheck, s.addPath[family]
		f.active = s.activates[family]
	}
	if (pe.address.Is6() || pe.subnet.Addr().Is6()) && s.name != frr.name {
		d.families[config.IPv4].active = false
	}
	return d
}

// newSession returns nil for a neighbour that has no AS, to which a router does not connect.
func (s *speaker) newSession(pe *peer) *config.Session {
	d := s.newDraft(pe)
	if d.inherit(pe, scope{}); !d.hasAS {
		return nil
	}
	for family := range d.families {
		if d.families[family].active {
			d.session.Families[family] = d.finishFamily(config.Family(family))
		}
	}
	return d.session
}

func (d *draft) finishFamily(family config.Family) *config.SessionFamily {
	f, remote := &d.families[family], d.session.RemoteAS
	external := remote != cmp.Or(d.session.LocalAS.ASN, d.ASN) && !slices.Contains(d.ConfederationPeers, remote)
	f.Import, f.Export = d.chainOf(family, inbound, external), d.chainOf(family, outbound, external)
	f.AddPathReceive, f.AddPathSend = f.addPath.receive, f.addPath.send && (f.spreads || !d.selectsAddPaths)
	if f.ASOverride {
		f.CheckPeerAS = config.PeerASUnchecked
	}
	return &f.SessionFamily
}

var harmlessNeighborCommands = []string{
	"password", "ao", "timers", "soft-reconfiguration", "rib-in", "fall-over", "bfd", "version", "transport", "passive", "advertisement-interval",
	"out-delay", "capability", "dont-capability-negotiate", "dynamic-capability", "graceful-restart", "graceful-restart-helper", "graceful-restart-disable",
	"ha-mode", "log-neighbor-changes", "idle-restart-timer", "low-memory", "maximum-peers", "slow-peer", "solo", "tcp-mss",
	"bmp-activate", "bmp-activate-server", "monitoring", "dscp", "path-mtu-discovery", "strict-capability-match", "dmzlink-bw",
}

func (d *draft) apply(c line, in scope) {
	d.try(&c, func(l *line) bool {
		if l.skip(harmlessNeighborCommands...) || d.readSessionCommand(l) {
			return true
		}
		written := *l
		for family := range d.families {
			// Outside a family, "activate" and lists of prefixes are about IPv4 alone.
			if in.family == config.Family(family) || d.covers(in, config.Family(family)) && !written.has("activate", "prefix-list") {
				*l = written
				d.readFamilyCommand(l, &d.families[family], config.Family(family))
			}
		}
		return true
	})
}

func (d *draft) readSessionCommand(l *line) bool {
	session, on := d.session, !l.negated
	switch {
	case l.take("shutdown"):
		session.Shutdown = on
		if l.skip("message"); l.has("graceful", "rtt") {
			session.Shutdown = false
		}
	case l.skip("ebgp-multihop", "ttl-security", "ttl maximum-hops", "disable-connected-check", "enforce-multihop"):
		session.Multihop = on
	case l.take("description"):
		session.Description = strings.Join(l.rest(), " ")
	case l.take("enforce-first-as"):
		session.ChecksFirstAS = on
	case l.has("peer-filter"): // the finding stays, since it may refuse some ASes
		d.hasAS = true
	case l.take("remote-as"):
		d.readRemoteAS(l)
	case l.negated:
		return false
	case l.take("update-source"):
		if address, ok := optional(l, parseNextHop); ok {
			session.LocalAddress = address
		} else {
			session.UpdateSource = d.interfaceName(l)
		}
	case l.take("local-as"):
		session.LocalAS = config.LocalAS{ASN: l.asn(), NoPrepend: l.take("no-prepend"), ReplaceAS: l.take("replace-as"), OrOwn: l.take("dual-as", "fallback")}
	case l.take("cluster-id"):
		session.ClusterID = l.dottedQuad()
	default:
		return false
	}
	return true
}

func (d *draft) readRemoteAS(l *line) {
	switch {
	case l.negated:
		l.rest()
	case l.take("internal"):
		d.session.RemoteAS = d.ASN
	case l.take("external"):
		d.session.RemoteAS = 0
	default:
		d.session.RemoteAS = l.asn()
	}
	d.hasAS = !l.negated && !l.bad
}
