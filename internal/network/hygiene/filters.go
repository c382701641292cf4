package hygiene

import (
	"net/netip"
	"slices"
	"sync"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/audit"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/peering"
	"github.com/bgpscope/bgpscope/internal/network/probe"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// namedAtMost bounds the lists within a sentence.
const namedAtMost = 6

// noPolicy follows RFC 8212. In a network file a role is a policy.
func (s *session) noPolicy() []audit.Finding {
	if !s.Network.Configured() {
		return nil
	}
	in := slices.ContainsFunc(s.Families(), func(f *config.SessionFamily) bool { return s.isAbsent(f.Import) })
	out := slices.ContainsFunc(s.Families(), func(f *config.SessionFamily) bool { return s.isAbsent(f.Export) })
	switch {
	case in && out:
		return s.found(audit.NoPolicy, nil, "The session has neither an import nor an export policy, and routes cross it both ways (RFC 8212).")
	case in:
		return s.found(audit.NoPolicy, nil, "The session has no import policy, and takes what it is sent (RFC 8212).")
	case out:
		return s.found(audit.NoPolicy, nil, "The session has no export policy, and is sent the routes of other neighbours (RFC 8212).")
	}
	return nil
}

// isAbsent reports whether routes pass a chain in which nothing is the operator's.
func (s *session) isAbsent(chain routemap.Chain) bool {
	router := s.router().Config
	if !router.Defaults.ExportsTable { // whose chains have policies that are built in
		return len(chain.Policies()) == 0 && mayAccept(chain)
	}
	return !slices.ContainsFunc(chain.Reachable(), func(p *routemap.Policy) bool {
		return slices.ContainsFunc(router.Policies, func(defined config.Policy) bool { return defined.Name == p.Name() })
	}) && mayAccept(chain)
}

func mayAccept(chain routemap.Chain) bool {
	_, may := chain.Reaches()
	return may
}

var reservedBlocks = sync.OnceValue(registry.ReservedBlocks)

func (s *session) bogons() []audit.Finding {
	blocks, shown := s.acceptedOf(reservedBlocks(), func(block netip.Prefix) []netip.Prefix {
		return slices.DeleteFunc(s.samples(routemap.OrLonger(block)), func(p netip.Prefix) bool {
			special, _ := registry.Special(p, time.Time{})
			return !special.Bogon()
		})
	})
	if shown == nil {
		return nil
	}
	return s.found(audit.AcceptsBogons, shown, "The session accepts routes in space that is never routed: %s (RFC 7454 section 6.1.1).", phrase.List(blocks, namedAtMost))
}

// acceptedOf returns the blocks of which the session accepts a prefix that is tried, and the first such route.
func (s *session) acceptedOf(blocks []netip.Prefix, tried func(block netip.Prefix) []netip.Prefix) (open []netip.Prefix, first *probe.Result) {
	for _, block := range blocks {
		if accepted := s.accepted(tried(block)); len(accepted) > 0 {
			if open = append(open, block); first == nil {
				first = &accepted[0]
			}
		}
	}
	return open, first
}

var defaultRoutes = prefixes("0.0.0.0/0", "::/0")

func (s *session) defaultRoute() []audit.Finding {
	if accepted := s.accepted(defaultRoutes); len(accepted) > 0 {
		return s.found(audit.AcceptsDefault, &accepted[0], "The session accepts a default route (RFC 7454 section 6.1.6).")
	}
	return nil
}

// privateOrigins end paths with an AS from each private range (RFC 6996). There
// are two of each, since one may be the neighbour's or ours.
var privateOrigins = []bgp.ASN{64777, 65222, 4200007777, 4277777777}

func (s *session) privateASNs() []audit.Finding {
	for _, origin := range privateOrigins {
		if s.usual == nil || origin == s.ASN {
			continue
		}
		if result, accepted := s.offer(&s.Rules, probe.Probe{Prefix: s.usual.Route.Prefix, Path: bgp.NewPath(origin)}); accepted && result.Route.Path.Contains(origin) {
			return s.found(audit.AcceptsPrivateASNs, &result, "The session accepts paths with private AS numbers (RFC 7454 section 9).")
		}
	}
	return nil
}

// allInvalid makes every route RPKI-invalid, with ROAs for AS 0 (RFC 6483 section 4).
var allInvalid = sync.OnceValue(func() *rpki.Data {
	data, _ := rpki.New([]rpki.VRP{{Prefix: defaultRoutes[0]}, {Prefix: defaultRoutes[1]}}, nil) // both are well-formed
	return data
})

func (s *session) noRPKIFilter() []audit.Finding {
	const detail = "The session accepts RPKI-invalid routes (RFC 7454 section 6.1.2.4)."
	if s.usual != nil {
		if result, accepted := s.offer(&peering.Rules{Network: s.Network, RPKI: allInvalid()}, probe.Probe{Prefix: s.usual.Route.Prefix}); accepted {
			return s.found(audit.NoRPKIFilter, &result, detail)
		}
		return nil
	}
	blind := func(f *config.SessionFamily) bool { return !f.Import.UsesRPKI() && mayAccept(f.Import) }
	if !s.Network.RejectInvalid && slices.ContainsFunc(s.Families(), blind) {
		return s.found(audit.NoRPKIFilter, nil, detail)
	}
	return nil
}

func (s *session) noMaxPrefixes() []audit.Finding {
	for _, f := range s.Families() {
		switch limit := f.MaxPrefixes; {
		case limit.Limit > 0 && !limit.WarningOnly, !mayAccept(f.Import):
		case limit.Limit > 0:
			return s.found(audit.NoMaxPrefixes, nil, "The session's maximum of prefixes only warns (RFC 7454 section 8).")
		default:
			return s.found(audit.NoMaxPrefixes, nil, "The session has no maximum of prefixes (RFC 7454 section 8).")
		}
	}
	return nil
}
