package iosxr

import (
	"cmp"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/dialect/stanza"
)

const (
	defaultAllowASIn = 3
	maxGroupDepth    = 8 // of groups that use groups
)

var harmlessSettings = strings.Fields(`timers password keychain ao bfd graceful-restart advertisement-interval session-open-mode ttl-security
	log tcp dscp precedence receive-buffer-size send-buffer-size bmp-activate dmz-link-bandwidth soft-reconfiguration
	long-lived-graceful-restart multipath idle-watch-time update send-community-gshut-ebgp`)

// A neighbor is a session while it is read.
type neighbor struct {
	*speaker
	session config.Session
	scope   stanza.Scope
}

func (s *speaker) readNeighbor(address *stanza.Cursor, own stanza.Block) {
	n := &neighbor{speaker: s, session: config.Session{ChecksFirstAS: !s.anyFirstAS, Place: address.Place}}
	if strings.Contains(address.Peek(), "/") {
		n.session.Range = address.Prefix()
	} else {
		n.session.Address = address.Addr()
	}
	n.scope = stanza.Scope{Name: "a BGP neighbor or group", Neighbor: n.session.Address}
	for _, group := range own.Under("use", "neighbor-group").Values() {
		n.session.Group = group.Text
	}
	n.Read(n.general(own, 0), n.scope, n.readSetting)
	if !address.OK() || n.session.RemoteAS == 0 {
		n.Note(config.NotModelled, n.scope, address.Place, "the neighbor lacks an address or a remote-as, so there is no session")
		return
	}
	for family, name := range families {
		if b := n.family(own, name, "unicast", 0); b != nil {
			n.session.Families[family] = n.readFamily(b, s.perFamily[family])
		}
		if b := n.family(own, name, "labeled-unicast", 0); b != nil {
			n.NotModelled(n.scope, n.parser.Place(b.Line()), "labeled-unicast")
		}
	}
	s.Sessions = append(s.Sessions, &n.session)
}

// used returns the group of a kind that a block uses, or nil.
func (n *neighbor) used(b stanza.Block, kind string, depth int) stanza.Block {
	names := b.Under("use", kind).Values()
	if names == nil {
		return nil
	}
	name := names[len(names)-1]
	group := n.groups[kind][name.Text]
	if group == nil {
		n.Undefined(n.scope, n.parser.Place(name.Line), kind, name.Text, "it adds nothing")
	} else if depth == maxGroupDepth {
		n.NotModelled(n.scope, n.parser.Place(name.Line), "use")
		return nil
	}
	return group
}

// general returns the settings of no family: a block's own, its session group's, then its neighbor group's.
func (n *neighbor) general(b stanza.Block, depth int) stanza.Block {
	if b == nil {
		return nil
	}
	return b.Without("use", "address-family").Inherit(
		n.general(n.used(b, "session-group", depth), depth+1), n.general(n.used(b, "neighbor-group", depth), depth+1))
}

// family is [neighbor.general] for an address family, with af-groups. It returns nil where the family is off.
func (n *neighbor) family(b stanza.Block, afi, safi string, depth int) stanza.Block {
	if b == nil {
		return nil
	}
	own := b.Under("address-family", afi, safi)
	return own.Inherit(n.family(n.used(own, "af-group", depth), afi, safi, depth+1), n.family(n.used(b, "neighbor-group", depth), afi, safi, depth+1))
}

// enabled reads the word that turns an inherited setting off, and reports whether it is absent.
func enabled(c *stanza.Cursor) bool { return !c.Take("inheritance-disable") && !c.Take("disable") }

func (n *neighbor) readSetting(keyword string, c *stanza.Cursor) {
	switch s := &n.session; keyword {
	case "remote-as":
		s.RemoteAS = c.ASN()
	case "description":
		s.Description = c.Text()
	case "shutdown":
		s.Shutdown = enabled(c)
	case "enforce-first-as":
		s.ChecksFirstAS = enabled(c)
	case "update-source":
		s.UpdateSource = c.Word()
	case "local":
		c.Need("address")
		s.LocalAddress = c.Addr()
	case "ebgp-multihop", "ignore-connected-check":
		s.Multihop = enabled(c)
		c.Rest()
	case "cluster-id":
		s.ClusterID = c.ID()
	case "local-as":
		if s.LocalAS = (config.LocalAS{}); enabled(c) {
			s.LocalAS = config.LocalAS{ASN: c.ASN(), NoPrepend: c.Take("no-prepend"), ReplaceAS: c.Take("replace-as"), OrOwn: c.Take("dual-as")}
		}
	case "capability":
		c.SkipIf(c.Word(), []string{"suppress"})
	default:
		c.SkipIf(keyword, harmlessSettings)
	}
}

