package watch

import (
	"iter"
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
)

// Origins returns the ASes that some prefix's rule lists as an origin.
func (l *List) Origins() map[bgp.ASN]bool {
	origins := map[bgp.ASN]bool{}
	for _, rules := range l.prefixes.All() {
		for _, asn := range originsOf(rules) {
			origins[asn] = true
		}
	}
	return origins
}

// Within yields the rules of prefix and of the prefixes inside it.
func (l *List) Within(prefix netip.Prefix) iter.Seq[*Rule] {
	return func(yield func(*Rule) bool) {
		for _, rules := range l.prefixes.Covered(prefix) {
			for _, rule := range rules {
				if !yield(rule) {
					return
				}
			}
		}
	}
}
