// Package network reads the file in which an operator describes one AS, and
// applies what-if changes to it. It knows nothing of routes.
package network

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/network/igp"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/policy"
)

// Network is one AS. Routers are named by their index in Routers, here and in IGP.
// Nothing changes a loaded Network; [Network.With] makes a changed copy.
type Network struct {
	File      string
	ASN       bgp.ASN // 0 in a file that describes only an IGP
	Selection decision.Options
	Routers   []Router
	IGP       *igp.Topology
	Neighbors []Neighbor
	Originate []Origination

	AddPath       bool // reflectors, and member ASes, send each other every route (RFC 7911)
	Tunnels       bool // packets cross the AS in tunnels, as with MPLS, and are not routed at each hop
	RejectInvalid bool // no neighbour's RPKI-invalid routes are accepted

	FileWarnings []string // what was not understood in the links-file

	policies *routemap.Set
}

// Router is a BGP speaker of the AS.
type Router struct {
	Name      string
	ID        netip.Addr
	ClusterID netip.Addr
	Member    bgp.ASN // its member AS in a confederation, or 0
	Profile   decision.Profile
	Clients   []int // the routers for which it reflects
	Peers     []int // sessions besides those of the mesh and the reflectors
	InMesh    bool  // it has a session to each such router of its member AS
	Down      bool
	Place     textfile.Place
}

// Neighbor is an eBGP session.
type Neighbor struct {
	Name      string
	ASN       bgp.ASN
	Addresses []netip.Addr // of the MRT peers whose routes it sends; without any, those of its AS
	Router    int
	Role      policy.Role
	LocalPref bgp.Optional[uint32] // in place of the role's
	IgnoreMED bool
	FullTable bool // it is sent every route, whatever its role
	Import    routemap.Chain
	Export    routemap.Chain
	Price     float64 // per Mbit/s
	Commit    float64 // the Mbit/s that are billed in any case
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
		return peer.ASN == n.ASN
	}
	return slices.Contains(n.Addresses, peer.Addr.Unmap())
}

// Bill returns what the neighbour charges for a load in Mbit/s.
func (n *Neighbor) Bill(load float64) float64 { return n.Price * max(load, n.Commit) }

// Options returns the settings with which a router selects routes.
func (n *Network) Options(router int) decision.Options {
	options := n.Selection
	options.Profile, options.LocalAS = n.Routers[router].Profile, cmp.Or(n.Routers[router].Member, n.ASN)
	return options
}

// UsesRPKI reports whether the fate of a route can depend on its RPKI state.
func (n *Network) UsesRPKI() bool {
	return n.RejectInvalid || slices.ContainsFunc(n.Neighbors, func(nb Neighbor) bool {
		return nb.Import.UsesRPKI() || nb.Export.UsesRPKI()
	})
}

// FindRouter returns the index of the router with the given name.
func (n *Network) FindRouter(name string) (int, error) {
	return find("router", name, n.routerNames())
}

// FindNeighbors returns the neighbour with the given name or, failing that, those with that ASN.
func (n *Network) FindNeighbors(nameOrASN string) (found []int, err error) {
	names := make([]string, len(n.Neighbors))
	asn, notASN := bgp.ParseASN(nameOrASN)
	for i, neighbor := range n.Neighbors {
		if names[i] = neighbor.Name; neighbor.Name == nameOrASN {
			return []int{i}, nil
		}
		if notASN == nil && neighbor.ASN == asn {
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
	for i, router := range n.Routers {
		names[i] = router.Name
	}
	return names
}

func find(kind, name string, names []string) (int, error) {
	if i := slices.Index(names, name); i >= 0 {
		return i, nil
	}
	return 0, fmt.Errorf("there is no %s %s%s", kind, textfile.Quote(name), hint(kind, name, names))
}
