package calibrate

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/mrt"
)

// ErrNoPaths says that there was nothing to learn from.
var ErrNoPaths = errors.New("the files hold no AS path of two ASes or more; give a RIB dump")

// Pair is all that one vantage AS showed of its way to one origin.
type Pair struct {
	Paths []ObservedPath // the commonest first
}

// ObservedPath is a path, from the vantage AS to the origin.
type ObservedPath struct {
	Hops   []bgp.ASN // with prepends collapsed
	Copies []uint8   // how often each hop stood in the commonest form of the path
	Routes int
}

func (p Pair) vantage() bgp.ASN { return p.Paths[0].Hops[0] }
func (p Pair) origin() bgp.ASN  { return last(p.Paths[0].Hops) }

func last[T any](s []T) T { return s[len(s)-1] }

// Read returns the pairs in the files' RIB entries and announcements.
func Read(ctx context.Context, files []*feed.File, opts feed.Options) ([]Pair, error) {
	var tally Tally
	_, err := feed.Read(ctx, files, opts, feed.Handler{Event: func(e *mrt.Event) error {
		if e.HasRoute() && !e.Multicast {
			tally.Add(e.Path())
		}
		return nil
	}})
	if err != nil {
		return nil, err
	}
	if pairs := tally.Pairs(); len(pairs) > 0 {
		return pairs, nil
	}
	return nil, ErrNoPaths
}

// Tally counts paths. The zero Tally is empty.
type Tally struct {
	index  map[string]int // by the path's bytes
	routes []int
}

// Add counts one route's path, whose first AS is the vantage.
func (t *Tally) Add(path bgp.Path) {
	i, known := t.index[string(path.Wire())]
	if !known {
		if t.index == nil {
			t.index = make(map[string]int)
		}
		i = len(t.routes)
		t.index[string(path.Wire())], t.routes = i, append(t.routes, 0)
	}
	t.routes[i]++
}

// Pairs returns the pairs by origin and then vantage. Paths with a set, a loop or a placeholder AS are left out.
func (t *Tally) Pairs() (pairs []Pair) {
	byOrigin := make(map[bgp.ASN][]ObservedPath)
	for wire, i := range t.index {
		if s, ok := newObservedPath([]byte(wire), t.routes[i]); ok {
			byOrigin[last(s.Hops)] = append(byOrigin[last(s.Hops)], s)
		}
	}
	for _, origin := range slices.Sorted(maps.Keys(byOrigin)) {
		for rest := mergePrepends(byOrigin[origin]); len(rest) > 0; {
			end := 1
			for end < len(rest) && rest[end].Hops[0] == rest[0].Hops[0] {
				end++
			}
			slices.SortStableFunc(rest[:end], func(a, b ObservedPath) int { return b.Routes - a.Routes })
			pairs, rest = append(pairs, Pair{rest[:end:end]}), rest[end:]
		}
	}
	return pairs
}

func newObservedPath(wire []byte, routes int) (ObservedPath, bool) {
	path, err := bgp.PathFromWire(wire)
	if err != nil || path.HasSet() {
		return ObservedPath{}, false
	}
	s := ObservedPath{make([]bgp.ASN, 0, path.Len()), make([]uint8, 0, path.Len()), routes}
	for segment := range path.Segments() {
		for i := 0; segment.Kind == bgp.Sequence && i < segment.Len(); i++ {
			switch asn, end := segment.At(i), len(s.Hops)-1; {
			case end >= 0 && s.Hops[end] == asn:
				s.Copies[end] = min(s.Copies[end], 254) + 1
			case asn == 0 || asn == bgp.ASTrans || slices.Contains(s.Hops, asn):
				return ObservedPath{}, false
			default:
				s.Hops, s.Copies = append(s.Hops, asn), append(s.Copies, 1)
			}
		}
	}
	return s, len(s.Hops) > 1
}

// mergePrepends sorts paths by their hops, and joins those that differ only in prepending.
func mergePrepends(paths []ObservedPath) (merged []ObservedPath) {
	slices.SortFunc(paths, func(a, b ObservedPath) int {
		return cmp.Or(slices.Compare(a.Hops, b.Hops), b.Routes-a.Routes, slices.Compare(a.Copies, b.Copies))
	})
	merged = paths[:0]
	for _, s := range paths {
		if len(merged) > 0 && slices.Equal(last(merged).Hops, s.Hops) {
			merged[len(merged)-1].Routes += s.Routes
		} else {
			merged = append(merged, s)
		}
	}
	return merged
}
