// Package hygiene holds a network's filters against the practice of RFC 7454 and
// RFC 8212. It needs no routing data: it puts made-up routes to each session.
package hygiene

import (
	"context"
	"fmt"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/audit"
	"github.com/bgpscope/bgpscope/internal/network/peering"
	"github.com/bgpscope/bgpscope/internal/network/probe"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/policy"
)

// Check examines every external session and every policy. The relationships,
// which may be nil, tell the customers among configured neighbours.
func Check(ctx context.Context, n *network.Network, relationships *policy.Relationships) (findings []audit.Finding, _ error) {
	c := &checker{Rules: peering.Rules{Network: n}, relationships: relationships, owned: map[bgp.ASN]*owned{}}
	for i := range n.Neighbors {
		if neighbor := &n.Neighbors[i]; neighbor.Kind == network.External && ctx.Err() == nil {
			c.sessions = append(c.sessions, c.newSession(neighbor))
		}
	}
	for _, s := range c.sessions {
		for i := 0; i < len(sessionChecks) && ctx.Err() == nil; i++ {
			findings = append(findings, sessionChecks[i](s)...)
		}
	}
	return slices.Concat(findings, unusedPolicies(n), deadTerms(ctx, n)), ctx.Err()
}

var sessionChecks = []func(*session) []audit.Finding{
	(*session).noPolicy, (*session).unfilteredCustomer, (*session).bogons, (*session).defaultRoute, (*session).ownSpace,
	(*session).privateASNs, (*session).ownCommunities, (*session).noRPKIFilter, (*session).noMaxPrefixes,
}

type checker struct {
	peering.Rules
	relationships *policy.Relationships
	sessions      []*session
	owned         map[bgp.ASN]*owned
}

// A session is an external one, with what it is known to accept.
type session struct {
	*checker
	*network.Neighbor
	stranger *probe.Result // a route that it accepts, if it accepts just anybody's
	usual    *probe.Result // any route that it accepts, if one was found
}

// strangers are allocated prefixes of each family, far apart, so that no neighbour holds most of them.
var strangers = [][]netip.Prefix{
	prefixes("23.201.77.0/24", "45.113.9.0/24", "91.57.203.0/24", "122.19.181.0/24", "187.93.41.0/24"),
	prefixes("2406:7d31::/32", "2607:3b95::/32", "2804:6e17::/32", "2a05:9c43::/32", "2c0e:51a9::/32"),
}

func prefixes(texts ...string) (parsed []netip.Prefix) {
	for _, text := range texts {
		parsed = append(parsed, netip.MustParsePrefix(text))
	}
	return parsed
}

func (c *checker) newSession(neighbor *network.Neighbor) *session {
	s := &session{checker: c, Neighbor: neighbor}
	for _, family := range strangers {
		if accepted := s.accepted(family); len(accepted) > len(family)/2 {
			s.stranger, s.usual = &accepted[0], &accepted[0]
			return s
		}
	}
	if accepted := s.accepted(s.samples(routemap.EveryPrefix()...)); len(accepted) > 0 {
		s.usual = &accepted[0]
	}
	return s
}

// samples returns prefixes that stand for all within the rules.
func (s *session) samples(within ...routemap.PrefixRule) (samples []netip.Prefix) {
	for _, rule := range within {
		if settings := s.Family(rule.Prefix); settings != nil {
			samples = append(samples, settings.Import.Samples(rule)...)
		}
	}
	return samples
}

// offer has the neighbour announce a route. One that is taken only to be discarded, as from a feed of bogons, does not count.
func (s *session) offer(rules *peering.Rules, p probe.Probe) (_ probe.Result, accepted bool) {
	p.Direction = probe.Import
	result := p.Try(rules, s.Neighbor)
	return result, result.Accepted() && result.State.NextHop != routemap.NextHopDiscard
}

// accepted returns the routes that the session takes if the neighbour originates the prefixes.
func (s *session) accepted(prefixes []netip.Prefix) (results []probe.Result) {
	for _, prefix := range prefixes {
		if result, accepted := s.offer(&s.Rules, probe.Probe{Prefix: prefix}); accepted {
			results = append(results, result)
		}
	}
	return results
}

// found returns a finding about the session. shown, unless nil, is a route that proves it.
func (s *session) found(kind audit.Kind, shown *probe.Result, format string, args ...any) []audit.Finding {
	f := audit.Finding{
		Kind: kind, Routers: []string{s.router().Name}, Neighbor: s.Name, File: s.Place.File, Line: s.Place.Line, Detail: fmt.Sprintf(format, args...),
	}
	if shown != nil {
		f.Show(&shown.Route, shown.Terms)
		if line := shown.State.Unmodelled; line != nil {
			f.Detail += fmt.Sprintf(" This rests on %s, which is not modelled.", line)
		}
	}
	return []audit.Finding{f}
}

func (s *session) router() *network.Router { return &s.Network.Routers[s.Router] }
