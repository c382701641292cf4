package rpki

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

const (
	chunkSize = 1024
	// maxPayloads bounds the VRPs, ASPAs, providers and local exceptions of all files together. The RPKI of 2025 has 0.8 million.
	maxPayloads = 5_000_000
)

// builder gathers the payloads of several files.
type builder struct {
	entries [2][][]entry // by family, in chunks, so that growing copies nothing
	aspas   []ASPA
	anchors []string
	numbers map[string]uint16 // of anchors, by each spelling met
	sources []Source
	local   []slurm

	payloads int
	warnings []string
	undated  string // the last file with an expiry date that could not be read
}

func newBuilder() *builder {
	return &builder{anchors: []string{"", localAnchor}, numbers: map[string]uint16{"": 0, localAnchor: 1}}
}

// count notes that n more payloads are held.
func (b *builder) count(n int) error {
	if b.payloads += n; b.payloads > maxPayloads {
		return fmt.Errorf("the RPKI files hold more than %s VRPs, providers and exceptions, the limit; give one validator's export", phrase.Count(maxPayloads))
	}
	return nil
}

func (b *builder) addASPA(customer bgp.ASN, providers []jsonASN) error {
	b.aspas = append(b.aspas, ASPA{customer, plainASNs(providers)})
	return b.count(1 + len(providers))
}

func (b *builder) addVRP(v VRP, expires expiry) error {
	if err := v.check(); err != nil {
		return err
	}
	anchor, err := b.anchorNumber(v.TrustAnchor)
	if err != nil {
		return err
	}
	e, family := entryOf(v.Prefix.Masked())
	e.asn, e.maxLength, e.anchor, e.expires = v.ASN, uint8(v.MaxLength), anchor, expires
	chunks := b.entries[family]
	if len(chunks) == 0 || len(chunks[len(chunks)-1]) == chunkSize {
		chunks = append(chunks, make([]entry, 0, chunkSize))
	}
	chunks[len(chunks)-1] = append(chunks[len(chunks)-1], e)
	b.entries[family] = chunks
	return b.count(1)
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
	b.applyLocal()
	d := &Data{sources: b.sources, warnings: b.warnings, anchors: b.anchors, providers: uniteProviders(b.aspas)}
	for family, chunks := range b.entries {
		d.tables[family] = newTable(slices.Concat(chunks...))
	}
	d.counts = d.countByAnchor()
	return d
}

func (d *Data) countByAnchor() map[string]int {
	byNumber, byName := make([]int, len(d.anchors)), map[string]int{}
	for _, t := range d.tables {
		for _, e := range t.entries {
			byNumber[e.anchor]++
		}
	}
	for number, name := range d.anchors {
		if name != "" && name != localAnchor && byNumber[number] > 0 {
			byName[name] = byNumber[number]
		}
	}
	return byName
}

// uniteProviders returns each customer's providers in order, without AS 0, which only says that there are none.
func uniteProviders(aspas []ASPA) map[bgp.ASN][]bgp.ASN {
	united := map[bgp.ASN][]bgp.ASN{}
	for _, a := range aspas {
		united[a.Customer] = append(united[a.Customer], a.Providers...)
	}
	for customer, providers := range united {
		slices.Sort(providers)
		united[customer] = slices.DeleteFunc(slices.Compact(providers), func(a bgp.ASN) bool { return a == 0 })
	}
	return united
}
