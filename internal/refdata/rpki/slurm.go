package rpki

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/lpm"
)

// localAnchor is the trust anchor of the VRPs that a SLURM file asserts.
const localAnchor = "slurm"

// slurm is a file of local exceptions: RFC 8416, and for ASPA draft-ietf-sidrops-aspa-slurm.
type slurm struct {
	version    int
	filters    localLists[prefixFilter]
	assertions localLists[prefixAssertion]
}

type localLists[T any] struct {
	Prefixes []T
	ASPAs    []localASPA
}

// readLocal reads the lists whose keys end in suffix. Unknown keys are refused
// (RFC 8416 section 3.1): a filter with a misspelt key would remove more than was meant.
func readLocal[T any](f *jsonFile, suffix string, into *localLists[T]) error {
	f.isSLURM = true
	return f.each('{', func() error {
		key, err := f.scalar()
		switch name := string(key); {
		case err != nil:
			return err
		case strings.EqualFold(name, "prefix"+suffix):
			return readLocalList(f, &into.Prefixes)
		case strings.EqualFold(name, "aspa"+suffix):
			return readLocalList(f, &into.ASPAs)
		case strings.EqualFold(name, "bgpsec"+suffix):
			return f.decoder.SkipValue()
		default:
			return fmt.Errorf("unknown field %s", textfile.Quote(name))
		}
	})
}

func readLocalList[T any](f *jsonFile, list *[]T) error {
	const weight = 4 // an exception takes the memory of so many VRPs
	return f.each('[', func() error {
		text, err := f.decoder.ReadValue()
		if err != nil {
			return err
		}
		var item T
		decoder := json.NewDecoder(bytes.NewReader(text))
		decoder.DisallowUnknownFields()
		err = decoder.Decode(&item)
		*list = append(*list, item)
		return cmp.Or(err, f.count(weight))
	})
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
	filters, customers := prefixFilters{all: map[filterKey]bool{}}, map[bgp.ASN]bool{}
	for _, s := range b.local {
		for _, f := range s.filters.Prefixes {
			filters.add(f)
		}
		for _, f := range s.filters.ASPAs {
			customers[bgp.ASN(*f.customer())] = true
		}
	}
	b.removeVRPs(&filters)
	b.aspas = slices.DeleteFunc(b.aspas, func(a ASPA) bool { return customers[a.Customer] })
	for _, s := range b.local {
		for _, a := range s.assertions.Prefixes {
			_ = b.addVRP(a.vrp(), never) // it has been checked and counted, and its anchor is numbered from the start
		}
		for _, a := range s.assertions.ASPAs {
			b.aspas = append(b.aspas, ASPA{bgp.ASN(*a.customer()), a.providers()})
		}
	}
}

func (b *builder) removeVRPs(filters *prefixFilters) {
	if len(filters.all) == 0 {
		return
	}
	for family, chunks := range b.entries {
		for i := range chunks {
			chunks[i] = slices.DeleteFunc(chunks[i], func(e entry) bool { return filters.match(e.prefix(family), e.asn) })
		}
	}
}

// prefixFilters matches a VRP against any number of filters in the same time.
type prefixFilters struct {
	scopes lpm.Trie[struct{}]
	all    map[filterKey]bool
}

// A filterKey's prefix is not valid, or its asn absent, where the filter takes any.
type filterKey struct {
	prefix netip.Prefix
	asn    bgp.Optional[bgp.ASN]
}

func (p *prefixFilters) add(f prefixFilter) {
	key := filterKey{prefix: f.Prefix.Masked()}
	if f.ASN != nil {
		key.asn = bgp.Some(bgp.ASN(*f.ASN))
	}
	if p.all[key] = true; key.prefix.IsValid() {
		p.scopes.Insert(key.prefix, struct{}{})
	}
}

func (p *prefixFilters) match(prefix netip.Prefix, asn bgp.ASN) bool {
	for scope := range p.scopes.Covering(prefix) {
		if p.all[filterKey{prefix: scope}] || p.all[filterKey{scope, bgp.Some(asn)}] {
			return true
		}
	}
	return p.all[filterKey{asn: bgp.Some(asn)}]
}
