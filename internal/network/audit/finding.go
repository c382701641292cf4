package audit

import (
	"net/netip"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
)

// Kind is a kind of finding.
type Kind string

// The faults that [Run] finds.
const (
	BrokenIBGP     Kind = "broken-ibgp"
	Oscillation    Kind = "oscillation"
	ForwardingLoop Kind = "forwarding-loop"
	BlackHole      Kind = "black-hole"
	Leak           Kind = "leak"
	SeveralStates  Kind = "several-stable-states"
	HiddenRoute    Kind = "hidden-route"

	BrokenEBGP         Kind = "broken-ebgp"
	MaxPrefixes        Kind = "max-prefixes"
	UndefinedReference      = Kind(config.UndefinedReference)
	NotModelled             = Kind(config.NotModelled)
)

// What packages expect, agreement and hygiene find.
const (
	Expectation  Kind = "expectation"
	TableDiffers Kind = "table-differs"

	NoPolicy              Kind = "no-policy"
	UnfilteredCustomer    Kind = "unfiltered-customer"
	AcceptsOwnSpace       Kind = "accepts-own-space"
	AcceptsBogons         Kind = "accepts-bogons"
	AcceptsDefault        Kind = "accepts-default"
	AcceptsPrivateASNs    Kind = "accepts-private-asns"
	AcceptsOwnCommunities Kind = "accepts-own-communities"
	NoRPKIFilter          Kind = "no-rpki-filter"
	NoMaxPrefixes         Kind = "no-max-prefixes"
	DeadTerm              Kind = "dead-term"
	UnusedPolicy          Kind = "unused-policy"
)

// Kinds returns every kind, the gravest first.
func Kinds() []Kind {
	return []Kind{
		Expectation, BrokenIBGP, BrokenEBGP, MaxPrefixes, Oscillation, ForwardingLoop, BlackHole, Leak, UndefinedReference,
		SeveralStates, HiddenRoute, TableDiffers, NotModelled,
		NoPolicy, UnfilteredCustomer, AcceptsOwnSpace, AcceptsBogons, AcceptsDefault, AcceptsPrivateASNs, AcceptsOwnCommunities,
		NoRPKIFilter, NoMaxPrefixes, DeadTerm, UnusedPolicy,
	}
}

// Finding is one fault.
type Finding struct {
	Kind     Kind         `json:"kind"`
	Prefix   netip.Prefix `json:"prefix"` // absent for a fault of the sessions themselves
	Routers  []string     `json:"routers"`
	Neighbor string       `json:"neighbor,omitempty"` // to which a route leaks, or whose session it is about
	Detail   string       `json:"detail"`             // a sentence that is the same for all prefixes with this cause
	Cycle    []string     `json:"cycle,omitempty"`    // the moves of an oscillation
	States   []string     `json:"states,omitempty"`   // how the stable states differ
	Fixes    []Fix        `json:"cures,omitempty"`    // that were tried, and work
	File     string       `json:"file,omitempty"`
	Line     int          `json:"line,omitzero"`
	Failure  string       `json:"failure,omitempty"` // under which it arises, as whatif's flag: "fail-link a,b"
	Routes   []string     `json:"routes,omitempty"`  // that show it, each with the terms that it matched
}

// Show makes a route, and the terms that it matched, the finding's proof.
func (f *Finding) Show(route *bgp.Route, terms routemap.Terms) {
	f.Prefix, f.Routes = route.Prefix, append(f.Routes, DescribeRoute(route)+Cite(terms))
}

// DescribeRoute returns "192.0.2.0/24, path 10 7, local-pref 100, communities 10:1".
func DescribeRoute(route *bgp.Route) string {
	parts := []string{route.Prefix.String(), "path " + route.Path.String()}
	if len(route.Path.Wire()) == 0 {
		parts[1] = "empty path"
	}
	if !route.LocalPref.IsZero() {
		parts = append(parts, routemap.SetNumber(routemap.LocalPref, route.LocalPref.Or(0)).String())
	}
	if communities := routemap.CommunitiesOf(&route.Attrs).Words(); len(communities) > 0 {
		parts = append(parts, "communities "+strings.Join(slices.Sorted(slices.Values(communities)), " "))
	}
	return strings.Join(parts, ", ")
}

// Cite returns what follows a route that has matched the terms: " (r1.cfg:7 IN term 10: accept)".
func Cite(terms routemap.Terms) string {
	if len(terms) == 0 {
		return " (no term matched)"
	}
	cited := make([]string, len(terms))
	for i, term := range terms {
		term.Place.File = filepath.Base(term.Place.File)
		cited[i] = term.Place.String() + " " + term.String()
	}
	return " (" + strings.Join(cited, "; ") + ")"
}
