package rpki

import (
	"cmp"
	"encoding/json"
	"fmt"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
)

// localAnchor is the trust anchor of the VRPs that a SLURM file asserts.
const localAnchor = "slurm"

// slurm is a file of local exceptions: RFC 8416, and for ASPA draft-ietf-sidrops-aspa-slurm.
type slurm struct {
	version int
	filters struct {
		Prefixes []prefixFilter  `json:"prefixFilters"`
		ASPAs    []localASPA     `json:"aspaFilters"`
		BGPsec   json.RawMessage `json:"bgpsecFilters"`
	}
	assertions struct {
		Prefixes []prefixAssertion `json:"prefixAssertions"`
		ASPAs    []localASPA       `json:"aspaAssertions"`
		BGPsec   json.RawMessage   `json:"bgpsecAssertions"`
	}
}

type prefixFilter struct {
	Prefix  netip.Prefix `json:"prefix"`
	ASN     *jsonASN     `json:"asn"`
	Comment string       `json:"comment"`
}

type prefixAssertion struct {
	prefixFilter
	MaxLength int `json:"maxPrefixLength"`
}

// localASPA has the keys of every revision of the draft.
type localASPA struct {
	CustomerASN  *jsonASN  `json:"customerAsn"`
	CustomerASID *jsonASN  `json:"customerAsid"`
	ProviderASNs []jsonASN `json:"providerAsns"`
	ProviderSet  []jsonASN `json:"providerSet"`
	Providers    []jsonASN `json:"providers"`
	Comment      string    `json:"comment"`
}

func (a localASPA) customer() *jsonASN { return cmp.Or(a.CustomerASN, a.CustomerASID) }

func (a localASPA) providers() []bgp.ASN {
	return plainASNs(slices.Concat(a.ProviderASNs, a.ProviderSet, a.Providers))
}

func (a prefixAssertion) vrp() VRP {
	return VRP{a.Prefix, cmp.Or(a.MaxLength, a.Prefix.Bits()), bgp.ASN(*a.ASN), localAnchor}
}

func (s *slurm) check() error {
	if s.version != 1 && s.version != 2 {
		return fmt.Errorf("slurmVersion is %d, but must be 1 or 2", s.version)
	}
	for i, f := range s.filters.Prefixes {
		if !f.Prefix.IsValid() && f.ASN == nil {
			return fmt.Errorf("prefix filter %d needs a prefix or an asn", i+1)
		}
	}
	for i, a := range s.assertions.Prefixes {
		if a.ASN == nil {
			return fmt.Errorf("prefix assertion %d needs an asn", i+1)
		}
		if err := a.vrp().check(); err != nil {
			return fmt.Errorf("prefix assertion %d: %w", i+1, err)
		}
	}
	for i, f := range s.filters.ASPAs {
		if f.customer() == nil || len(f.providers()) > 0 {
			return fmt.Errorf("ASPA filter %d needs a customerAsn and no providers; assert the providers that should stay", i+1)
		}
	}
	for i, a := range s.assertions.ASPAs {
		if a.customer() == nil || len(a.providers()) == 0 {
			return fmt.Errorf("ASPA assertion %d needs a customerAsn and providerAsns", i+1)
		}
	}
	return nil
}

// applyLocal applies every file's filters and then every file's assertions,
// which no filter removes (RFC 8416 section 3.2).
func (b *builder) applyLocal() {
	for _, s := range b.local {
		for _, f := range s.filters.Prefixes {
			b.removeVRPs(f)
		}
		for _, f := range s.filters.ASPAs {
			b.aspas = slices.DeleteFunc(b.aspas, func(a ASPA) bool { return a.Customer == bgp.ASN(*f.customer()) })
		}
	}
	for _, s := range b.local {
		for _, a := range s.assertions.Prefixes {
			_ = b.addVRP(a.vrp()) // check has passed it, and its anchor is numbered from the start
		}
		for _, a := range s.assertions.ASPAs {
			b.aspas = append(b.aspas, ASPA{bgp.ASN(*a.customer()), a.providers()})
		}
	}
}

func (b *builder) removeVRPs(f prefixFilter) {
	scope, scopeFamily := entryOf(f.Prefix)
	anywhere := !f.Prefix.IsValid()
	for family, chunks := range b.entries {
		for i := range chunks {
			chunks[i] = slices.DeleteFunc(chunks[i], func(e entry) bool {
				return (f.ASN == nil || e.asn == bgp.ASN(*f.ASN)) && (anywhere || family == scopeFamily && scope.covers(&e))
			})
		}
	}
}
