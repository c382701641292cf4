// Package asprofile describes one AS as a routing table shows it: what it
// announces, to whom, whom it depends on, and what it could do more tidily.
package asprofile

import (
	"context"
	"errors"
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/internet/infer"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/lpm"
)

// ErrNotSeen says that no route starts at the AS or crosses it.
var ErrNotSeen = errors.New("is in no route's path")

// Profile is what the routes say of one AS.
type Profile struct {
	ASN     bgp.ASN `json:"asn"`
	Name    string  `json:"name,omitempty"`
	Country string  `json:"country,omitempty"`

	// These follow from the relationships, and are zero for an AS that has none.
	Class    infer.Class `json:"class,omitempty"`
	Cone     int         `json:"cone,omitempty"`
	Rank     int         `json:"rank,omitempty"`
	Inferred bool        `json:"relationships_inferred"`

	Space    Space    `json:"space"`
	Prefixes []Prefix `json:"prefixes"` // that it originates, in order

	// The neighbours that paths show, the one with the most routes first.
	Upstreams []Neighbor `json:"upstreams"`
	Peers     []Neighbor `json:"peers"`
	Customers []Neighbor `json:"customers"`
	Others    []Neighbor `json:"other_neighbors"` // which the relationships lack

	Dependencies []Dependency `json:"dependencies"` // the greatest first
	Prepending   []Prepending `json:"prepending"`
	RPKI         *Coverage    `json:"rpki,omitempty"`
	Aggregates   []Aggregate  `json:"aggregates"`
}

// Prefix is one prefix that the AS originates.
type Prefix struct {
	Prefix       netip.Prefix   `json:"prefix"`
	SeenBy       int            `json:"seen_by"` // peers
	Via          []bgp.ASN      `json:"via"`     // the neighbours to which it is announced
	OtherOrigins []bgp.ASN      `json:"other_origins,omitempty"`
	ROV          *rpki.Validity `json:"rov,omitempty"`
}

// Neighbor is an AS that stands next to the profiled one.
type Neighbor struct {
	ASN    bgp.ASN `json:"asn"`
	Name   string  `json:"name,omitempty"`
	Routes int     `json:"routes"` // that cross the link, either way
}

// Prepending is how the AS lengthens the paths of its own prefixes towards one neighbour.
type Prepending struct {
	Neighbor  bgp.ASN `json:"neighbor_asn"`
	Prefixes  int     `json:"prefixes"`  // announced to the neighbour
	Prepended int     `json:"prepended"` // of those
	Most      int     `json:"most"`      // extra copies of the ASN
}

// Coverage counts the AS's prefixes by the outcome of origin validation.
type Coverage struct {
	Valid    int `json:"valid"`
	Invalid  int `json:"invalid"`
	NotFound int `json:"not_found"`
}

// Of returns the profile of asn in a table, all of which it reads.
// Without a graph in refs, the relationships are inferred from the routes.
func Of(ctx context.Context, table snapshot.Table, asn bgp.ASN, refs refdata.Data) (*Profile, error) {
	s := newSurvey(asn, refs)
	err := table.Each(ctx, snapshot.Handler{
		Routes:  func(routes []bgp.Route) error { s.add(routes); return nil },
		Restart: func() { s = newSurvey(asn, refs) },
	})
	if err != nil {
		return nil, err
	}
	return s.profile()
}

// InferGraph returns the relationships that [Of] would infer, so that many profiles can share them.
func InferGraph(ctx context.Context, rib *lpm.RIB) (*asgraph.Graph, error) {
	var paths infer.Paths
	add := func(routes []bgp.Route) error { addPaths(&paths, routes); return nil }
	if err := (snapshot.RIB{RIB: rib}).Each(ctx, snapshot.Handler{Routes: add}); err != nil {
		return nil, err
	}
	return paths.Graph()
}

func addPaths(paths *infer.Paths, routes []bgp.Route) {
	for i := range routes {
		paths.Add(routes[i].Path)
	}
}
