package snapshot

import (
	"encoding/binary"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/lpm"
	"github.com/bgpscope/bgpscope/mrt"
)

// OriginTable is an [Applier] that keeps only the origin of each route, so that nothing else shows as a change.
type OriginTable struct {
	*rib.Applier
	Prefixes lpm.Trie[rib.Row]
}

// NewOriginTable returns an empty table.
func NewOriginTable() *OriginTable {
	t := new(OriginTable)
	t.Applier = rib.NewApplier(&t.Prefixes, func(b []byte, e *mrt.Event) []byte {
		origin, _ := e.Path().Origin()
		return binary.BigEndian.AppendUint32(b, uint32(origin))
	})
	return t
}

// Apply implements Applier.
func (t *OriginTable) Apply(e *mrt.Event) { t.Applier.Apply(e) }

// Origin returns the AS that a value stands for, or 0 for a path that has no origin.
func (t *OriginTable) Origin(v rib.Value) bgp.ASN {
	return bgp.ASN(binary.BigEndian.Uint32(t.Values.Bytes(v)))
}
