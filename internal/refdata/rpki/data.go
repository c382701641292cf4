// Package rpki judges routes by what a relying-party validator has exported:
// origins by RFC 6811, and paths by ASPA. It checks no signatures itself.
package rpki

import (
	"fmt"
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
)

// Data is a set of validated payloads. It never changes, so it is safe for
// concurrent use. A nil *Data holds nothing.
type Data struct {
	tables    [2]table // IPv4, IPv6
	anchors   []string // the names that entry.anchor numbers
	providers map[bgp.ASN][]bgp.ASN
	sources   []Source
	counts    map[string]int
	warnings  []string
}

// VRP is a validated ROA payload: ASN may originate Prefix and its
// more-specifics up to MaxLength.
type VRP struct {
	Prefix      netip.Prefix `json:"prefix"`
	MaxLength   int          `json:"max_length"`
	ASN         bgp.ASN      `json:"asn"`
	TrustAnchor string       `json:"trust_anchor,omitempty"`
}

// String returns "192.0.2.0/23-24 AS64500 (ripe)".
func (v VRP) String() string {
	s := v.Prefix.String()
	if v.MaxLength > v.Prefix.Bits() {
		s += fmt.Sprintf("-%d", v.MaxLength)
	}
	s += " " + v.ASN.String()
	if v.TrustAnchor != "" {
		s += " (" + v.TrustAnchor + ")"
	}
	return s
}

// ASPA names every provider of one customer AS.
type ASPA struct {
	Customer  bgp.ASN
	Providers []bgp.ASN
}

// New returns the data that holds vrps and aspas.
func New(vrps []VRP, aspas []ASPA) (*Data, error) {
	b := newBuilder()
	for _, v := range vrps {
		if err := b.addVRP(v, never); err != nil {
			return nil, err
		}
	}
	b.aspas = aspas
	return b.build(), nil
}

// VRPs returns the number of distinct VRPs.
func (d *Data) VRPs() int {
	if d == nil {
		return 0
	}
	return len(d.tables[0].entries) + len(d.tables[1].entries)
}

// ASPAs returns the number of ASes that have named their providers.
func (d *Data) ASPAs() int {
	if d == nil {
		return 0
	}
	return len(d.providers)
}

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
		vrps = append(vrps, d.vrp(&t.entries[i], family))
	}
	return vrps
}

func (d *Data) vrp(e *entry, family int) VRP {
	return VRP{e.prefix(family), int(e.maxLength), e.asn, d.anchors[e.anchor]}
}
