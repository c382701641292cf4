// Package inbound joins a network's what-if to the simulation of the Internet:
// from what the neighbours hear, it estimates through which of them other ASes reach us.
package inbound

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet"
	"github.com/bgpscope/bgpscope/internal/internet/simulate"
	"github.com/bgpscope/bgpscope/internal/network/whatif"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/policy"
)

const (
	// maxGroups is how many ways of announcing are simulated, those of the most prefixes.
	maxGroups = 10
	// maxRows is how many neighbouring ASes all get a row. Of more, the peers and customers that hear no change share one.
	maxRows = 20
)

// Estimate sets the summary's Inbound, and adds to its warnings what that rests on.
func Estimate(ctx context.Context, graph *asgraph.Graph, s *whatif.Summary) error {
	a := s.Announcements
	if a == nil {
		return nil
	}
	models := [2]internet.Model{attach(graph, a, before), attach(graph, a, after)}
	for _, group := range a.Groups[:min(len(a.Groups), maxGroups)] {
		in := whatif.Inbound{Sampled: group.Sampled}
		var divisions [2]*simulate.Division
		for when, m := range models {
			var err error
			if divisions[when], err = (simulate.Catchment{Origin: a.Origin, Sites: sites(a, group, when)}).Run(ctx, m); err != nil {
				return err
			}
		}
		in.Through = shares(a, divisions)
		s.Inbound = append(s.Inbound, in)
	}
	s.Warnings = append(s.Warnings, warnings(graph, a)...)
	return nil
}

const before, after = 0, 1

func at[T any](p whatif.Pair[T], when int) T { return [...]T{p.Before, p.After}[when] }

var relations = map[policy.Role]asgraph.Relation{policy.Customer: asgraph.Customer, policy.Peer: asgraph.Peer, policy.Provider: asgraph.Provider}

// attach returns the Internet with the network's neighbours in place of those that the relationships give its AS.
func attach(graph *asgraph.Graph, a *whatif.Announcements, when int) internet.Model {
	links := slices.DeleteFunc(slices.Collect(graph.All()), func(l asgraph.Link) bool { return l.A == a.Origin || l.B == a.Origin })
	for _, l := range a.Listeners {
		links = append(links, asgraph.Link{A: a.Origin, B: l.ASN, Relation: relations[at(l.Role, when)]})
	}
	return internet.Model{Graph: asgraph.New(links)}
}

// sites returns those of the same listeners before and after.
func sites(a *whatif.Announcements, group *whatif.AnnouncementGroup, when int) (sites []simulate.Site) {
	plain := whatif.Hearing{Sent: true}
	for i, l := range a.Listeners {
		unremarkable := l.Role.Before == l.Role.After && l.Role.After != policy.Provider && group.Hearings[i] == whatif.Pair[whatif.Hearing]{Before: plain, After: plain}
		if h := at(group.Hearings[i], when); !unremarkable || len(a.Listeners) <= maxRows {
			sites = append(sites, simulate.Site{AS: l.ASN, Prepend: h.Prepend, Withdrawn: !h.Sent, NoExport: h.NoExport})
		}
	}
	return sites
}

func shares(a *whatif.Announcements, d [2]*simulate.Division) (through []whatif.InboundShare) {
	add := func(name string, asn bgp.ASN, old, next simulate.Share) {
		if old.Max > 0 || next.Max > 0 {
			through = append(through, whatif.InboundShare{Name: name, ASN: asn, Pair: whatif.Pair[whatif.Share]{Before: fractions(old), After: fractions(next)}})
		}
	}
	for i, site := range d[before].Sites {
		name := site.Name
		if l := slices.IndexFunc(a.Listeners, func(l whatif.Listener) bool { return l.ASN == site.AS }); l >= 0 {
			name = phrase.List(a.Listeners[l].Sessions, 2)
		}
		add(name, site.AS, site.Share, d[after].Sites[i].Share)
	}
	slices.SortStableFunc(through, func(x, y whatif.InboundShare) int { return cmp.Compare(y.Before.Share, x.Before.Share) })
	if d[before].Unreachable != d[after].Unreachable { // a customer is never sent its own prefix, and the graph may have islands
		add(whatif.NoRoute, 0, unreachable(d[before]), unreachable(d[after]))
	}
	return through
}

func unreachable(d *simulate.Division) simulate.Share {
	return simulate.Share{Count: d.Unreachable, Min: d.Unreachable, Max: d.Unreachable, Of: d.Sites[0].Share.Of}
}

func fractions(s simulate.Share) (share whatif.Share) {
	share.Share, share.Min, share.Max = s.Fractions()
	return share
}

func warnings(graph *asgraph.Graph, a *whatif.Announcements) (warnings []string) {
	var assumed, unknown, absent []bgp.ASN
	for _, l := range a.Listeners {
		if _, known := graph.Node(l.ASN); l.Assumed {
			assumed = append(assumed, l.ASN)
		} else if !known && l.Role.After == policy.Provider {
			unknown = append(unknown, l.ASN)
		}
	}
	if origin, known := graph.Node(a.Origin); known {
		for _, provider := range graph.Providers(origin) {
			if asn := graph.ASN(provider); !slices.ContainsFunc(a.Listeners, func(l whatif.Listener) bool { return l.ASN == asn }) {
				absent = append(absent, asn)
			}
		}
	}
	warn := func(asns []bgp.ASN, format string) {
		if len(asns) > 0 {
			warnings = append(warnings, fmt.Sprintf(format, phrase.List(asns, 5), a.Origin))
		}
	}
	warn(assumed, "the relationships have no link from %s to %s, so the inbound shares take each for a provider")
	warn(unknown, "the relationships lack %s, so no other AS reaches %s that way in the inbound shares")
	warn(absent, "the inbound shares leave out %s: a provider of %s in the relationships, but no neighbor in the network")
	if rest := len(a.Groups) - maxGroups; rest > 0 {
		warnings = append(warnings, fmt.Sprintf("the inbound shares leave out %s of prefixes that are announced otherwise", phrase.Plural(rest, "smaller group")))
	}
	return warnings
}
