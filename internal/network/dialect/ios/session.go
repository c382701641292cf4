package ios

import (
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
	d := &draft{speaker: s, session: &config.Session{Address: pe.address, Range: pe.subnet, Interface: pe.port, Place: pe.place}}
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
	external := remote != d.ASN && !slices.Contains(d.ConfederationPeers, remote)
	f.Import, f.Export = d.chainOf(family, inbound, external), d.chainOf(family, outbound, external)
	f.AddPathReceive, f.AddPathSend = f.addPath.receive, f.addPath.send && (f.spreads || d.name != ios.name)
	if f.ASOverride {
		f.CheckPeerAS = config.PeerASUnchecked
	}
	return &f.SessionFamily
}

var harmlessNeighborCommands = []string{
	"password", "ao", "timers", "soft-reconfiguration", "rib-in", "fall-over", "bfd", "version", "transport", "passive", "advertisement-interval",
	"out-delay", "capability", "dont-capability-negotiate", "dynamic-capability", "graceful-restart", "graceful-restart-helper", "graceful-restart-disable",
	"ha-mode", "log-neighbor-changes", "enforce-first-as", "idle-restart-timer", "low-memory", "maximum-peers", "slow-peer", "solo", "tcp-mss",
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
		session.LocalAS = config.LocalAS{ASN: l.asn(), NoPrepend: l.take("no-prepend"), ReplaceAS: l.take("replace-as")}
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

func (d *draft) readFamilyCommand(l *line, f *familyDraft, family config.Family) {
	on := !l.negated
	switch {
	case l.take("activate"):
		f.active = on
	case l.take("route-reflector-client"):
		f.ReflectorClient = on
	case l.take("route-server-client"):
		f.RouteServerClient = on
	case l.take("weight"):
		f.Weight = l.setting()
	case l.take("export-localpref"):
		f.LocalPref = l.setting()
	case l.take("metric-out"):
		f.MED = l.setting()
	case l.take("send-community"):
		d.readSendCommunity(l, f)
	case l.take("default-originate"):
		f.DefaultOriginate = d.readDefaultOriginate(l)
	case l.take("maximum-prefix", "maximum-routes"):
		f.MaxPrefixes = readMaxPrefixes(l)
	case on && l.take("unsuppress-map"):
		unsuppress := d.policies.chain(l.reference())
		f.Unsuppress = &unsuppress
	default:
		_ = d.readFilter(l, f, family) || d.readPathCommand(l, f) || d.readNextHop(l, f) || f.readAddPath(l)
	}
}

func (d *draft) readFilter(l *line, f *familyDraft, family config.Family) bool {
	for kind, keyword := range filterKeywords {
		if !l.take(keyword) {
			continue
		}
		name := l.reference()
		if way, ok := l.direction(); ok && l.negated {
			f.filters[way][kind] = reference{}
		} else if ok {
			f.filters[way][kind] = name
			d.filter(filterKind(kind), name, family, way) // for its findings, even if a later line overrides it
		}
		return true
	}
	return false
}

// readPathCommand reads the commands about AS paths.
func (d *draft) readPathCommand(l *line, f *familyDraft) bool {
	const defaultOccurrences = 3
	on := !l.negated
	switch {
	case l.take("allowas-in"):
		if f.AllowASIn = int(l.numberOr(defaultOccurrences)); !on {
			f.AllowASIn = 0
		}
	case l.take("as-override", "as-path remote-as replace out"):
		f.ASOverride = on
	case l.take("disable-peer-as-check"):
		if f.CheckPeerAS = config.PeerASUnchecked; !on {
			f.CheckPeerAS = config.PeerASFirst
		}
	case l.take("sender-as-path-loop-detection"):
		if f.CheckPeerAS = config.PeerASAnywhere; !on {
			f.CheckPeerAS = config.PeerASUnchecked
		}
	case l.take("remove-private-as"):
		all, replace := l.take("all"), l.take("replace-as")
		if f.RemovePrivate = (config.RemovePrivate{Mode: config.RemoveIfOnly, Replace: replace}); !on {
			f.RemovePrivate = config.RemovePrivate{}
		} else if all || replace && d.name == nxos.name {
			f.RemovePrivate.Mode = config.RemoveAll
		}
	default:
		return false
	}
	return true
}

func (d *draft) readNextHop(l *line, f *familyDraft) bool {
	switch {
	case l.take("next-hop-self all", "next-hop-self force"):
		f.NextHop = config.NextHopSelfAll
	case l.take("next-hop-self"):
		f.NextHop = d.nextHopSelf
	case l.take("next-hop-unchanged", "attribute-unchanged next-hop"):
		f.NextHop = config.NextHopUnchanged
		l.take("allpaths")
	case l.take("attribute-unchanged as-path next-hop med") || len(l.words) == 1 && l.take("attribute-unchanged"):
		f.RouteServerClient = !l.negated
	default:
		return false
	}
	if l.negated {
		f.NextHop = config.NextHopDefault
	}
	return true
}

func (f *familyDraft) readAddPath(l *line) bool {
	switch {
	case l.take("additional-paths"):
		f.addPath.read(l)
	case l.take("advertise additional-paths all"):
		f.spreads = !l.negated
	case l.take("addpath-tx-all-paths"):
		f.addPath.send = !l.negated
	case l.take("disable-addpath-rx"):
		f.addPath.receive = l.negated
	default:
		return false
	}
	return true
}

func (d *draft) readSendCommunity(l *line, f *familyDraft) {
	var kinds config.Communities
	if !l.more() {
		kinds = d.bareSendCommunity
	}
	for known := true; known; {
		switch {
		case l.take("standard"):
			if kinds |= config.Standard; d.bareSendCommunity != config.AllCommunities {
				kinds |= d.bareSendCommunity // Cisco sends large communities with the standard ones
			}
		case l.take("extended"):
			kinds |= config.Extended
		case l.take("large"):
			kinds |= config.Large
		case l.take("both"):
			kinds |= d.bareSendCommunity | config.Extended
		case l.take("all"):
			kinds = config.AllCommunities
		default:
			known = false
		}
	}
	if f.SendCommunities |= kinds; l.negated {
		f.SendCommunities &^= kinds
	}
}

func (d *draft) readDefaultOriginate(l *line) *config.DefaultOriginate {
	if l.negated {
		l.rest()
		return nil
	}
	originate := &config.DefaultOriginate{Place: l.place}
	if l.take("route-map") {
		if chain := d.policies.chain(l.reference()); d.alwaysOriginates {
			originate.Policy = chain
		} else {
			originate.Condition = &chain
		}
	}
	l.take("always")
	return originate
}

func readMaxPrefixes(l *line) config.MaxPrefixes {
	limit := int(l.setting().Or(0))
	return config.MaxPrefixes{Limit: limit, WarningOnly: slices.Contains(l.rest(), "warning-only"), Place: l.place}
}
