package baseline

import (
	"iter"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// nearbyLimit bounds the walk over a large block's more-specifics.
const nearbyLimit = 256

// Space is a prefix and those who own it.
type Space struct {
	Row    rib.Row
	Prefix netip.Prefix
	Owners []bgp.ASN // sorted
}

// OwnedBy reports whether asn is among the owners.
func (s Space) OwnedBy(asn bgp.ASN) bool { return slices.Contains(s.Owners, asn) }

// ConflictsWith reports whether the space has owners, and asn is none of them.
func (s Space) ConflictsWith(asn bgp.ASN) bool { return len(s.Owners) > 0 && !s.OwnedBy(asn) }

// SpaceOf returns the owners of a row.
func (o *Origins) SpaceOf(row rib.Row) Space {
	s := Space{Row: row}
	for p := range o.Of(row) {
		if p.Owns(o.table.Now) && !s.OwnedBy(p.Holder) {
			s.Owners = append(s.Owners, p.Holder)
		}
	}
	if len(s.Owners) > 0 {
		s.Prefix = o.table.Prefix(row)
		slices.Sort(s.Owners)
	}
	return s
}

// Trusts reports whether asn is a trusted owner of the row. Only trust may
// excuse a suspect, who could otherwise announce its own excuse first.
func (o *Origins) Trusts(row rib.Row, asn bgp.ASN) bool {
	for p := range o.Of(row) {
		if p.Holder == asn && p.Trusted() && p.Owns(o.table.Now) {
			return true
		}
	}
	return false
}

// Covering yields the owned prefixes that are p or contain it, longest first.
func (o *Origins) Covering(p netip.Prefix) iter.Seq[Space] {
	return func(yield func(Space) bool) {
		for row := range o.table.Covering(p) {
			if s := o.SpaceOf(row); len(s.Owners) > 0 && !yield(s) {
				return
			}
		}
	}
}

// Covered yields the owned prefixes among the first few that are p or lie inside it.
func (o *Origins) Covered(p netip.Prefix) iter.Seq[Space] {
	return func(yield func(Space) bool) {
		seen := 0
		for _, row := range o.table.Prefixes.Covered(p) {
			if seen++; seen > nearbyLimit {
				return
			}
			if s := o.SpaceOf(row); len(s.Owners) > 0 && !yield(s) {
				return
			}
		}
	}
}

// Nearest returns the longest owned prefix that is p or contains it. It has no owners if there is none.
func (o *Origins) Nearest(p netip.Prefix) Space {
	for s := range o.Covering(p) {
		return s
	}
	return Space{}
}

// IsAggregate reports whether p is shorter than any block that one network holds.
func IsAggregate(p netip.Prefix) bool { return p.Bits() < 8 || p.Addr().Is6() && p.Bits() <= 16 }
