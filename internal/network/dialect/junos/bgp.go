package junos

import (
	"cmp"
	"net/netip"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/dialect/stanza"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// multipaths is how many equal routes Junos uses by default, once multipath is on.
const multipaths = 16

var (
	inBGP       = stanza.Scope{Name: "BGP"}
	harmlessBGP = strings.Fields(`traceoptions log-updown bfd-liveness-detection graceful-restart passive mtu-discovery
		authentication-algorithm authentication-key-chain ipsec-sa keep precision-timers bmp tcp-aggressive-transmission
		vpn-apply-export bgp-error-tolerance idle-after-switch-over include-mp-next-hop ttl unconfigured-peer-graceful-restart
		output-queue-priority route-refresh-priority withdraw-priority no-aggregator-id advertise-from-main-vpn-tables
		sr-preference-override snmp-options multipath-build-priority outbound-route-filter rfc6514-compliant-safi129 enable`)
)

func (in *instance) readBGP(b stanza.Block) {
	speaker := &config.BGP{
		ASN: in.asn, Confederation: in.confederation, RouterID: in.vrf.RouterID, Aggregates: in.aggregates,
		ConfederationPeers: slices.DeleteFunc(slices.Clone(in.members), func(asn bgp.ASN) bool { return asn == in.asn }),
		Selection:          decision.Options{Profile: decision.Junos}, Place: in.Place(b.Line()),
	}
	in.vrf.BGP = speaker
	in.Read(b.Under("path-selection"), inBGP, func(keyword string, c *stanza.Cursor) { readSelection(&speaker.Selection, keyword, c) })
	global, martians := b.Without("group", "path-selection"), in.martianFilter(b.Line())
	var neighbors []*neighbor
	for name, group := range b.Under("group").Each() {
		shared := group.Without("neighbor", "allow", "dynamic-neighbor")
		if dynamic := group.Under("dynamic-neighbor"); dynamic != nil {
			in.NotModelled(inBGP, in.Place(dynamic.Line()), "dynamic-neighbor")
		}
		add := func(own stanza.Block, address *stanza.Cursor) {
			n := &neighbor{instance: in, levels: [3]stanza.Block{own, shared, global}, martians: martians}
			n.Session = config.Session{Group: name, Place: address.Place}
			n.read(address)
			neighbors = append(neighbors, n)
		}
		for address, own := range group.Under("neighbor").Each() {
			add(own, in.At(address, own.Line()))
		}
		for _, allowed := range group.Under("allow").Values() {
			add(nil, in.At(allowed.Text, allowed.Line))
		}
	}
	for _, n := range neighbors {
		n.noteLimits(neighbors)
	}
}

// noteLimits adds a finding where a setting is modelled too broadly, and the instance's other sessions make that matter.
func (n *neighbor) noteLimits(all []*neighbor) {
	sameCluster := func(other *neighbor) bool {
		return other.ClusterID == n.ClusterID && other.nearest("no-client-reflect") != nil
	}
	if setting := n.nearest("no-client-reflect"); setting != nil &&
		slices.ContainsFunc(all, func(other *neighbor) bool { return other.family.ReflectorClient && !sameCluster(other) }) {
		n.Note(config.NotModelled, inBGP, n.instance.Place(setting.Line()), "no-client-reflect is taken to hold for every client, and not only for this group's")
	}
	if n.pathCount > 1 && (int(n.pathCount) < len(all) || slices.ContainsFunc(all, (*neighbor).bringsSeveralPaths)) {
		n.Note(config.NotModelled, n.scope, n.pathCountAt, "the limit of path-count is not modelled, so every path is sent")
	}
}

func (n *neighbor) bringsSeveralPaths() bool {
	return n.Range.IsValid() || slices.ContainsFunc(n.Families[:], func(f *config.SessionFamily) bool { return f != nil && f.AddPathReceive })
}

func readSelection(options *decision.Options, keyword string, c *stanza.Cursor) {
	switch keyword {
	case "always-compare-med":
		options.AlwaysCompareMED = true
	case "external-router-id":
		options.CompareRouterID = true
	case "as-path-ignore":
		options.IgnorePathLength = true
	default:
		c.SkipIf(keyword, []string{"l2vpn-use-bgp-rules"})
	}
}

// A neighbor is a session while it is read.
type neighbor struct {
	*instance
	config.Session
	levels   [3]stanza.Block // its own statements, its group's and the protocol's
	scope    stanza.Scope
	martians *routemap.Policy

	family                    config.SessionFamily // what both families share
	internal, advertisePeerAS bool
	localLoops, pathCount     uint32
	pathCountAt               textfile.Place
	beforeImport              []routemap.Term
	beforeExport              []routemap.Term
	rejectsIn, rejectsOut     bool // without a policy, as RFC 8212 asks
}

// nearest returns the statements with a keyword of the nearest level that has any. Levels are not merged.
func (n *neighbor) nearest(keyword string) stanza.Block {
	for _, level := range n.levels {
		if b := level.Under(keyword); b != nil {
			return b
		}
	}
	return nil
}

func (n *neighbor) read(address *stanza.Cursor) {
	if n.levels[0] == nil {
		n.Range = address.Prefix()
	} else {
		n.Address = address.Addr()
	}
	if !address.OK() {
		n.NotModelled(inBGP, address.Place, "neighbor")
		return
	}
	n.scope = stanza.Scope{Name: "a BGP group or neighbor", Neighbor: n.Address}
	n.family.SendCommunities, n.family.ActiveOnly = config.AllCommunities, true
	n.Read(n.levels[0].Inherit(n.levels[1:]...).Without("import", "export", "family"), n.scope, n.readSetting)
	n.settleASes()
	if n.RemoteAS == 0 || n.vrf.BGP.ASN == 0 {
		n.Note(config.NotModelled, n.scope, n.Place, "the neighbor lacks a peer-as, or the router an autonomous-system, so there is no session")
		return
	}
	if !n.advertisePeerAS && !n.family.ASOverride {
		n.family.CheckPeerAS = config.PeerASFirst
	}
	n.family.AllowASIn = int(max(n.loops, n.localLoops, 1)) - 1
	n.family.Import, n.family.Export = n.importChain(), n.exportChain()
	n.readFamilies(n.nearest("family"))
	n.vrf.BGP.Sessions = append(n.vrf.BGP.Sessions, new(n.Session))
}

func (n *neighbor) settleASes() {
	speaker := n.vrf.BGP
	speaker.ASN = cmp.Or(speaker.ASN, n.LocalAS.ASN)
	own := cmp.Or(n.LocalAS.ASN, speaker.ASN)
	if n.internal = n.internal || n.RemoteAS == own; n.internal {
		n.RemoteAS = own
	}
	if own == speaker.ASN {
		n.LocalAS = config.LocalAS{}
	}
	switch multipath := n.nearest("multipath"); {
	case multipath == nil || multipath.Has("disable"):
	case n.internal:
		speaker.Multipath.Internal = multipaths
	default:
		speaker.Multipath.External = multipaths
	}
}

func (n *neighbor) readSetting(keyword string, c *stanza.Cursor) {
	switch keyword {
	case "type":
		n.internal = stanza.OneOf(c, map[string]bool{"internal": true, "external": false})
	case "peer-as":
		n.RemoteAS = c.ASN()
	case "local-as":
		n.readLocalAS(c)
	case "local-address":
		n.LocalAddress = c.Addr()
	case "local-interface":
		n.UpdateSource = unitName(c.Word())
	case "description":
		n.Description = c.Word()
	case "authentication-key", "hold-time", "tcp-mss", "out-delay", "minimum-hold-time":
		c.Word()
	case "shutdown", "disable":
		n.Shutdown = true
		c.Rest()
	case "multihop":
		n.Multihop = true
	case "no-nexthop-change":
		n.family.NextHop = config.NextHopUnchanged
	case "cluster":
		n.ClusterID, n.family.ReflectorClient = c.ID(), true
	case "no-client-reflect":
		n.vrf.BGP.NoClientReflection = true
	case "enforce-first-as":
		n.ChecksFirstAS = true
	case "advertise-inactive":
		n.vrf.BGP.AdvertiseInactive, n.family.ActiveOnly = true, false
	case "multipath":
		n.vrf.BGP.Multipath.AnyPath = c.Take("multiple-as") || n.vrf.BGP.Multipath.AnyPath
		c.Rest()
	case "defaults":
		n.readNoPolicy(c)
	default:
		n.readRouteSetting(keyword, c)
	}
}

// readRouteSetting reads the settings that change the routes of the session.
func (n *neighbor) readRouteSetting(keyword string, c *stanza.Cursor) {
	switch keyword {
	case "route-server-client":
		n.family.RouteServerClient = true
	case "as-override":
		n.family.ASOverride = true
	case "advertise-peer-as", "no-advertise-peer-as":
		n.advertisePeerAS = keyword == "advertise-peer-as"
	case "remove-private":
		n.family.RemovePrivate = config.RemovePrivate{Mode: config.RemoveLeading}
		if c.Take("all") {
			n.family.RemovePrivate = config.RemovePrivate{Mode: config.RemoveAll, Replace: c.Take("replace")}
		}
		c.Take("no-peer-loop-check")
	case "preference":
		n.family.Distance = bgp.Some(c.Number())
	case "local-preference":
		value := c.Number()
		n.family.LocalPref = bgp.Some(value)
		n.beforeImport = []routemap.Term{{Name: keyword, Place: c.Place, Changes: []routemap.Change{routemap.SetNumber(routemap.LocalPref, value)}}}
	case "metric-out":
		n.beforeExport = []routemap.Term{{Name: keyword, Place: c.Place, Changes: []routemap.Change{readMetric(c)}}}
		c.Take("delay-med-update")
	default:
		c.SkipIf(keyword, harmlessBGP)
	}
}

func (n *neighbor) readLocalAS(c *stanza.Cursor) {
	if c.AtNumber() {
		if asn := c.ASN(); asn != n.LocalAS.ASN {
			n.LocalAS = config.LocalAS{ASN: asn, Late: true}
		}
	}
	for c.More() {
		switch {
		case c.Take("private"):
			n.LocalAS.NoPrepend = true
		case c.Take("no-prepend-global-as"):
			n.LocalAS.ReplaceAS = true
		case c.Take("alias"):
			n.LocalAS.NoPrepend, n.LocalAS.ReplaceAS, n.LocalAS.OrOwn = true, true, true
		case c.Take("loops"):
			n.localLoops = c.Number()
		default:
			return
		}
	}
}

// readNoPolicy reads "ebgp no-policy receive reject".
func (n *neighbor) readNoPolicy(c *stanza.Cursor) {
	for c.Need("ebgp", "no-policy"); c.More(); {
		rejects := stanza.OneOf(c, map[string]*bool{"receive": &n.rejectsIn, "advertise": &n.rejectsOut})
		if action := c.Word(); c.OK() {
			*rejects = action != "accept"
		}
	}
}

func (n *neighbor) importChain() routemap.Chain {
	policies := []*routemap.Policy{n.martians}
	if !n.internal {
		// Over eBGP, local-preference is for the routes that come in.
		policies, n.family.LocalPref = append(policies, n.settings(n.beforeImport)...), bgp.Optional[uint32]{}
	}
	return routemap.NewChain(append(policies, n.named("import", use{instance: n.instance}, n.rejectsIn)...)...)
}

func (n *neighbor) exportChain() routemap.Chain {
	named := n.named("export", use{instance: n.instance, leavesAS: !n.internal}, n.rejectsOut)
	policies := slices.Concat(n.exportable(n.Place.Line), n.settings(n.beforeExport), named)
	return routemap.NewChain(policies...).ByDefault(routemap.ProtocolIn(routemap.BGP))
}

func (n *neighbor) settings(terms []routemap.Term) []*routemap.Policy {
	if terms == nil {
		return nil
	}
	return []*routemap.Policy{routemap.NewPolicy("neighbor", n.Place, terms...)}
}

func (n *neighbor) named(direction string, u use, rejectsWithout bool) []*routemap.Policy {
	names := n.nearest(direction).Values()
	if names == nil && rejectsWithout && !n.internal {
		return []*routemap.Policy{routemap.NewRouteMap("no-policy", n.Place)}
	}
	return n.policies.chain(names, u, n.scope)
}

// readFamilies activates the unicast families. Without any, the session carries that of its address.
func (n *neighbor) readFamilies(b stanza.Block) {
	if b == nil {
		n.Families[config.FamilyOf(cmp.Or(n.Address, n.Range.Addr()))] = new(n.family)
	}
	for family, name := range [...]string{config.IPv4: "inet", config.IPv6: "inet6"} {
		if settings := slices.Concat(b.Under(name, "unicast"), b.Under(name, "any")); settings != nil {
			f := n.family
			f.MaxPrefixes.WarningOnly = true
			n.Read(settings, n.scope, func(keyword string, c *stanza.Cursor) { n.readFamily(&f, keyword, c) })
			f.MaxPrefixes.WarningOnly = f.MaxPrefixes.WarningOnly && f.MaxPrefixes.Limit > 0
			n.Families[family] = &f
		}
		if labeled := b.Under(name, "labeled-unicast"); labeled != nil {
			n.NotModelled(n.scope, n.instance.Place(labeled.Line()), "labeled-unicast")
		}
	}
}

func (n *neighbor) readFamily(f *config.SessionFamily, keyword string, c *stanza.Cursor) {
	switch keyword {
	case "loops":
		f.AllowASIn = int(max(c.Number(), 1)) - 1
	case "prefix-limit", "accepted-prefix-limit":
		if c.Take("maximum") {
			f.MaxPrefixes.Limit, f.MaxPrefixes.Place = int(c.Number()), c.Place
		}
		if c.Take("teardown") {
			f.MaxPrefixes.WarningOnly = false
			c.Rest()
		}
	case "add-path":
		if c.Take("receive") {
			f.AddPathReceive = true
		} else if c.Need("send"); c.Take("path-count") {
			n.pathCount, n.pathCountAt = c.Number(), c.Place
			f.AddPathSend = n.pathCount > 1
		}
	case "rib-group":
		n.readRIBGroup(c)
	default:
		c.SkipIf(keyword, []string{"graceful-restart", "extended-nexthop", "protection", "output-queue-priority", "delay-route-advertisements", "defer-initial-multipath-build"})
	}
}

// martianFilter returns the filter of the prefixes that Junos ignores, whatever a policy says.
func (in *instance) martianFilter(line int) *routemap.Policy {
	rules := rulesOf(in.martians, func(f routeFilter) bool { return !f.allow })
	for _, text := range []string{"0.0.0.0/8", "127.0.0.0/8", "192.0.0.0/24", "240.0.0.0/4", "::1/128"} {
		rules = append(rules, routemap.OrLonger(netip.MustParsePrefix(text)))
	}
	for _, text := range []string{"224.0.0.0/4", "224.0.0.0/24", "ff00::/8", "ff02::/16"} {
		rules = append(rules, exactly(netip.MustParsePrefix(text)))
	}
	return routemap.NewFilter("martians", in.Place(cmp.Or(in.martiansAt, line)), routemap.Not(routemap.InLongestPrefix(rules...)))
}
