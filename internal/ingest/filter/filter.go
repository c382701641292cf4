// Package filter chooses events by their time, peer, prefix and attributes. All commands share it.
package filter

import (
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/ingest/lake"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/text/pathexpr"
	"github.com/bgpscope/bgpscope/mrt"
)

// Filter says which events to keep. One must pass every field that is set. An event without the
// thing that a field asks about fails, even a negation: a withdrawal has no path, and a state change no prefix.
type Filter struct {
	Kinds        Choice[mrt.Kind]
	Since, Until time.Time // Until is left out
	Peers        Choice[Peer]

	Prefixes      Choice[Prefix]
	Matches       []Match // how Prefixes are widened
	Within        Choice[Prefix]
	Family        Family
	PrefixLengths Choice[Range]

	Origins     Choice[bgp.ASN]
	Paths       Choice[*pathexpr.Expr]
	PathLengths Choice[Range]
	Communities Choice[Community]
	// Verdict, if set, is a last test of each route, such as its RPKI state.
	Verdict Test
}

// A Test reports whether to keep an event. It may be called from several goroutines.
type Test = func(*mrt.Event) bool

// Narrow returns opts with which the readers pass over the prefixes that f rules out. The rest is up to [Filter.Test].
func (f *Filter) Narrow(opts feed.Options) feed.Options {
	opts.Keep, opts.Wanted.Span = f.PrefixTest(), lake.SpanOf(f.Blocks()...)
	return opts
}

// Skip is [Filter.Narrow] for a caller that drops all that fails [Filter.Test], so that an export's files need not read it.
func (f *Filter) Skip(opts feed.Options) feed.Options {
	opts.Wanted = feed.Wanted{Since: f.Since, Until: f.Until}
	if f.Kinds.IsSet() {
		opts.Wanted.Kind = func(kind mrt.Kind) bool { return Allows(&f.Kinds, kind) }
	}
	if f.Peers.IsSet() {
		opts.Wanted.Peer = f.peers()
	}
	if f.Origins.IsSet() {
		opts.Wanted.Origin = f.origins()
	}
	return f.Narrow(opts)
}

func (f *Filter) peers() func(bgp.Peer) bool {
	return setTest(f.Peers, func(set map[Peer]bool, p bgp.Peer) bool { return set[Peer{Addr: p.Addr}] || set[Peer{ASN: p.ASN}] })
}

func (f *Filter) origins() func(bgp.ASN, bool) bool {
	test := setTest(f.Origins, func(set map[bgp.ASN]bool, origin bgp.Optional[bgp.ASN]) bool {
		asn, has := origin.Get()
		return has && set[asn]
	})
	return func(asn bgp.ASN, has bool) bool {
		if !has {
			return test(bgp.Optional[bgp.ASN]{})
		}
		return test(bgp.Some(asn))
	}
}

// Options returns opts with which only the events that pass f are read.
func (f *Filter) Options(opts feed.Options) feed.Options {
	opts = f.Skip(opts)
	opts.Admit = f.Test()
	return opts
}

// Source narrows a table to the routes that pass f, and ends it at Until. What came before Since is still read, since the table rests on it.
func (f *Filter) Source(s snapshot.Source) snapshot.Source {
	timeless := *f
	timeless.Since, timeless.Until = time.Time{}, time.Time{}
	s.Options, s.Import = timeless.Narrow(s.Options), all(f.PeerTest(), f.RouteTest())
	if !f.Until.IsZero() {
		s.At = f.Until.Add(-time.Nanosecond)
	}
	return s
}

// Test returns the test of all that [Filter.Narrow] leaves, or nil if every event passes.
func (f *Filter) Test() Test {
	return all(
		when(!f.Since.IsZero() || !f.Until.IsZero(), func(e *mrt.Event) bool { return f.KeepsTime(e.Time) }),
		when(f.Kinds.IsSet(), func(e *mrt.Event) bool { return Allows(&f.Kinds, e.Kind) }),
		when(f.asksForPrefix(), func(e *mrt.Event) bool { return e.Prefix.IsValid() }),
		f.PeerTest(), f.RouteTest())
}

// KeepsTime reports whether t lies between Since and Until.
func (f *Filter) KeepsTime(t time.Time) bool {
	return !t.Before(f.Since) && (f.Until.IsZero() || t.Before(f.Until))
}

// PeerTest returns the test of an event's peer, or nil if any will do.
func (f *Filter) PeerTest() Test {
	peers := f.peers()
	return when(f.Peers.IsSet(), func(e *mrt.Event) bool { return peers(e.Peer) })
}

// RouteTest returns the test of a route's attributes, cheapest first, or nil if any will do. What is no route fails it.
func (f *Filter) RouteTest() Test {
	origins := f.origins()
	attrs := all(
		when(f.Origins.IsSet(), func(e *mrt.Event) bool { return origins(e.Path().Origin()) }),
		when(f.PathLengths.IsSet(), func(e *mrt.Event) bool { return inRanges(&f.PathLengths, e.Path().Len()) }),
		when(f.Communities.IsSet(), func(e *mrt.Event) bool {
			return f.Communities.passes(func(c Community) bool { return c.IsOn(e) })
		}),
		when(f.Paths.IsSet(), func(e *mrt.Event) bool {
			return f.Paths.passes(func(expr *pathexpr.Expr) bool { return expr.Match(e.Path()) })
		}),
		f.Verdict)
	return when(attrs != nil, func(e *mrt.Event) bool { return e.HasRoute() && attrs(e) })
}

func when(asked bool, test Test) Test {
	if !asked {
		return nil
	}
	return test
}

// all joins the tests that are not nil. Of none it makes nil.
func all(tests ...Test) Test {
	switch tests = slices.DeleteFunc(tests, func(t Test) bool { return t == nil }); len(tests) {
	case 0:
		return nil
	case 1:
		return tests[0]
	}
	return func(e *mrt.Event) bool {
		return !slices.ContainsFunc(tests, func(passes Test) bool { return !passes(e) })
	}
}
