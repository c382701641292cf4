package rpki

import (
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
)

// Validity is the outcome of route origin validation (RFC 6811 section 2).
type Validity uint8

// The outcomes of origin validation.
const (
	NotFound Validity = iota // no VRP covers the prefix
	Valid                    // a covering VRP matches the origin and the length
	Invalid                  // VRPs cover the prefix, and none matches
)

// String returns "not-found", "valid" or "invalid".
func (v Validity) String() string { return [...]string{"not-found", "valid", "invalid"}[v] }

// MarshalText implements encoding.TextMarshaler.
func (v Validity) MarshalText() ([]byte, error) { return []byte(v.String()), nil }

// ValidateOrigin validates the announcement of prefix by origin. AS 0 matches
// no VRP (RFC 6483 section 4), so it also serves for a route without an origin.
func (d *Data) ValidateOrigin(prefix netip.Prefix, origin bgp.ASN) Validity {
	if d == nil || !prefix.IsValid() {
		return NotFound
	}
	key, family := entryOf(prefix)
	t, validity := &d.tables[family], NotFound
	for i := t.innermost(&key); i != none; i = t.entries[i].outer {
		if e := &t.entries[i]; e.asn == origin && origin != 0 && key.length <= e.maxLength {
			return Valid
		}
		validity = Invalid
	}
	return validity
}

// Validate validates the announcement of prefix with path. A path that ends in
// a set has no origin, and is invalid wherever it is covered.
func (d *Data) Validate(prefix netip.Prefix, path bgp.Path) Validity {
	origin, _ := path.Origin()
	return d.ValidateOrigin(prefix, origin)
}

// ValidateRoute is [Data.Validate], except that a route that has not left the
// peer's AS has that AS as its origin (RFC 6811 section 2).
func (d *Data) ValidateRoute(r *bgp.Route) Validity {
	if r.Path.Len() == 0 {
		return d.ValidateOrigin(r.Prefix, r.Peer.ASN)
	}
	return d.Validate(r.Prefix, r.Path)
}

// Covering returns the VRPs that cover prefix, the most specific first.
func (d *Data) Covering(prefix netip.Prefix) []VRP {
	if d == nil || !prefix.IsValid() {
		return nil
	}
	var vrps []VRP
	key, family := entryOf(prefix)
	t := &d.tables[family]
	for i := t.innermost(&key); i != none; i = t.entries[i].outer {
		e := &t.entries[i]
		cover := netip.PrefixFrom(prefix.Addr(), int(e.length)).Masked()
		vrps = append(vrps, VRP{cover, int(e.maxLength), e.asn, d.anchors[e.anchor]})
	}
	return vrps
}
