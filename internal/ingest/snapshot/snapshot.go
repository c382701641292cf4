// Package snapshot answers which routes each prefix had at one time, given RIB
// dumps and updates. It holds no more in memory than the question needs.
package snapshot

import (
	"context"
	"errors"
	"net/netip"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/ingest/lake"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/lpm"
	"github.com/bgpscope/bgpscope/mrt"
)

// Source is the state of routing that some files describe at some time.
type Source struct {
	Files []*feed.File // from feed.Find, in time order
	At    time.Time    // zero for the end of the files
	// Options.Keep, if set, narrows the snapshot to some prefixes.
	Options feed.Options
	// Import, if set, acts as an import policy: a route that it refuses withdraws its peer's earlier one.
	Import func(*mrt.Event) bool
}

// Handler receives a snapshot a prefix at a time.
type Handler struct {
	// Routes is given a prefix's routes, at least one, in no particular order.
	// It may overwrite their fields, but they are valid only during the call.
	Routes func([]bgp.Route) error
	// Restart must forget every call of Routes so far. It is called, at most once,
	// when a file that began as a plain RIB proves to be something more.
	Restart func()
}

// Each hands h every prefix that has routes. A single RIB file streams, in its
// own order. Anything else goes through a table, and comes in order of prefix.
func (s Source) Each(ctx context.Context, h Handler) error {
	s = s.prepared()
	if len(s.Files) == 1 && s.Files[0].IsRIB {
		if err := s.stream(ctx, h.Routes); !errors.Is(err, errIrregular) {
			return err
		}
		h.Restart()
	}
	rib, err := replay(ctx, s, newRIB)
	if err != nil {
		return err
	}
	return eachPrefix(ctx, rib.RIB, s.keeps, h)
}

// Table is the routes of many prefixes: a [Source], or a [RIB].
type Table interface {
	Each(context.Context, Handler) error
}

// RIB is the Table of routes that are in memory already.
type RIB struct{ *lpm.RIB }

// Each implements Table.
func (r RIB) Each(ctx context.Context, h Handler) error {
	return eachPrefix(ctx, r.RIB, func(netip.Prefix) bool { return true }, h)
}

func eachPrefix(ctx context.Context, rib *lpm.RIB, keep func(netip.Prefix) bool, h Handler) error {
	var routes []bgp.Route
	for prefix := range rib.Prefixes() {
		if keep(prefix) {
			routes = rib.AppendRoutes(routes[:0], prefix)
			if err := errors.Join(h.Routes(routes), ctx.Err()); err != nil {
				return err
			}
		}
	}
	return nil
}

// LongestMatch returns the routes of the most specific prefix that covers p and has any.
func (s Source) LongestMatch(ctx context.Context, p netip.Prefix) ([]bgp.Route, error) {
	s.Options.Keep = func(q netip.Prefix) bool { return q.Bits() <= p.Bits() && q.Contains(p.Addr()) }
	s.Options.Wanted.Span = lake.SpanOf(p)
	rib, err := s.Table(ctx)
	if err != nil {
		return nil, err
	}
	match, found := rib.LongestMatch(p)
	if !found {
		return nil, nil
	}
	return rib.AppendRoutes(nil, match), nil
}

// Table returns the snapshot as a RIB. That may hold a few prefixes that Options.Keep does not ask for.
func (s Source) Table(ctx context.Context) (*lpm.RIB, error) {
	rib, err := Replay(ctx, s, newRIB)
	return rib.RIB, err
}

func (s Source) keeps(p netip.Prefix) bool { return s.Options.Keep == nil || s.Options.Keep(p) }

func (s Source) refuses(e *mrt.Event) bool { return s.Import != nil && e.HasRoute() && !s.Import(e) }

// prepared leaves out the files that start too late, and keeps a second reading from repeating the warnings of the first.
func (s Source) prepared() Source {
	warn, told := s.Options.Warn, map[feed.Warning]bool{}
	s.Options.Warn = func(w feed.Warning) {
		if warn != nil && !told[w] {
			told[w] = true
			warn(w)
		}
	}
	inTime := slices.DeleteFunc(slices.Clone(s.Files), func(f *feed.File) bool { return isLate(f.Start, s.At) })
	if len(inTime) == 0 && len(s.Files) > 0 {
		first := s.Files[0]
		s.Options.Warn(feed.Warning{File: first.Name, Text: "starts at " + phrase.Time(first.Start) + ", after the time asked for"})
	}
	s.Files = inTime
	return s
}

// longestDump is more than a collector takes to write a RIB, and less than it
// waits between two. It parts the dumps of formats that have no peer table.
const longestDump = 30 * time.Minute

// cutoff tells the events that had happened by some time. A RIB's entries are
// stamped as they are written, but it counts as a whole from its first moment.
type cutoff struct {
	at        time.Time // zero for no limit
	dumpStart time.Time
}

func isLate(t, at time.Time) bool { return !at.IsZero() && t.After(at) }

func (c *cutoff) begin(file *feed.File) {
	if c.dumpStart = (time.Time{}); file.IsRIB {
		c.dumpStart = file.Start
	}
}

func (c *cutoff) admits(e *mrt.Event) bool {
	switch {
	case c.at.IsZero():
		return true
	case e.Kind != mrt.RIB && e.Kind != mrt.PeerTable:
		return !isLate(e.Time, c.at)
	case e.Kind == mrt.PeerTable || e.Time.After(c.dumpStart.Add(longestDump)):
		c.dumpStart = e.Time
	}
	return !isLate(c.dumpStart, c.at)
}
