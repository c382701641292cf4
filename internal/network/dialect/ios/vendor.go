package ios

import (
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/network/config"
)

// A vendor is the table of one dialect's defaults.
type vendor struct {
	name     string
	profile  decision.Profile
	defaults config.Defaults

	// Grammar.
	hasBanners      bool
	closesFamilies  bool // an address family lasts until exit-address-family
	neighborBlocks  bool // a neighbour's settings are a block under it
	sharedSettings  bool // a setting outside an address family is for all of them, not for IPv4 alone
	firstPolicyWins bool // of several inherited peer policies; elsewhere the last does

	// Aggregates.
	aggregatesTable  bool // any active route contributes, not only those in BGP
	aggregatesLosers bool // the routes that are not the best contribute too
	keepsCommonPath  bool // the leading ASes that the contributors share

	// Interfaces.
	portsStartDown     bool   // an Ethernet or VLAN interface needs "no shutdown"
	portsStartSwitched bool   // an Ethernet port or a port channel needs "no switchport"
	referenceBandwidth uint32 // of OSPF, in Mbit/s; with 0 every interface costs flatOSPFCost
	ethernetBandwidth  uint32 // in Mbit/s, of an interface whose name does not tell
	loopbackOSPFCost   uint32
	loopbackISISCost   uint32
	isisCost           uint32

	// Sessions.
	sharesRouterID     bool // with its VRFs
	checksFirstAS      bool
	activatesIPv4      bool // for every neighbour
	sendCommunities    config.Communities
	bareSendCommunity  config.Communities // what "send-community" means without a kind
	peerASCheck        config.PeerASCheck
	receivesAddPath    bool
	selectsAddPaths    bool // with ADD-PATH, only the paths that a further command selects are sent
	replacesAllPrivate bool // "remove-private-as replace-as" implies "all"
	relaxesMultipath   bool // paths of equal length share traffic, eBGP and iBGP alike
	nextHopSelf        config.NextHop
	requiresPolicy     bool // an eBGP session without a filter carries nothing (RFC 8212)
	checksNetworks     bool // a network statement needs a route
	alwaysOriginates   bool // the route map of default-originate is no condition
	internalOSPFOnly   bool // is redistributed, unless "match" says more
	connectedIsIGP     bool // the ORIGIN of a redistributed connected route

	// Policies.
	undefinedMapAccepts    bool
	undefinedPrefixesMatch bool // an undefined prefix list or ACL
	undefinedListsMatch    bool // an undefined path or community list
	ignoresOtherFamily     bool // "match ip address" holds for every IPv6 route, and the reverse
	joinsMatches           bool // a second match of one kind is an alternative; elsewhere it replaces the first
	defersChanges          bool // after "continue", later clauses match the route as it came
	missCancelsContinue    bool // a continued route is denied if a later clause is tried and none matches
	continuesDenied        bool // "continue" counts in a deny clause too
	matchesEveryList       bool // "match community A B" needs both
	changesInOrder         bool // as written; elsewhere deletions come before additions
	addsExtended           bool // "set extcommunity" never replaces
	matchesWholeASNs       bool // in a path expression, 100 does not match AS1001
}

const flatOSPFCost = 10

var ios = vendor{
	name: "ios", profile: decision.Cisco,
	defaults: config.Defaults{
		Distances: config.CiscoDistances, LocalWeight: 32768, RedistributedOrigin: bgp.OriginIncomplete,
		MetricAsMED: true, KeepsGateway: true, RedistributesOSPFInterfaces: true, ReflectsUnchanged: true, ResolvesByDefaultRoute: true,
	},
	hasBanners: true, closesFamilies: true, selectsAddPaths: true, internalOSPFOnly: true,
	referenceBandwidth: 100, ethernetBandwidth: 10, loopbackOSPFCost: 1, loopbackISISCost: 10, isisCost: 10,
	sharesRouterID: true, checksFirstAS: true, activatesIPv4: true, bareSendCommunity: config.Standard | config.Large, nextHopSelf: config.NextHopSelf, checksNetworks: true,
	undefinedPrefixesMatch: true, ignoresOtherFamily: true, joinsMatches: true, defersChanges: true,
}

var nxos = vendor{
	name: "nxos", profile: decision.NXOS,
	defaults: config.Defaults{
		Distances: config.CiscoDistances, LocalWeight: 32768, RedistributedOrigin: bgp.OriginIncomplete,
		MetricAsMED: true, ResolvesByDefaultRoute: true,
	},
	hasBanners: true, neighborBlocks: true, sharedSettings: true, firstPolicyWins: true, selectsAddPaths: true, replacesAllPrivate: true,
	portsStartDown: true, referenceBandwidth: 40_000, ethernetBandwidth: 10_000, loopbackOSPFCost: 1, loopbackISISCost: 1, isisCost: 40,
	checksFirstAS: true, bareSendCommunity: config.Standard | config.Large, peerASCheck: config.PeerASFirst, nextHopSelf: config.NextHopSelf, checksNetworks: true,
	undefinedPrefixesMatch: true, ignoresOtherFamily: true, joinsMatches: true, defersChanges: true,
}

var eos = vendor{
	name: "eos", profile: decision.EOS,
	defaults: config.Defaults{
		Distances:       config.Distances{Static: 1, OSPF: 110, OSPFExternal: 110, ISIS: 115, EBGP: 200, IBGP: 200, Aggregate: 200},
		SendsActiveOnly: true, RedistributesDefault: true, RedistributedOrigin: bgp.OriginIncomplete, ResolvesByDefaultRoute: true,
	},
	hasBanners: true, sharedSettings: true, aggregatesTable: true, keepsCommonPath: true, relaxesMultipath: true,
	portsStartSwitched: true, ethernetBandwidth: 10_000, loopbackOSPFCost: flatOSPFCost, loopbackISISCost: 10, isisCost: 10,
	activatesIPv4: true, bareSendCommunity: config.AllCommunities, receivesAddPath: true, nextHopSelf: config.NextHopSelfAll,
	sharesRouterID: true, checksFirstAS: true, checksNetworks: true, alwaysOriginates: true, connectedIsIGP: true, internalOSPFOnly: true,
	undefinedMapAccepts: true, undefinedPrefixesMatch: true, undefinedListsMatch: true,
	defersChanges: true, continuesDenied: true, matchesEveryList: true, matchesWholeASNs: true,
}

// frr has the defaults of the traditional profile since version 7.4.
var frr = vendor{
	name: "frr", profile: decision.FRR,
	defaults: config.Defaults{
		Distances: config.CiscoDistances, LocalWeight: 32768, RedistributedOrigin: bgp.OriginIncomplete,
		RedistributesDefault: true, RedistributesIBGP: true, MetricAsMED: true, ReflectsUnchanged: true,
		KeepsGateway: true, SendsGatewayBack: true, OwnRoutesCompete: true, BareNetworks: true,
	},
	closesFamilies: true, aggregatesLosers: true,
	referenceBandwidth: 100_000, ethernetBandwidth: 10_000, loopbackISISCost: 10, isisCost: 10,
	activatesIPv4: true, sendCommunities: config.AllCommunities, bareSendCommunity: config.Standard, receivesAddPath: true,
	nextHopSelf: config.NextHopSelf, requiresPolicy: true, checksNetworks: true,
	missCancelsContinue: true, changesInOrder: true, addsExtended: true,
}
