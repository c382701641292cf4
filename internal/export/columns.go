package export

import (
	"fmt"
	"strconv"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/mrt"
)

// A Column is one field of a Row. Exactly one of its functions is set, which gives its type.
type Column struct {
	Name     string
	Optional bool // a Number or Text that some rows lack

	Flag    func(*Row) bool
	Number  func(*Row) (n uint32, present bool)
	Text    func([]byte, *Row) []byte // appends nothing if absent
	Numbers func([]uint32, *Row) []uint32
	Texts   func([]string, *Row) []string
}

// Columns are named as the keys of "dump --format jsonl" are. The time and the
// collector are not among them, since each engine has its own way with those.
var Columns = []Column{
	{Name: "seq", Number: func(r *Row) (uint32, bool) { return r.Seq, true }},
	{Name: "type", Text: func(b []byte, r *Row) []byte { return append(b, r.Kind.String()...) }},
	{Name: "peer_ip", Text: func(b []byte, r *Row) []byte { return append(b, r.peer.of(r.Peer.Addr)...) }},
	{Name: "peer_asn", Number: func(r *Row) (uint32, bool) { return uint32(r.Peer.ASN), true }},
	{Name: "prefix", Optional: true, Text: appendPrefix},
	{Name: "family", Number: func(r *Row) (uint32, bool) { return uint32(Family(r.Prefix)), true }},
	{Name: "prefix_length", Number: func(r *Row) (uint32, bool) { return uint32(max(r.Prefix.Bits(), 0)), true }},
	{Name: "path_id", Optional: true, Number: func(r *Row) (uint32, bool) { return r.PathID.Get() }},
	{Name: "multicast", Flag: func(r *Row) bool { return r.Multicast }},

	{Name: "path", Numbers: appendSequences},
	{Name: "full_path", Optional: true, Text: appendUnusualPath},
	{Name: "origin_asn", Optional: true, Number: func(r *Row) (uint32, bool) { return number(r.attrs.Path.Origin()) }},
	{Name: "origin", Optional: true, Text: appendOrigin},
	{Name: "next_hop", Optional: true, Text: func(b []byte, r *Row) []byte { return r.attrs.NextHop.AppendTo(b) }},
	{Name: "local_pref", Optional: true, Number: func(r *Row) (uint32, bool) { return r.attrs.LocalPref.Get() }},
	{Name: "med", Optional: true, Number: func(r *Row) (uint32, bool) { return r.attrs.MED.Get() }},
	{Name: "communities", Numbers: appendCommunities},
	{Name: "large_communities", Texts: func(s []string, r *Row) []string { return appendEach(s, r.attrs.LargeCommunities) }},
	{Name: "extended_communities", Texts: func(s []string, r *Row) []string { return appendEach(s, r.attrs.ExtendedCommunities) }},
	{Name: "atomic_aggregate", Flag: func(r *Row) bool { return r.attrs.AtomicAggregate }},
	{Name: "aggregator_asn", Optional: true, Number: func(r *Row) (uint32, bool) {
		return number(r.attrs.Aggregator.ASN, r.attrs.Aggregator.Addr.IsValid())
	}},
	{Name: "aggregator_ip", Optional: true, Text: func(b []byte, r *Row) []byte { return r.attrs.Aggregator.Addr.AppendTo(b) }},
	{Name: "otc", Optional: true, Number: func(r *Row) (uint32, bool) { return number(r.attrs.OTC.Get()) }},

	{Name: "old_state", Optional: true, Text: func(b []byte, r *Row) []byte { return appendState(b, r, r.OldState) }},
	{Name: "new_state", Optional: true, Text: func(b []byte, r *Row) []byte { return appendState(b, r, r.NewState) }},
}

func number(asn bgp.ASN, present bool) (uint32, bool) { return uint32(asn), present }

func appendPrefix(b []byte, r *Row) []byte {
	if !r.Prefix.IsValid() {
		return b
	}
	b = append(b, r.prefix.of(r.Prefix.Addr())...)
	return strconv.AppendInt(append(b, '/'), int64(r.Prefix.Bits()), 10)
}

// appendSequences appends the ASNs of the path's AS_SEQUENCE segments.
func appendSequences(asns []uint32, r *Row) []uint32 {
	for segment := range r.attrs.Path.Segments() {
		for i := 0; i < segment.Len() && segment.Kind == bgp.Sequence; i++ {
			asns = append(asns, uint32(segment.At(i)))
		}
	}
	return asns
}

// appendUnusualPath appends the path's text if a list cannot tell all of it.
func appendUnusualPath(b []byte, r *Row) []byte {
	for segment := range r.attrs.Path.Segments() {
		if segment.Kind != bgp.Sequence {
			return r.attrs.Path.AppendTo(b)
		}
	}
	return b
}

func appendOrigin(b []byte, r *Row) []byte {
	if r.attrs.Origin == bgp.OriginAbsent {
		return b
	}
	return append(b, r.attrs.Origin.String()...)
}

func appendCommunities(numbers []uint32, r *Row) []uint32 {
	for _, c := range r.attrs.Communities {
		numbers = append(numbers, uint32(c))
	}
	return numbers
}

func appendEach[T fmt.Stringer](texts []string, values []T) []string {
	for _, v := range values {
		texts = append(texts, v.String())
	}
	return texts
}

func appendState(b []byte, r *Row, state mrt.State) []byte {
	if r.Kind != mrt.StateChange {
		return b
	}
	return append(b, state.String()...)
}

// VerdictColumns hold what the RPKI says of a route, if it was asked.
var VerdictColumns = []Column{
	{Name: "rov", Optional: true, Text: func(b []byte, r *Row) []byte { return append(b, r.rov...) }},
	{Name: "aspa", Optional: true, Text: func(b []byte, r *Row) []byte { return append(b, r.aspa...) }},
}
