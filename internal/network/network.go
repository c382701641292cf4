// Package network describes routers, their sessions and their neighbours, from
// a network file or from the routers' own configurations, and applies what-if
// changes to them. It knows nothing of routes.
package network

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/igp"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/network/underlay"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// Network is the routers of one AS or, from configurations, of several. Routers
// are named by their index in Routers, here and in IGP.
// Nothing changes a loaded Network; [Network.With] makes a changed copy.
type Network struct {
	File      string           // or the folder of configurations
	ASN       bgp.ASN          // of the first router that runs BGP; 0 if there is only an IGP
	Selection decision.Options // what is set here holds at every router
	Routers   []Router
	IGP       *igp.Topology
	Neighbors []Neighbor
	Originate []Origination

	AddPath       bool // reflectors, and member ASes, send each other every route (RFC 7911)
	Tunnels       bool // packets cross the AS in tunnels, as with MPLS, and are not routed at each hop
	RejectInvalid bool // no neighbour's RPKI-invalid routes are accepted

	// What must hold, for package expect to read: the key of a network file, or a file among the configurations.
	Expect     *yamlfile.Node
	ExpectFile string

	FileWarnings []string // what was passed over in the links-file, or in the folder

	// Configs are the routers' configurations, or nil if a network file describes
	// them. Their sessions are then Peerings, and not those of a mesh.
	Configs  []*config.Router
	Peerings []Peering
	Broken   []DownSession // whose ends do not fit each other

	linkCapacities map[[2]int]float64 // from a file of circuits, by the routers in order

	policies  *routemap.Set
	addressed map[netip.Addr]bool // the far ends of all sessions as loaded, also those that are down
}

// Router is one VRF of a router.
type Router struct {
	// Node holds its name, which outside the default VRF is "router/vrf", and its settings.
	underlay.Node
	Device string         // the name of the whole router
	Config *config.Router // nil in a network file

	ASN       bgp.ASN // in a confederation, its identifier; 0 if it runs no BGP
	Member    bgp.ASN // its member AS in a confederation, or 0
	ID        netip.Addr
	ClusterID netip.Addr
	Profile   decision.Profile
	Down      bool
	Place     textfile.Place

	// In a network file these stand for its sessions, of which a mesh can have millions.
	Clients  []int                // the routers for which it reflects
	Peers    []int                // sessions besides those of the mesh and the reflectors
	InMesh   bool                 // it has a session to each such router of its member AS
	Internal config.SessionFamily // what all of those sessions share
}

// BGP returns the settings of the router's speaker, which are empty if it has none.
func (r *Router) BGP() *config.BGP { return cmp.Or(r.VRF.BGP, &noBGP) }

var noBGP config.BGP

// Neighbor is a session with another AS, or with a router that is not described.
type Neighbor struct {
	End
	Name      string
	Addresses []netip.Addr // of the MRT peers whose routes it sends; without any, those of its AS
	Inside    bool         // the far end is one of the routers, so the files give it no routes
	Price     float64      // per Mbit/s
	Commit    float64      // the Mbit/s that are billed in any case
	Capacity  float64      // in Mbit/s; 0 if it is not known
	Place     textfile.Place
}

// Origination is a prefix that a router announces as the AS's own.
type Origination struct {
	Prefix      netip.Prefix
	Router      int
	LocalPref   uint32
	Communities routemap.Communities
}

// OwnLocalPref puts the AS's own prefixes above a customer's routes to them.
const OwnLocalPref = 400

// Takes reports whether the neighbour's routes are those of an MRT peer.
func (n *Neighbor) Takes(peer bgp.Peer) bool {
	if len(n.Addresses) == 0 {
		return !n.Inside && peer.ASN == n.ASN
	}
	return slices.Contains(n.Addresses, peer.Addr.Unmap())
}

// Feeds reports whether a neighbour is given the routes of an MRT peer. A peer
// whose address no configuration names stands for every neighbour in its AS.
func (n *Network) Feeds(peer bgp.Peer, neighbor *Neighbor) bool {
	standsIn := neighbor.Address.IsValid() && !neighbor.Inside && neighbor.Kind == External && peer.ASN == neighbor.ASN
	return neighbor.Takes(peer) || standsIn && !n.addressed[peer.Addr.Unmap()]
}

// Beside returns n for a comparison with other: a peer whose session only other
// has does not stand in for the rest of its AS.
func (n *Network) Beside(other *Network) *Network {
	if n.addressed == nil {
		return n
	}
	beside := *n
	beside.addressed = maps.Clone(n.addressed)
	maps.Copy(beside.addressed, other.addressed)
	return &beside
}

// Configured reports whether the network comes from routers' configurations.
func (n *Network) Configured() bool { return n.Configs != nil }

// Nodes returns the routers as the underlay knows them.
func (n *Network) Nodes() []underlay.Node {
	nodes := make([]underlay.Node, len(n.Routers))
	for i := range nodes {
		nodes[i] = n.Routers[i].Node
	}
	return nodes
}

// Bill returns what the neighbour charges for a load in Mbit/s.
func (n *Neighbor) Bill(load float64) float64 { return n.Price * max(load, n.Commit) }

// Options returns the settings with which a router selects routes.
func (n *Network) Options(router int) decision.Options {
	r := &n.Routers[router]
	own, all := r.BGP().Selection, n.Selection
	own.Profile, own.LocalAS = r.Profile, cmp.Or(r.Member, r.ASN)
	own.AlwaysCompareMED = own.AlwaysCompareMED || all.AlwaysCompareMED
	own.MissingMEDAsWorst = own.MissingMEDAsWorst || all.MissingMEDAsWorst
	own.IgnorePathLength = own.IgnorePathLength || all.IgnorePathLength
	own.DeterministicMED = own.DeterministicMED || all.DeterministicMED
	own.CompareRouterID = own.CompareRouterID || all.CompareRouterID
	return own
}

// UsesRPKI reports whether the fate of a route can depend on its RPKI state.
func (n *Network) UsesRPKI() bool {
	families := n.InsideFamilies()
	for i := range n.Neighbors {
		families = append(families, n.Neighbors[i].Families()...)
	}
	return n.RejectInvalid || slices.ContainsFunc(families, func(f *config.SessionFamily) bool {
		return f.Import.UsesRPKI() || f.Export.UsesRPKI()
	})
}

// FindRouter returns the index of the router with the given name.
func (n *Network) FindRouter(name string) (int, error) {
	return find("router", name, n.routerNames())
}

// FindNeighbors returns the neighbour with the given name or, failing that, those with that ASN or address.
func (n *Network) FindNeighbors(nameOrASN string) (found []int, err error) {
	names := make([]string, len(n.Neighbors))
	asn, notASN := bgp.ParseASN(nameOrASN)
	for i, neighbor := range n.Neighbors {
		if names[i] = neighbor.Name; neighbor.Name == nameOrASN {
			return []int{i}, nil
		}
		if notASN == nil && neighbor.ASN == asn || neighbor.Address.String() == nameOrASN {
			found = append(found, i)
		}
	}
	if found == nil {
		_, err = find("neighbor", nameOrASN, names)
	}
	return found, err
}

func (n *Network) routerNames() []string {
	names := make([]string, len(n.Routers))
	for i := range names {
		names[i] = n.Routers[i].Name
	}
	return names
}

func find(kind, name string, names []string) (int, error) {
	if i := slices.Index(names, name); i >= 0 {
		return i, nil
	}
	return 0, fmt.Errorf("there is no %s %s%s", kind, textfile.Quote(name), hint(kind, name, names))
}
