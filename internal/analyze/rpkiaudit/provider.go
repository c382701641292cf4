package rpkiaudit

import (
	"fmt"
	"maps"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

const doubt = " Leave out any that is a peer or a customer; --relationships tells them apart."

func (s *survey) checkASPAs() (findings []Finding) {
	for _, asn := range slices.Sorted(maps.Keys(s.neighbors)) {
		if f, found := s.checkASPA(asn); found && !asn.IsPrivate() {
			findings = append(findings, f)
		}
	}
	return findings
}

func (s *survey) checkASPA(asn bgp.ASN) (Finding, bool) {
	attested, hasASPA := s.RPKI.Providers(asn)
	seen, sure := s.providers(asn)
	missing := slices.DeleteFunc(seen, func(provider bgp.ASN) bool { return slices.Contains(attested, provider) })
	f := Finding{Kind: NoASPA, ASN: asn, Providers: slices.Sorted(slices.Values(append(attested, missing...)))}
	f.Problem = "It has no ASPA, so no network can tell a leak of its routes or a forged link to it."
	switch names := phrase.List(missing, namedAtMost); {
	case hasASPA && len(missing) == 0:
		return f, false
	case hasASPA:
		f.Kind, f.Fix = MissingProvider, fmt.Sprintf("Add %s to the ASPA.", names)
		f.Problem = fmt.Sprintf("Its routes are seen through %s, which its ASPA leaves out, so networks that verify paths may drop them.", names)
	case len(missing) == 0:
		f.Fix = "Create an ASPA with all its providers, or with AS0 if it has none. These files show none."
	default:
		f.Fix = fmt.Sprintf("Create an ASPA with %s, and with any backup provider, which a dump does not show.", names)
	}
	if !sure {
		f.Fix += doubt
	}
	return f, true
}

// checkUpstreams finds the prefixes that reach the collectors through one provider, whatever their origin.
func (s *survey) checkUpstreams() (findings []Finding) {
	providers := map[bgp.ASN][]bgp.ASN{}
	for asn := range s.neighbors {
		providers[asn], _ = s.providers(asn)
	}
	for prefix, origins := range s.origins.All() {
		upstreams := map[bgp.ASN]bool{}
		for _, origin := range origins {
			if route := s.own[announcement{prefix, origin}]; route != nil {
				addUpstreams(upstreams, route, providers[origin])
			}
		}
		if only := slices.Collect(maps.Keys(upstreams)); len(only) == 1 && s.neighbors[only[0]] == nil {
			findings = append(findings, Finding{
				Kind: SingleUpstream, Prefix: prefix, Problem: fmt.Sprintf("It is seen through one upstream, %v.", only[0]),
				Fix: "Announce it through a second provider, unless a backup or a covering prefix would take over.",
			})
		}
	}
	return findings
}

// addUpstreams adds the route's neighbours that are among the origin's providers, or all if those are not known.
func addUpstreams(upstreams map[bgp.ASN]bool, route *ownRoute, providers []bgp.ASN) {
	for neighbor := range route.neighbors {
		if providers == nil || slices.Contains(providers, neighbor) {
			upstreams[neighbor] = true
		}
	}
}
