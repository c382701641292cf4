package ios

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/config"
)

// A speaker is the BGP of one VRF while it is being read.
type speaker struct {
	*parser
	*config.BGP
	vrf    string
	global *speaker // that of the default VRF, whose groups and templates serve every VRF

	peers     map[string]*peer
	order     []*peer
	activates [2]bool    // by family, for every neighbour
	addPath   [2]addPath // by family
	requires  bool       // a policy on each eBGP session
	denies    [2]bool    // what an undefined route map would let pass, by direction
	firstAS   bool       // is checked
	checks    bool       // that a network statement has a route
}

type addPath struct{ send, receive bool }

// A scope is the address family in whose block a command stands, if any.
type scope struct {
	family   config.Family
	inFamily bool
}

func (p *parser) speaker(vrf string, asn bgp.ASN, l *line) *speaker {
	if i := slices.IndexFunc(p.speakers, func(s *speaker) bool { return s.vrf == vrf }); i >= 0 {
		return p.speakers[i]
	}
	s := &speaker{parser: p, BGP: &config.BGP{ASN: asn, Place: l.place}, vrf: vrf, peers: map[string]*peer{}, checks: p.checksNetworks, firstAS: p.checksFirstAS}
	s.global, s.Selection.Profile, s.Selection.DeterministicMED = s, p.profile, p.datacenter
	s.activates[config.IPv4], s.requires = p.activatesIPv4, p.requiresPolicy
	s.Multipath.AnyPath = p.relaxesMultipath
	s.addPath = [2]addPath{{receive: p.receivesAddPath}, {receive: p.receivesAddPath}}
	p.router.VRF(vrf).BGP, p.speakers = s.BGP, append(p.speakers, s)
	return s
}

// inVRF returns the speaker of a VRF that is configured inside s, and so inherits from it.
func (s *speaker) inVRF(vrf string, l *line) *speaker {
	isNew := s.router.VRF(vrf).BGP == nil
	inner := s.speaker(vrf, s.ASN, l)
	if isNew {
		inner.global, inner.Selection, inner.DefaultLocalPref, inner.denies = s, s.Selection, s.DefaultLocalPref, s.denies
		inner.Confederation, inner.ConfederationPeers, inner.firstAS = s.Confederation, s.ConfederationPeers, s.firstAS
		if inner.activates = s.activates; s.sharesRouterID {
			inner.RouterID = s.RouterID
		}
	}
	return inner
}

func (p *parser) readBGP(l *line) {
	asn, vrf := l.asn(), l.vrfOr("")
	if l.take("as-notation") {
		l.word()
	}
	if !l.bad && !l.more() {
		p.speaker(vrf, asn, l).readBlock(l.children, scope{})
	}
}

func (s *speaker) readBlock(lines []*line, in scope) {
	s.readAll(lines, func(l *line) { s.readCommand(l, in) })
}

var harmlessBGPCommands = []string{
	"timers", "log-neighbor-changes", "graceful-restart", "graceful-restart-helper", "long-lived-graceful-restart", "update-delay", "scan-time",
	"asnotation", "asn notation", "fast-external-fallover", "fast-external-failover", "transport", "update-group", "update", "convergence", "refresh",
	"nexthop trigger", "nexthop trigger-delay", "dampening", "event-history", "reconnect-interval", "neighbor-down", "coalesce-time",
	"read-quanta", "write-quanta", "default show-hostname", "default show-nexthop-hostname", "suppress-duplicates", "suppress-fib-pending",
	"hard-administrative-reset", "listen limit", "soft-reconfig-backup", "sso", "ha-mode", "slow-peer", "regexp", "bmp", "monitoring", "rd",
	"additional-paths install", "additional-paths install backup", "bestpath ecmp-fast", "bestpath tie-break router-id", "ucmp", "conditional-advertisement timer", "description",
}

func (s *speaker) readCommand(l *line, in scope) {
	switch {
	case l.take("address-family"):
		s.readFamily(l)
	case l.take("vrf"):
		s.inVRF(vrfName(l.word()), l).readBlock(l.children, scope{})
	case l.has("neighbor", "template"):
		s.readPeerCommand(l, in)
	case l.negated && l.skip("synchronization", "auto-summary", "shutdown"):
	case l.negated && l.has("network", "redistribute", "aggregate-address"):
	case l.take("network"):
		s.readNetwork(l)
	case l.take("aggregate-address"):
		s.readAggregate(l)
	case l.take("redistribute"):
		s.readRedistribute(l, in)
	case l.take("default-information originate"):
		s.RedistributeDefault = !l.negated
	case l.take("maximum-paths"):
		s.readMultipath(l)
	case l.take("distance bgp", "distance"):
		s.readDistances(l)
	default:
		l.take("bgp")
		_ = l.skip(harmlessBGPCommands...) || s.readIdentity(l) || s.readSelection(l) || s.readSessionDefault(l, in)
	}
}

