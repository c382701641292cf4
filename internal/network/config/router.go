// Package config is the vendor-neutral model of one router. A dialect parses a
// vendor's configuration into it, and the network file compiles to it.
//
// It holds what a file says after peer groups and templates are resolved, and
// knows nothing of other routers. Nothing changes a Router once it is parsed.
package config

import (
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// Router is one router's configuration.
type Router struct {
	Name       string // its file's name, less the extension; the loader sets it
	File       string
	Dialect    string // such as "ios" or "junos"; the loader sets it
	Defaults   Defaults
	Interfaces []*Interface
	VRFs       []*VRF // the default one has the name ""
	Policies   []Policy
	Findings   []Finding
}

// Policy is a route map or routing policy that a file defines.
type Policy struct {
	Name  string
	Place textfile.Place
	Used  bool // something refers to it, even if that has nothing to do with routing
}

// VRF returns the VRF with the given name, and adds it if the router has none.
func (r *Router) VRF(name string) *VRF {
	i := slices.IndexFunc(r.VRFs, func(v *VRF) bool { return v.Name == name })
	if i < 0 {
		i, r.VRFs = len(r.VRFs), append(r.VRFs, &VRF{Name: name})
	}
	return r.VRFs[i]
}

// Interface returns the interface with the given name, or nil.
func (r *Router) Interface(name string) *Interface {
	if i := slices.IndexFunc(r.Interfaces, func(f *Interface) bool { return f.Name == name }); i >= 0 {
		return r.Interfaces[i]
	}
	return nil
}

// Interface is a routed interface. A dialect gives each one spelling, which
// sessions and static routes use too.
type Interface struct {
	Name      string
	VRF       string
	Addresses []netip.Prefix          // with their host bits, as 192.0.2.1/30; the primary one first
	Tags      map[netip.Prefix]uint32 // of the connected routes, by their address in Addresses
	Loopback  bool
	Shutdown  bool
	OSPF      *Adjacency // for IPv4; nil where the protocol is off
	OSPFv3    *Adjacency // for IPv6
	ISIS      *Adjacency // for both
	Place     textfile.Place
}

// VRF is one routing table and the protocols that fill it.
type VRF struct {
	Name       string
	RouterID   netip.Addr // as written; without one, the highest loopback's address serves
	Statics    []Static
	RouteTests []textfile.Place // the lines of its policies that ask whether it has some route
	OSPF       IGP              // OSPFv3 too
	ISIS       IGP
	BGP        *BGP // nil where it does not run
	Place      textfile.Place
}

// Static is a static route. It has a next hop, an interface or both, or it discards.
type Static struct {
	Prefix    netip.Prefix
	NextHop   netip.Addr
	Interface string
	Discard   bool                 // Null0, blackhole, discard or reject
	Distance  bgp.Optional[uint32] // in place of the vendor's
	Tag       uint32
	Attrs     bgp.Attrs // what Junos lets a static route carry into BGP, such as communities
	Place     textfile.Place
}

// Family is an address family. Only unicast is modelled.
type Family uint8

// The families.
const (
	IPv4 Family = iota
	IPv6
)

// FamilyOf returns the family of an address.
func FamilyOf(address netip.Addr) Family {
	if address.Is4() {
		return IPv4
	}
	return IPv6
}
