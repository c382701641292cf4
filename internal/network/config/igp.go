package config

import (
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// Adjacency is an interface's part in an IGP.
type Adjacency struct {
	Cost     uint32 // as written, or else the vendor's default for the interface
	Area     string // OSPF's area as a dotted quad; "" in IS-IS
	Passive  bool   // its subnets are advertised, but it has no neighbours
	Loopback LoopbackRoutes

	Levels           Levels // of IS-IS; none in OSPF
	LevelCostsDiffer bool   // both levels run, and Cost is not that of the first

	Place textfile.Place
}

// LoopbackRoutes is what OSPF advertises for an address of a loopback.
type LoopbackRoutes uint8

// The choices.
const (
	HostRoute LoopbackRoutes = iota // as RFC 2328 section 12.4.1 has it
	SubnetRoute
	HostAndSubnetRoutes
)

// Levels is a set of IS-IS levels.
type Levels uint8

// The levels.
const (
	Level1 Levels = 1 << iota
	Level2
	BothLevels = Level1 | Level2
)

// LevelNames are the words that follow "is-type" and "circuit-type".
var LevelNames = map[string]Levels{"level-1": Level1, "level-2": Level2, "level-2-only": Level2, "level-1-2": BothLevels}

// SetLevels sets the levels that run, and the cost from the metric of each.
func (a *Adjacency) SetLevels(levels Levels, first, second uint32) {
	if a.Levels, a.Cost, a.LevelCostsDiffer = levels, second, levels == BothLevels && first != second; levels == Level1 {
		a.Cost = first
	}
}

// IGP is what OSPF or IS-IS advertises besides its interfaces.
type IGP struct {
	Redistribute      []Redistribution
	DefaultOriginate  bool // it advertises a default route
	DefaultNeedsRoute bool // but only while another protocol gives the router one
	Overload          bool // the router carries no transit traffic: max-metric, or the overload bit
}

// Redistribution brings one protocol's active routes into another.
type Redistribution struct {
	From   routemap.Protocol
	Family Family
	// Into BGP, InternalOnly leaves out the routes that were redistributed into OSPF, and ExternalOnly the rest.
	InternalOnly, ExternalOnly bool

	Metric bgp.Optional[uint32] // in BGP, the MED
	Type1  bool                 // in OSPF, the cost to the router is added to the metric
	Tag    bgp.Optional[uint32] // in an IGP
	Policy routemap.Chain       // the zero Chain takes every route
	Place  textfile.Place
}
