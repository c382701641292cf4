package watch

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// exception allows the routes that meet all of its conditions.
type exception struct {
	prefix      netip.Prefix // this prefix and those inside it
	lengths     []int        // any, if empty
	origins     []bgp.ASN
	upstreams   neighbors
	description string
}

func (rule *Rule) exceptionFor(r *route) *exception {
	for i := range rule.exceptions {
		if e := &rule.exceptions[i]; e.allows(r) {
			return e
		}
	}
	return nil
}

func (e *exception) allows(r *route) bool {
	return contains(e.prefix, r.prefix) &&
		(len(e.lengths) == 0 || slices.Contains(e.lengths, r.prefix.Bits())) &&
		r.origin != 0 && slices.Contains(e.origins, r.origin) &&
		e.upstreams.allow(r.upstream())
}

func contains(outer, inner netip.Prefix) bool {
	return outer.Bits() <= inner.Bits() && outer.Contains(inner.Addr())
}

// suffixOf returns the longest allowed suffix in which the route's path ends.
func (rule *Rule) suffixOf(r *route) (longest []bgp.ASN) {
	for _, suffix := range rule.suffixes {
		start := len(r.hops) - len(suffix)
		if start >= 0 && len(suffix) > len(longest) && suffix[len(suffix)-1] == r.origin && slices.Equal(r.hops[start:], suffix) {
			longest = suffix
		}
	}
	return longest
}

type exceptionYAML struct {
	Place       textfile.Place
	Prefix      netip.Prefix `yaml:"prefix"`
	Lengths     []int        `yaml:"length"`
	Origins     []bgp.ASN    `yaml:"origin"`
	Upstreams   []bgp.ASN    `yaml:"upstream"`
	Description string       `yaml:"description"`
}

func (rule *Rule) setExceptions(list []exceptionYAML) error {
	for _, y := range list {
		e := exception{
			prefix: cmp.Or(y.Prefix, rule.Prefix), lengths: y.Lengths, origins: distinct(y.Origins), upstreams: distinct(y.Upstreams),
			description: cmp.Or(y.Description, y.Place.String()),
		}
		impossible := func(length int) bool { return length < e.prefix.Bits() || length > e.prefix.Addr().BitLen() }
		switch {
		case e.origins == nil && (e.upstreams == nil || rule.ASNs == nil):
			return y.Place.Errorf("the exception does not say whom it allows; give it an origin or an upstream")
		case !contains(rule.Prefix, e.prefix):
			return y.Place.Errorf("the exception's %v lies outside %v; move it to the rule that covers it", e.prefix, rule.Prefix)
		case slices.ContainsFunc(e.lengths, impossible):
			return y.Place.Errorf("the exception's length must be from %d to %d", e.prefix.Bits(), e.prefix.Addr().BitLen())
		case e.origins == nil:
			e.origins = rule.ASNs
		}
		rule.exceptions = append(rule.exceptions, e)
	}
	return nil
}

// setSuffixes reads each suffix from "64501 64500" or from a list.
func (rule *Rule) setSuffixes(nodes []*yamlfile.Node) error {
	for _, node := range nodes {
		suffix, err := parseASNs(words(node.Text))
		if node.Kind != yamlfile.Scalar {
			err = node.Decode(&suffix)
		}
		if err != nil {
			return node.Wrap(err)
		}
		// [64501, 64500] would be two suffixes of one AS, and make both origins.
		if suffix = slices.Compact(suffix); len(suffix) < 2 {
			return node.Errorf(`a suffix needs two ASes or more; write ["64501 64500"], with the origin last`)
		}
		rule.suffixes = append(rule.suffixes, suffix)
	}
	return nil
}
