// Package timeline tells the story of one prefix and all that lies inside it:
// which ASes originated what, when, and which peers followed each.
package timeline

import (
	"cmp"
	"context"
	"net/netip"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/lake"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// Options is what to trace.
type Options struct {
	Prefix netip.Prefix
	Since  time.Time // what happened earlier is summed up in the first steps
	Owners []bgp.ASN // if not set, they are taken from the first RIB dump
}

// Timeline is what became of a prefix.
type Timeline struct {
	Prefix   netip.Prefix
	Owners   []bgp.ASN      // none if they are not known
	Covering []netip.Prefix // less-specifics that had a route, the longest first
	Steps    []Step         // in time order
}

// Step is a second in which the peers that follow one origin of one prefix changed.
// A router counts as one peer, however many paths or collectors it has.
type Step struct {
	Time    time.Time    `json:"time"`
	Prefix  netip.Prefix `json:"prefix"`
	Origin  bgp.ASN      `json:"origin_asn,omitempty"` // none where the path ends in a set
	Peers   int          `json:"peers"`
	Owner   bool         `json:"owner,omitempty"`
	Initial bool         `json:"initial,omitempty"` // the state at the start, not a change
	Joined  []bgp.ASN    `json:"joined,omitempty"`  // the AS of each peer that came
	Left    []bgp.ASN    `json:"left,omitempty"`
}

// Trace reads the files of source, up to its time.
func Trace(ctx context.Context, source snapshot.Source, opts Options) (*Timeline, error) {
	keep := source.Options.Keep
	source.Options.Keep = func(p netip.Prefix) bool { return p.Bits() > 0 && p.Overlaps(opts.Prefix) && (keep == nil || keep(p)) }
	source.Options.Wanted.Span = lake.SpanOf(opts.Prefix)
	r, err := snapshot.Replay(ctx, source, func() *recorder { return newRecorder(source) })
	if err != nil {
		return nil, err
	}
	// The files of several collectors overlap in time.
	slices.SortStableFunc(r.moves, func(a, b move) int { return cmp.Compare(a.at, b.at) })
	t := &Timeline{Prefix: opts.Prefix, Owners: opts.Owners}
	if len(t.Owners) == 0 {
		t.Owners = r.owners(opts.Prefix)
	}
	for covering := range r.Prefixes.Covering(opts.Prefix) {
		if covering != opts.Prefix {
			t.Covering = append(t.Covering, covering)
		}
	}
	t.addSteps(r, rib.InstantOf(opts.Since))
	return t, nil
}

// An announcement is one origin of one prefix.
type announcement struct {
	row    rib.Row
	origin bgp.ASN
}

// A move is a route that an announcement gained or lost.
type move struct {
	announcement
	at     rib.Instant // 0 in the first dumps
	router rib.PeerID
	routes int32 // 1 or -1
}

// A recorder is a table of origins that notes its changes.
type recorder struct {
	*snapshot.OriginTable
	start  rib.Instant // of the files
	latest map[rib.PeerID]rib.Instant
	moves  []move
}

// dumpSkew is how much later than the first file a collector may begin the dump of the same hour.
const dumpSkew = 5 * rib.Minute

func newRecorder(source snapshot.Source) *recorder {
	r := &recorder{OriginTable: snapshot.NewOriginTable(), latest: map[rib.PeerID]rib.Instant{}}
	for _, file := range source.Files {
		r.start = cmp.Or(r.start, rib.InstantOf(file.Start))
	}
	r.OnChange = r.note
	return r
}

func (r *recorder) note(c rib.Change) {
	at := r.Now
	if r.FromRIB {
		if at = r.DumpStart; at.Since(r.start) <= dumpSkew {
			at = 0
		}
	}
	at = max(at, r.latest[c.Peer]) // a peer's moves must keep their order
	r.latest[c.Peer] = at
	for i, value := range []rib.Value{c.Old, c.New} {
		if value != 0 {
			r.moves = append(r.moves, move{announcement{c.Row, r.Origin(value)}, at, r.Router(c.Peer), int32(2*i - 1)})
		}
	}
}

// owners returns who, in the first dumps, originated the longest prefix that covers block or, if none did, any part of it.
func (r *recorder) owners(block netip.Prefix) []bgp.ASN {
	byLength, longest := map[int][]bgp.ASN{}, 0
	for _, m := range r.moves {
		bits := r.Prefix(m.row).Bits()
		if bits > block.Bits() {
			bits = 0
		}
		if m.at == 0 && m.origin != 0 && !slices.Contains(byLength[bits], m.origin) {
			byLength[bits], longest = append(byLength[bits], m.origin), max(longest, bits)
		}
	}
	return slices.Sorted(slices.Values(byLength[longest]))
}