func (n *neighbor) readFamily(b stanza.Block, shared familyDefaults) *config.SessionFamily {
	f := &config.SessionFamily{AddPathSend: shared.sends && shared.selectsAll, AddPathReceive: shared.receives}
	remote := n.session.RemoteAS
	external := remote != cmp.Or(n.session.LocalAS.ASN, n.ASN) && !slices.Contains(n.ConfederationPeers, remote)
	if external && !n.unsafePolicy {
		f.Import, f.Export = dropAll(&n.session), dropAll(&n.session)
	}
	n.Read(b.Without("use"), n.scope, func(keyword string, c *stanza.Cursor) { n.readFamilySetting(f, keyword, c) })
	if !external {
		f.SendCommunities = config.AllCommunities
	} else if !shared.noLoopCheck && !f.ASOverride {
		f.CheckPeerAS = config.PeerASAnywhere
	}
	if f.NextHop == config.NextHopSelf && !n.Router.Defaults.ReflectsUnchanged {
		f.NextHop = config.NextHopSelfAll
	}
	return f
}

func (n *neighbor) readFamilySetting(f *config.SessionFamily, keyword string, c *stanza.Cursor) {
	switch keyword {
	case "route-policy":
		n.attach(f, c)
	case "route-reflector-client":
		f.ReflectorClient = enabled(c)
	case "next-hop-self":
		f.NextHop = ifEnabled(c, config.NextHopSelf)
	case "next-hop-unchanged":
		f.NextHop = ifEnabled(c, config.NextHopUnchanged)
	case "weight":
		f.Weight = bgp.Some(c.Number())
	case "allowas-in":
		if f.AllowASIn = ifEnabled(c, defaultAllowASIn); c.AtNumber() {
			f.AllowASIn = int(c.Number())
		}
	case "as-override":
		f.ASOverride = enabled(c)
	case "remove-private-AS", "remove-private-as":
		if f.RemovePrivate.Mode = ifEnabled(c, config.RemoveAll); c.Take("entire-aspath") {
			f.RemovePrivate.Mode = config.RemoveIfOnly
		}
	case "send-community-ebgp":
		f.SendCommunities = f.SendCommunities&config.Extended | ifEnabled(c, config.Standard|config.Large)
	case "send-extended-community-ebgp":
		f.SendCommunities = f.SendCommunities&^config.Extended | ifEnabled(c, config.Extended)
	case "default-originate":
		f.DefaultOriginate = ifEnabled(c, &config.DefaultOriginate{Place: c.Place})
		if c.Take("route-policy") && f.DefaultOriginate != nil {
			f.DefaultOriginate.Condition = new(n.chain(n.readCall(c).as(searchesTable), n.scope))
		}
	case "maximum-prefix":
		f.MaxPrefixes = config.MaxPrefixes{Limit: int(c.Number()), Place: c.Place}
		f.MaxPrefixes.WarningOnly = strings.Contains(c.Text(), "warning-only")
	default:
		c.SkipIf(keyword, harmlessSettings)
	}
}

func ifEnabled[T any](c *stanza.Cursor, setting T) (off T) {
	if enabled(c) {
		return setting
	}
	return off
}

// attach reads "NAME in" or "NAME(1, 2) out".
func (n *neighbor) attach(f *config.SessionFamily, c *stanza.Cursor) {
	call := n.readCall(c)
	if c.Take("in") {
		f.Import = n.chain(call, n.scope)
		return
	}
	c.Need("out")
	f.Export, f.Unsuppress = n.chain(call, n.scope), nil
	if n.unsuppressing {
		f.Unsuppress = new(n.chain(call.as(unsuppresses), n.scope))
	}
}
