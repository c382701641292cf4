package infer

import (
	"context"
	"iter"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/mrt"
)

// A node numbers an AS. Within a topology the numbers follow rank: the lower, the larger the AS.
type node = int32

// Paths is a set of distinct AS paths, with prepending collapsed. The zero Paths is empty.
type Paths struct {
	asns  []bgp.ASN
	nodes map[bgp.ASN]node
	known map[uint64]struct{} // fingerprints, also of the paths that were refused
	pages [][]node            // each path as its length and then its hops
	count int
	hops  []bgp.ASN
}

const pageSize = 1 << 16

// Collect returns every path that the files hold, in RIB entries and announcements alike.
func Collect(ctx context.Context, files []*feed.File, opts feed.Options) (*Paths, error) {
	var paths Paths
	_, err := feed.Read(ctx, files, opts, feed.Handler{Event: func(e *mrt.Event) error {
		if e.HasRoute() && !e.Multicast {
			paths.Add(e.Path())
		}
		return nil
	}})
	return &paths, err
}

// Len returns the number of distinct usable paths.
func (p *Paths) Len() int { return p.count }

// Add adds a path, unless it has a loop, which is the mark of poisoning. A path
// ends before its first set or reserved ASN, beyond which adjacency is unknown.
func (p *Paths) Add(path bgp.Path) {
	p.hops = path.AppendHops(p.hops[:0])
	key := fingerprint(p.hops)
	if _, ok := p.known[key]; ok {
		return
	}
	if p.known == nil {
		p.known, p.nodes = map[uint64]struct{}{}, map[bgp.ASN]node{}
	}
	p.known[key] = struct{}{}
	if hops := publicPart(p.hops); len(hops) > 1 && !hasLoop(p.hops) {
		p.store(hops)
	}
}

// fingerprint has no seed, so that even a collision, a chance in 300,000 among ten million paths, is the same in every run.
func fingerprint(hops []bgp.ASN) uint64 {
	h := uint64(len(hops))
	for _, asn := range hops {
		h = (h<<32 | h>>32 + uint64(asn)) * 0x9e3779b97f4a7c15
		h = (h ^ h>>29) * 0xbf58476d1ce4e5b9
	}
	return h
}

// publicPart returns the first run of public ASNs.
func publicPart(hops []bgp.ASN) []bgp.ASN {
	for len(hops) > 0 && !hops[0].IsPublic() {
		hops = hops[1:]
	}
	if end := slices.IndexFunc(hops, func(asn bgp.ASN) bool { return !asn.IsPublic() }); end >= 0 {
		return hops[:end]
	}
	return hops
}

// maxHops is several times the longest honest path.
const maxHops = 64

func hasLoop(hops []bgp.ASN) bool {
	for i, asn := range hops {
		if i == maxHops || asn.IsPublic() && slices.Contains(hops[:i], asn) {
			return true
		}
	}
	return false
}

func (p *Paths) store(hops []bgp.ASN) {
	if len(p.pages) == 0 || len(p.pages[len(p.pages)-1])+len(hops) >= pageSize {
		p.pages = append(p.pages, make([]node, 0, pageSize))
	}
	page := &p.pages[len(p.pages)-1]
	*page = append(*page, node(len(hops)))
	for _, asn := range hops {
		n, ok := p.nodes[asn]
		if !ok {
			n = node(len(p.asns))
			p.nodes[asn], p.asns = n, append(p.asns, asn)
		}
		*page = append(*page, n)
	}
	p.count++
}

// all yields each path, vantage point first, as indexes into p.asns.
func (p *Paths) all() iter.Seq[[]node] {
	return func(yield func([]node) bool) {
		for _, page := range p.pages {
			for len(page) > 0 {
				end := 1 + page[0]
				if !yield(page[1:end]) {
					return
				}
				page = page[end:]
			}
		}
	}
}
