package anomaly

import (
	"iter"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// nearbyLimit bounds the walk over a large block's more-specifics.
const nearbyLimit = 256

// estate is a prefix and those who own it.
type estate struct {
	row    rib.Row
	prefix netip.Prefix
	owners []bgp.ASN // sorted
}

func (e estate) ownedBy(asn bgp.ASN) bool { return slices.Contains(e.owners, asn) }

func (d *Detector) estateOf(row rib.Row) estate {
	e := estate{row: row}
	for p := range d.pairsOf(row) {
		if p.owns(d.now) && !e.ownedBy(p.holder) {
			e.owners = append(e.owners, p.holder)
		}
	}
	if len(e.owners) > 0 {
		e.prefix = d.table.Prefix(row)
		slices.Sort(e.owners)
	}
	return e
}

// isTrustedOn reports whether asn is a trusted owner of the row. Only trust may
// excuse a suspect, who could otherwise announce its own excuse first.
func (d *Detector) isTrustedOn(row rib.Row, asn bgp.ASN) bool {
	for p := range d.pairsOf(row) {
		if p.holder == asn && p.trusted() && p.owns(d.now) {
			return true
		}
	}
	return false
}

// estatesOver yields the owned prefixes that are p or contain it, longest first.
func (d *Detector) estatesOver(p netip.Prefix) iter.Seq[estate] {
	return func(yield func(estate) bool) {
		for _, row := range d.prefixes.Covering(p) {
			if e := d.estateOf(row); len(e.owners) > 0 && !yield(e) {
				return
			}
		}
	}
}

// nearestEstate returns the longest owned prefix that is p or contains it. It has no owners if there is none.
func (d *Detector) nearestEstate(p netip.Prefix) estate {
	for p.IsValid() {
		match, row, found := d.prefixes.LongestMatch(p)
		if !found {
			break
		}
		if e := d.estateOf(row); len(e.owners) > 0 {
			return e
		}
		p = netip.PrefixFrom(match.Addr(), match.Bits()-1)
	}
	return estate{}
}

// isAggregate reports whether p is shorter than any block that one network holds.
func isAggregate(p netip.Prefix) bool { return p.Bits() < 8 || p.Addr().Is6() && p.Bits() <= 16 }

// isTooLong reports whether p is longer than what networks accept from each other.
func isTooLong(p netip.Prefix) bool { return p.Bits() > 48 || p.Addr().Is4() && p.Bits() > 24 }

// estatesUnder yields the owned prefixes among the first few that are p or lie inside it.
func (d *Detector) estatesUnder(p netip.Prefix) iter.Seq[estate] {
	return func(yield func(estate) bool) {
		seen := 0
		for _, row := range d.prefixes.Covered(p) {
			if seen++; seen > nearbyLimit {
				return
			}
			if e := d.estateOf(row); len(e.owners) > 0 && !yield(e) {
				return
			}
		}
	}
}