func (s *speaker) readFamily(l *line) {
	in := scope{inFamily: true}
	switch {
	case l.skip("ipv4 multicast", "ipv6 multicast", "ipv4 mdt", "ipv4 mvpn", "ipv6 mvpn", "ipv4 flowspec", "ipv6 flowspec", "flow-spec", "link-state"):
		return
	case l.take("ipv6"):
		in.family = config.IPv6
	case !l.take("ipv4"):
		return
	}
	l.take("unicast")
	if vrf := l.vrfOr(s.vrf); !l.more() && !l.bad {
		s.inVRF(vrf, l).readBlock(l.children, in)
	}
}

func (s *speaker) readIdentity(l *line) bool {
	switch {
	case l.negated:
		return false
	case l.take("router-id"):
		s.RouterID = l.address()
	case l.take("cluster-id"):
		s.ClusterID = l.dottedQuad()
	case l.take("confederation identifier"):
		s.Confederation = l.asn()
	case l.take("confederation peers"):
		for l.more() && !l.bad {
			s.ConfederationPeers = append(s.ConfederationPeers, l.asn())
		}
	case l.take("listen range"):
		s.readListenRange(l)
	default:
		return false
	}
	return true
}

func (s *speaker) readSelection(l *line) bool {
	on := !l.negated
	switch {
	case l.take("always-compare-med", "bestpath always-compare-med"):
		s.Selection.AlwaysCompareMED = on
	case l.take("deterministic-med"):
		s.Selection.DeterministicMED = on
	case l.take("bestpath compare-routerid"):
		s.Selection.CompareRouterID = on
	case l.take("bestpath med missing-as-worst"):
		s.Selection.MissingMEDAsWorst = on
	case l.take("bestpath as-path ignore"):
		s.Selection.IgnorePathLength = on
	case l.take("bestpath as-path multipath-relax"):
		s.Multipath.AnyPath = on
		l.take("no-as-set")
	case l.take("default local-preference"):
		s.DefaultLocalPref = l.setting()
	default:
		return l.take("bestpath") // so that the finding names what follows
	}
	return true
}

// readSessionDefault reads the settings that hold for all of the speaker's sessions.
func (s *speaker) readSessionDefault(l *line, in scope) bool {
	on := !l.negated
	switch {
	case l.take("default ipv4-unicast"):
		s.activates[config.IPv4] = on
	case l.take("default ipv6-unicast"):
		s.activates[config.IPv6] = on
	case l.take("ebgp-requires-policy"):
		s.requires = on
	case l.take("enforce-first-as"):
		s.firstAS = on
	case l.take("redistribute-internal"):
		s.defaults.RedistributesIBGP = on
	case l.take("network import-check"):
		s.checks = on
	case l.take("client-to-client reflection"):
		s.NoClientReflection = !on
	case l.take("advertise-inactive"):
		s.AdvertiseInactive = on
	case l.take("suppress-inactive"):
		s.defaults.SendsActiveOnly = on
	case l.take("route-reflector allow-outbound-policy"):
		s.defaults.ReflectsUnchanged = !on
	case l.take("missing-policy direction"):
		s.readMissingPolicy(l)
	case l.skip("additional-paths select all"):
	case l.take("additional-paths"):
		for family := range s.addPath {
			if s.covers(in, config.Family(family)) {
				words := *l
				s.addPath[family].read(&words)
			}
		}
		new(addPath).read(l)
	default:
		return false
	}
	return true
}

// covers reports whether a command in that scope applies to a family.
func (s *speaker) covers(in scope, family config.Family) bool {
	return in.family == family || !in.inFamily && s.sharedSettings
}

func (a *addPath) read(l *line) {
	if l.take("send") {
		a.send = !l.negated
		l.take("any")
	}
	if l.take("receive") {
		a.receive = !l.negated
	}
	if l.take("disable") {
		*a = addPath{}
	}
}

// readMissingPolicy reads EOS's "in|out action permit|deny|deny-in-out".
func (s *speaker) readMissingPolicy(l *line) {
	if way, ok := l.direction(); ok && l.take("action") {
		if s.denies[way] = l.take("deny"); !s.denies[way] {
			l.take("permit")
		}
	}
}

func (s *speaker) readMultipath(l *line) {
	internal, both := l.take("ibgp"), l.take("eibgp") || s.relaxesMultipath
	paths := int(l.setting().Or(0))
	if l.take("ecmp") {
		l.number()
	}
	if internal || both {
		s.Multipath.Internal = paths
	}
	if !internal {
		s.Multipath.External = paths
	}
}

func (s *speaker) readDistances(l *line) {
	if s.vrf != "" || l.negated {
		return
	}
	d := s.defaults.Distances
	d.EBGP = l.number()
	d.IBGP = l.numberOr(d.EBGP)
	if d.Aggregate = l.numberOr(d.IBGP); !l.bad && !l.more() {
		s.defaults.Distances = d
	}
}
