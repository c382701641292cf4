package rpki

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
)

// builder gathers the payloads of several files.
type builder struct {
	entries [2][]entry
	aspas   []ASPA
	anchors []string
	numbers map[string]uint16 // of anchors, by each spelling met
	sources []Source
	local   []slurm
}

func newBuilder() *builder {
	return &builder{anchors: []string{"", localAnchor}, numbers: map[string]uint16{"": 0, localAnchor: 1}}
}

func (b *builder) addVRP(v VRP) error {
	if err := v.check(); err != nil {
		return err
	}
	anchor, err := b.anchorNumber(v.TrustAnchor)
	if err != nil {
		return err
	}
	e, family := entryOf(v.Prefix.Masked())
	e.asn, e.maxLength, e.anchor = v.ASN, uint8(v.MaxLength), anchor
	list := &b.entries[family]
	if len(*list) == cap(*list) {
		*list = slices.Grow(*list, len(*list)) // append's small steps would copy the table five times
	}
	*list = append(*list, e)
	return nil
}

func (v VRP) check() error {
	if !v.Prefix.IsValid() {
		return errors.New("the VRP has no prefix")
	}
	if shortest, longest := v.Prefix.Bits(), v.Prefix.Addr().BitLen(); v.MaxLength < shortest || v.MaxLength > longest {
		return fmt.Errorf("the maximum length of %v is %d, but must be from %d to %d", v.Prefix, v.MaxLength, shortest, longest)
	}
	return nil
}

func (b *builder) anchorNumber(spelling string) (uint16, error) {
	if number, known := b.numbers[spelling]; known {
		return number, nil
	}
	if len(b.numbers) > math.MaxInt8 {
		return 0, fmt.Errorf("the VRPs name more than %d trust anchors, where five are usual", math.MaxInt8)
	}
	name := anchorName(spelling)
	if !slices.Contains(b.anchors, name) {
		b.anchors = append(b.anchors, name)
	}
	number := uint16(slices.Index(b.anchors, name))
	b.numbers[strings.Clone(spelling)] = number
	return number, nil
}

func (b *builder) build() *Data {
	d := &Data{sources: b.sources, counts: map[string]int{}, providers: map[bgp.ASN][]bgp.ASN{}}
	b.applyLocal()
	d.anchors = b.anchors
	counts := make([]int, len(b.anchors))
	for family, entries := range b.entries {
		d.tables[family] = newTable(entries)
		for i := range d.tables[family].entries {
			counts[d.tables[family].entries[i].anchor]++
		}
	}
	for number, name := range b.anchors {
		if name != "" && name != localAnchor && counts[number] > 0 {
			d.counts[name] = counts[number]
		}
	}
	for _, a := range b.aspas {
		d.providers[a.Customer] = append(d.providers[a.Customer], a.Providers...)
	}
	for customer, providers := range d.providers {
		slices.Sort(providers)
		// AS 0 only says that there are no providers.
		d.providers[customer] = slices.DeleteFunc(slices.Compact(providers), func(a bgp.ASN) bool { return a == 0 })
	}
	return d
}
