package watch

import (
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/lpm"
	"github.com/bgpscope/bgpscope/mrt"
)

// Survey works out the watchlist that one AS's routes keep to.
type Survey struct {
	asn                    bgp.ASN
	origins                map[netip.Prefix][]bgp.ASN // of the whole table, since another AS's more-specific may come first
	upstreams, downstreams map[bgp.ASN]bool
	hops                   []bgp.ASN
}

// NewSurvey starts a survey of asn.
func NewSurvey(asn bgp.ASN) *Survey {
	return &Survey{asn: asn, origins: map[netip.Prefix][]bgp.ASN{}, upstreams: map[bgp.ASN]bool{}, downstreams: map[bgp.ASN]bool{}}
}

// Add takes note of one route.
func (s *Survey) Add(prefix netip.Prefix, path bgp.Path) {
	if prefix.Bits() <= 0 { // a rule for a default route would claim the whole Internet
		return
	}
	known := s.origins[prefix]
	s.hops = path.AppendHops(s.hops[:0])
	origins := pathOrigins(path)
	if path.HasSet() && len(s.hops) > 1 {
		origins = append(origins, s.hops[len(s.hops)-1]) // it aggregated, and so made the route
	}
	for _, origin := range origins {
		if !slices.Contains(known, origin) {
			known = append(known, origin)
			s.origins[prefix] = known
		}
	}
	i := slices.Index(s.hops, s.asn)
	if i < 1 || hasLoop(s.hops) {
		return
	}
	s.upstreams[s.hops[i-1]] = true
	if i+1 < len(s.hops) {
		s.downstreams[s.hops[i+1]] = true
	}
}

// Watchlist returns the commented YAML, which BGPalerter reads too. It allows
// every route that was added, so it must be reviewed.
func (s *Survey) Watchlist() (string, error) {
	var own []netip.Prefix
	for prefix, origins := range s.origins {
		if slices.Contains(origins, s.asn) {
			own = append(own, prefix)
		}
	}
	if len(own) == 0 {
		return "", fmt.Errorf("%v originates no prefix in these files; check the number, and give a whole RIB", s.asn)
	}
	var text strings.Builder
	fmt.Fprintf(&text, watchlistHeader, s.asn)
	for _, prefix := range s.within(own) {
		s.writeRule(&text, prefix)
	}
	fmt.Fprintf(&text, "\noptions:\n  monitorASns:\n    %d:\n      group: default\n", s.asn)
	writeNeighbors(&text, "upstreams", "providers and peers", s.upstreams)
	writeNeighbors(&text, "downstreams", "customers", s.downstreams)
	return text.String(), nil
}

const watchlistHeader = `# Watchlist of %v, written by "bgpscope watch init".
# It allows all that the dump showed, even a hijack that was under way: review it,
# then run "bgpscope watch check" on it.
`

// within returns, in order, the prefixes of the table that own covers.
func (s *Survey) within(own []netip.Prefix) (prefixes []netip.Prefix) {
	var space lpm.Trie[bool]
	for _, prefix := range own {
		space.Insert(prefix, true)
	}
	for prefix := range s.origins {
		if _, _, covered := space.LongestMatch(prefix); covered {
			prefixes = append(prefixes, prefix)
		}
	}
	slices.SortFunc(prefixes, netip.Prefix.Compare)
	return prefixes
}

func (s *Survey) writeRule(text *strings.Builder, prefix netip.Prefix) {
	origins := slices.Sorted(slices.Values(s.origins[prefix]))
	others := slices.DeleteFunc(slices.Clone(origins), func(asn bgp.ASN) bool { return asn == s.asn })
	description := "Announced by " + s.asn.String()
	text.WriteString("\n")
	if len(others) > 0 {
		fmt.Fprintf(text, "# REVIEW: may %s originate this?\n", listASNs(others))
	}
	if len(others) == len(origins) {
		description = "More-specific inside the space of " + s.asn.String()
	}
	fmt.Fprintf(text, "%q:\n  description: %s\n  asn: %s\n  ignoreMorespecifics: false\n", prefix, description, yamlList(origins))
}

// writeNeighbors leaves out an empty list, which would forbid every neighbour.
func writeNeighbors(text *strings.Builder, key, meaning string, seen map[bgp.ASN]bool) {
	if len(seen) == 0 {
		fmt.Fprintf(text, "      # No %s were seen. List them to be told of new ones.\n", key)
		return
	}
	fmt.Fprintf(text, "      # The %s that were seen. Add backups, which a dump does not show.\n", meaning)
	fmt.Fprintf(text, "      %s: %s\n", key, yamlList(slices.Sorted(maps.Keys(seen))))
}

func yamlList(asns []bgp.ASN) string { return "[" + strings.ReplaceAll(listASNs(asns), "AS", "") + "]" }

// AddEvent adds the unicast route of an event, if it has one. It never fails.
func (s *Survey) AddEvent(e *mrt.Event) error {
	if e.HasRoute() && !e.Multicast {
		s.Add(e.Prefix, e.Path())
	}
	return nil
}
