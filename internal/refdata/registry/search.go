package registry

import (
	"iter"

	"github.com/bgpscope/bgpscope/bgp"
)

// All yields each AS with its name, in no order.
func (n *Names) All() iter.Seq2[bgp.ASN, string] {
	return func(yield func(bgp.ASN, string) bool) {
		if n == nil {
			return
		}
		for asn := range n.byASN {
			if name, _ := n.Of(asn); !yield(asn, name) {
				return
			}
		}
	}
}

// All yields each AS with its names, as "HANDLE - Organisation", in no order.
func (o *Orgs) All() iter.Seq2[bgp.ASN, string] {
	return func(yield func(bgp.ASN, string) bool) {
		if o == nil {
			return
		}
		for asn, m := range o.members {
			if !yield(asn, m.name+" - "+o.byID[m.org].Name) {
				return
			}
		}
	}
}
