// Package ribdiff compares two routing tables: which prefixes came and went,
// and which changed their origin or their paths, overall or for each peer.
package ribdiff

import (
	"context"
	"iter"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
)

// Kind is how a prefix changed. Of those that apply, the first counts.
type Kind string

// The kinds of change.
const (
	Added   Kind = "added"
	Removed Kind = "removed"
	Origin  Kind = "origin" // the set of origins differs
	Path    Kind = "path"   // a peer that has the prefix in both tables has another path

	unchanged Kind = ""
)

// Kinds returns every kind of change.
func Kinds() []Kind { return []Kind{Added, Removed, Origin, Path} }

// Change is what happened to one prefix, at one peer or overall.
type Change struct {
	Prefix     netip.Prefix `json:"prefix"`
	Kind       Kind         `json:"change"`
	OldOrigins []bgp.ASN    `json:"old_origins,omitempty"`
	NewOrigins []bgp.ASN    `json:"new_origins,omitempty"`
	// Peers counts those whose routes changed. Overall, the peer and the paths are of the first that shows the change.
	Peers   int        `json:"peers"`
	PeerIP  netip.Addr `json:"peer_ip"`
	PeerASN bgp.ASN    `json:"peer_asn"`
	OldPath *bgp.Path  `json:"old_path,omitempty"`
	NewPath *bgp.Path  `json:"new_path,omitempty"`
}

// Diff is two tables, ready to be compared.
type Diff struct {
	before, after *side
	peers         []bgp.Peer // of both, sorted
}

// Load reads both tables. keep, if set, chooses the peers.
func Load(ctx context.Context, before, after snapshot.Source, keep func(bgp.Peer) bool) (d *Diff, err error) {
	d = new(Diff)
	if d.before, err = load(ctx, before, keep); err != nil {
		return nil, err
	}
	if d.after, err = load(ctx, after, keep); err != nil {
		return nil, err
	}
	d.peers = slices.Concat(d.before.peers(), d.after.peers())
	slices.SortFunc(d.peers, bgp.Peer.Compare)
	d.peers = slices.Compact(d.peers)
	return d, nil
}

// Changes yields one change for each prefix that has any, in order of prefix.
func (d *Diff) Changes() iter.Seq[Change] {
	return func(yield func(Change) bool) {
		for p := range d.pairs() {
			if kind := p.overallKind(); kind != unchanged && !yield(d.overall(p, kind)) {
				return
			}
		}
	}
}

// PeerChanges yields one change for each prefix and peer that has any, in order of prefix and then of peer.
func (d *Diff) PeerChanges() iter.Seq[Change] {
	return func(yield func(Change) bool) {
		for p := range d.pairs() {
			for own := range p.byPeer() {
				if kind := own.kind(); kind != unchanged && !yield(d.change(own, own, kind, 1)) {
					return
				}
			}
		}
	}
}

func (d *Diff) overall(p pair, kind Kind) Change {
	var example pair
	peers, fits := 0, false
	for own := range p.byPeer() {
		ownKind := own.kind()
		if ownKind == unchanged {
			continue
		}
		shows := ownKind == kind || kind == Path && ownKind == Origin
		if peers++; peers == 1 || shows && !fits {
			example, fits = own, shows
		}
	}
	return d.change(p, example, kind, peers)
}

func (d *Diff) change(p, example pair, kind Kind, peers int) Change {
	peer := d.peers[example.peer()]
	return Change{
		Prefix: p.prefix, Kind: kind, Peers: peers, PeerIP: peer.Addr, PeerASN: peer.ASN,
		OldOrigins: p.appendOrigins(nil, p.before), NewOrigins: p.appendOrigins(nil, p.after),
		OldPath: distinctPath(example.before, example.after), NewPath: distinctPath(example.after, example.before),
	}
}

// distinctPath returns the first of one peer's paths that others lacks, or else the first. Only ADD-PATH gives a peer several.
func distinctPath(list, others []route) *bgp.Path {
	if len(list) == 0 {
		return nil
	}
	i := slices.IndexFunc(list, func(r route) bool {
		_, found := slices.BinarySearchFunc(others, r, route.compare)
		return !found
	})
	return new(list[max(i, 0)].path())
}

// pairs yields every prefix of either table in order. A pair is valid until the next.
func (d *Diff) pairs() iter.Seq[pair] {
	return func(yield func(pair) bool) {
		beforePeers, afterPeers := d.before.indexesIn(d.peers), d.after.indexesIn(d.peers)
		p := pair{peers: d.peers}
		for _, p.prefix = range d.prefixes() {
			p.before = d.before.appendRoutes(p.before[:0], p.prefix, beforePeers)
			p.after = d.after.appendRoutes(p.after[:0], p.prefix, afterPeers)
			if !yield(p) {
				return
			}
		}
	}
}

func (d *Diff) prefixes() []netip.Prefix {
	all := make([]netip.Prefix, 0, d.before.index.Len()+d.after.index.Len()/8)
	for prefix := range d.before.index.All() {
		all = append(all, prefix)
	}
	for prefix := range d.after.index.All() {
		if _, both := d.before.index.Get(prefix); !both {
			all = append(all, prefix)
		}
	}
	slices.SortFunc(all, netip.Prefix.Compare)
	return all
}

// Summary counts the prefixes of one peer, or of all together if it names none.
type Summary struct {
	PeerIP      netip.Addr `json:"peer_ip"`
	PeerASN     bgp.ASN    `json:"peer_asn,omitempty"`
	OldPrefixes int        `json:"old_prefixes"`
	NewPrefixes int        `json:"new_prefixes"`
	Added       int        `json:"added"`
	Removed     int        `json:"removed"`
	Origin      int        `json:"origin"`
	Path        int        `json:"path"`
}

// Summarize counts the changes overall and for each peer.
func (d *Diff) Summarize() (overall Summary, peers []Summary) {
	for _, peer := range d.peers {
		peers = append(peers, Summary{PeerIP: peer.Addr, PeerASN: peer.ASN})
	}
	for p := range d.pairs() {
		overall.count(p, p.overallKind())
		for own := range p.byPeer() {
			peers[own.peer()].count(own, own.kind())
		}
	}
	return overall, peers
}

func (s *Summary) count(p pair, kind Kind) {
	s.OldPrefixes += min(len(p.before), 1)
	s.NewPrefixes += min(len(p.after), 1)
	switch kind {
	case Added:
		s.Added++
	case Removed:
		s.Removed++
	case Origin:
		s.Origin++
	case Path:
		s.Path++
	}
}
