package policy

import (
	"io"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// Relationships knows which ASes buy transit from which, and which peer. It is
// safe for concurrent use. A nil *Relationships knows no link.
type Relationships asgraph.Graph

// ReadRelationships reads a file in CAIDA's serial-1 or serial-2 format,
// compressed or not. Where it gives a link twice, the first line stands.
func ReadRelationships(r io.Reader) (*Relationships, error) {
	g, err := asgraph.Read(r, "AS relationships")
	return (*Relationships)(g), err
}

// Role returns what neighbor is to asn.
func (r *Relationships) Role(asn, neighbor bgp.ASN) Role {
	switch {
	case asn == neighbor:
		return Self
	case r == nil:
		return Unknown
	}
	return roles[(*asgraph.Graph)(r).Relation(asn, neighbor)]
}

var roles = [...]Role{asgraph.Unknown: Unknown, asgraph.Customer: Customer, asgraph.Peer: Peer, asgraph.Provider: Provider}
