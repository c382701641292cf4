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
		if err := b.addVRP(v); err != nil {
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
