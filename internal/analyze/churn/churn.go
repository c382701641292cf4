// Package churn measures how routes change over time: how much and where, how long
// they take to settle, how often prefixes are out of reach, and what flap damping would do.
//
// Each update is judged against the route that its peer last had. That tells real change
// from repeats, and from the table that a peer sends again after its session resets.
package churn

import (
	"context"
	"time"

	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/ingest/filter"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// DefaultGap is four times the 30 seconds that RFC 4271 section 10 suggests between updates of one prefix.
const DefaultGap = 2 * time.Minute

// Options is what to measure.
type Options struct {
	Gap      time.Duration // a longer silence ends a prefix's event; [DefaultGap] if zero
	Interval time.Duration // of the timeline, in whole minutes; chosen to fit a screen if zero
	Top      int           // how long each ranking is; 0 for no limit
	Only     Section       // the one ranking to make; all if empty
	// Filter chooses the routes and the period; its Kinds are not heeded. What came before the period only fills the table.
	Filter     filter.Filter
	StuckAfter time.Duration // how long a route must outlast a withdrawal to be stuck
}

// Measure reads files, which are in time order. It reads the updates twice, the first time to find table transfers.
func Measure(ctx context.Context, files []*feed.File, reading feed.Options, opts Options) (*Report, error) {
	bursts, err := findBursts(ctx, files, reading)
	if err != nil {
		return nil, err
	}
	m := newMeter(opts, bursts)
	if _, err := feed.Read(ctx, files, reading, feed.Handler{Event: m.add, End: m.end}); err != nil {
		return nil, err
	}
	return m.finish(), nil
}

// A second is a Unix time, as MRT has it.
type second = rib.Instant

func timeOf(s second) time.Time {
	if s == 0 {
		return time.Time{}
	}
	return s.Time()
}

// A verdict is what one update meant.
type verdict uint8

const (
	announced verdict = iota
	withdrawn
	newPath
	newAttributes
	duplicate
	resent
)

// Counts is updates, one for each prefix in a message, by what they meant. The first four kinds are real changes.
type Counts struct {
	Updates    int `json:"updates"`
	Changes    int `json:"changes"`
	Announced  int `json:"announced"` // the peer had no route, or none that was known
	Withdrawn  int `json:"withdrawn"`
	Path       int `json:"path_changes"`
	Attributes int `json:"attribute_changes"` // on the same path
	Duplicates int `json:"duplicates"`
	Resent     int `json:"resent"` // unchanged, after a session reset
}

// A tally counts updates by verdict.
type tally [resent + 1]uint32

func (t *tally) changes() int {
	return int(t[announced]) + int(t[withdrawn]) + int(t[newPath]) + int(t[newAttributes])
}

func (c Counts) plus(t *tally) Counts {
	return Counts{
		c.Updates + t.changes() + int(t[duplicate]) + int(t[resent]), c.Changes + t.changes(),
		c.Announced + int(t[announced]), c.Withdrawn + int(t[withdrawn]), c.Path + int(t[newPath]),
		c.Attributes + int(t[newAttributes]), c.Duplicates + int(t[duplicate]), c.Resent + int(t[resent]),
	}
}

func (t *tally) counts() Counts { return Counts{}.plus(t) }

// entryIn returns the entry of key, which it adds if need be.
func entryIn[K comparable, V any](entries map[K]*V, key K) *V {
	entry := entries[key]
	if entry == nil {
		entry = new(V)
		entries[key] = entry
	}
	return entry
}
