package config

import (
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// BGP is the BGP speaker of one VRF.
type BGP struct {
	ASN                bgp.ASN   // in a confederation, the member AS
	Confederation      bgp.ASN   // the confederation's identifier, or 0
	ConfederationPeers []bgp.ASN // the other member ASes
	RouterID           netip.Addr
	ClusterID          netip.Addr       // without one, the router ID serves
	Selection          decision.Options // with the vendor's profile; the engine sets LocalAS
	DefaultLocalPref   bgp.Optional[uint32]
	NoClientReflection bool      // a client's routes are not reflected to other clients
	AdvertiseInactive  bool      // undoes Defaults.SendsActiveOnly
	Multipath          Multipath // how many equal routes carry traffic

	Networks     []Network
	Redistribute []Redistribution
	Aggregates   []Aggregate
	// RedistributeDefault lets redistribution bring in a default route, as
	// "default-information originate" does. See Defaults.RedistributesDefault.
	RedistributeDefault bool

	Sessions []*Session
	Place    textfile.Place
}

// Multipath is the most routes that share a prefix's traffic; 0 and 1 mean one.
type Multipath struct {
	External, Internal int
	AnyPath            bool // paths of equal length suffice: multipath-relax, or multiple-as
}

// Network is a "network" statement, which announces a prefix that the routing table has.
type Network struct {
	Prefix netip.Prefix
	Always bool // even if the routing table lacks it, as after "no bgp network import-check"
	Policy routemap.Chain
	Place  textfile.Place
}

// Aggregate is a prefix that exists while a more specific route does. Where
// Defaults.ExportsTable is set, any active route contributes and the aggregate
// enters the routing table; elsewhere it lives in BGP alone.
type Aggregate struct {
	Prefix      netip.Prefix
	SummaryOnly bool // the more specific routes are not sent
	ASSet       bool // it carries their ASes and communities
	CommonPath  bool // without ASSet, it keeps the leading ASes that they all share, as on EOS
	EveryPath   bool // routes that are not the best contribute too, and it has their worst ORIGIN, as on FRR
	// InTable is set where any active route contributes, and the aggregate exists only
	// while its distance makes it the active route, as on EOS with one routing agent.
	InTable      bool
	Suppress     *routemap.Chain      // those that it accepts are not sent: suppress-map
	Contributors routemap.Chain       // only those that it accepts count: advertise-map, or Junos's policy
	Policy       routemap.Chain       // sets its attributes: attribute-map
	Attrs        bgp.Attrs            // what Junos writes beside it, such as communities
	Distance     bgp.Optional[uint32] // in place of the vendor's
	Place        textfile.Place
}

// Session is a BGP neighbour, with all that it inherits from groups and templates.
type Session struct {
	Address     netip.Addr   // the neighbour's; not valid on an unnumbered session
	Interface   string       // of an unnumbered session
	Range       netip.Prefix // in place of Address: any neighbour in it may connect
	RemoteAS    bgp.ASN      // 0 for any other AS, as in "remote-as external"
	Description string
	Group       string // its peer group, for people to read
	Shutdown    bool

	LocalAddress  netip.Addr // Junos's local-address
	UpdateSource  string     // the interface whose address it uses
	Multihop      bool       // an eBGP neighbour need not be on a connected subnet
	ChecksFirstAS bool       // over eBGP, it refuses a path that does not begin with the neighbour's AS
	LocalAS       LocalAS
	ClusterID     netip.Addr // in place of the speaker's

	Families [2]*SessionFamily // by Family; nil where it is not activated
	Place    textfile.Place    // the first line that names the neighbour
}

// LocalAS is the AS that a router pretends to be in on one session.
type LocalAS struct {
	ASN       bgp.ASN // 0 where there is none
	NoPrepend bool    // it is not added to routes that come in
	ReplaceAS bool    // routes that go out have it without the real AS
	OrOwn     bool    // a neighbour that expects the real AS gets that: dual-as, or Junos's alias
	// Late is set where it joins a route that came in only when that is sent on, and
	// stands alone on the routes that have not been in the real AS, as on Junos.
	Late bool
}

// SessionFamily is a session's settings for one address family. A dialect writes
// its vendor's defaults into it: the zero value of a field always means "off".
type SessionFamily struct {
	// Import and Export are all of the session's filters and policies. They include
	// what the vendor does where a policy is absent, is undefined, or decides nothing.
	Import, Export routemap.Chain

	ReflectorClient   bool
	RouteServerClient bool // routes go out with the path, next hop and MED that they came with
	NextHop           NextHop
	Weight            bgp.Optional[uint32]
	LocalPref         bgp.Optional[uint32] // of routes that go out, as Junos's local-preference sets it
	MED               bgp.Optional[uint32] // of routes that go out, as Junos's metric-out sets it
	Distance          bgp.Optional[uint32] // of routes that come in, as Junos's preference sets it

	ActiveOnly    bool // BGP.AdvertiseInactive does not hold on this session
	AllowASIn     int  // how often our AS may be in a path that comes in
	ASOverride    bool // the neighbour's AS is replaced with ours in paths that go out
	CheckPeerAS   PeerASCheck
	RemovePrivate RemovePrivate

	SendCommunities Communities
	AddPathSend     bool // every usable route is sent, if the other end receives them (RFC 7911)
	AddPathReceive  bool

	DefaultOriginate *DefaultOriginate
	Unsuppress       *routemap.Chain // sends the routes that it accepts although an aggregate suppresses them
	Conditional      *Conditional
	MaxPrefixes      MaxPrefixes
}

// Conditional makes some routes wait for another to come or go: advertise-map.
type Conditional struct {
	Routes    routemap.Chain // those that it accepts are sent only while the condition holds
	Condition routemap.Chain // it holds while this accepts one of the router's BGP routes
	Absent    bool           // or while it accepts none: non-exist-map
	Place     textfile.Place
}

// NextHop says what becomes of a route's next hop when it is sent.
type NextHop uint8

// The ways to treat a next hop.
const (
	NextHopDefault   NextHop = iota // ours over eBGP and on our own routes; else kept
	NextHopSelf                     // ours, except on reflected routes
	NextHopSelfAll                  // ours, on reflected routes too
	NextHopUnchanged                // kept, over eBGP too
)

// PeerASCheck says which routes a router keeps from an eBGP neighbour because
// that neighbour would find its own AS in them.
type PeerASCheck uint8

// The checks.
const (
	PeerASUnchecked PeerASCheck = iota
	PeerASFirst                 // routes learned from the neighbour's AS
	PeerASAnywhere              // routes with its AS anywhere in the path
)

// RemovePrivate says which private ASes leave the paths that go out over eBGP.
type RemovePrivate struct {
	Mode    RemoveMode
	Replace bool // each becomes our AS
}

// RemoveMode is a way to remove private ASes.
type RemoveMode uint8

// The modes.
const (
	RemoveNone    RemoveMode = iota
	RemoveIfOnly             // if the path has no other ASes
	RemoveLeading            // up to the first public AS, as Junos does
	RemoveAll
)

// Communities is a set of the kinds of community.
type Communities uint8

// The kinds.
const (
	Standard Communities = 1 << iota
	Extended
	Large
	AllCommunities = Standard | Extended | Large
)

// DefaultOriginate sends a neighbour a default route, past the export policy.
type DefaultOriginate struct {
	// Condition, unless nil, must accept a route of the routing table.
	// What it sets on that route is set on the default route.
	Condition *routemap.Chain
	Policy    routemap.Chain // sets the default route's attributes
	Place     textfile.Place
}

// MaxPrefixes is the most prefixes that a neighbour may send.
type MaxPrefixes struct {
	Limit       int  // 0 where there is none
	WarningOnly bool // the session stays up beyond it
	Place       textfile.Place
}

// Closes reports whether so many prefixes end the session.
func (m MaxPrefixes) Closes(prefixes int) bool {
	return m.Limit > 0 && prefixes > m.Limit && !m.WarningOnly
}
