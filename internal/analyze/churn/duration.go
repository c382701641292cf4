package churn

import (
	"cmp"
	"context"
	"net/netip"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/mrt"
)

// Announcement is a time in which some peer had a route to a prefix from one origin.
type Announcement struct {
	Prefix netip.Prefix `json:"prefix"`
	Origin bgp.ASN      `json:"origin_asn,omitempty"`
	Start  time.Time    `json:"start"` // zero if a RIB dump showed it first
	End    time.Time    `json:"end"`   // zero if it outlasted the files, or its last route went with a session
	// Seconds is how long it was seen. Without a Start or an End, it lasted longer.
	Seconds int `json:"seconds"`
	Routes  int `json:"routes"` // the most at one time
}

// An announcementLog is a table of origins that follows each announcement.
type announcementLog struct {
	*snapshot.OriginTable
	open    map[announcementKey]span
	since   second
	all     bool // also those that were there from first to last
	longest ranking[Announcement]
}

type announcementKey struct {
	row    rib.Row
	origin bgp.ASN
}

type span struct {
	first, last  second
	routes, peak int32
	dumped       bool // a RIB showed it first
}

func newAnnouncementLog(opts Options) *announcementLog {
	a := &announcementLog{open: map[announcementKey]span{}, since: rib.InstantOf(opts.Filter.Since), all: opts.Only == Blackholes}
	a.longest = newRanking(opts, opts.Only, func(a, b Announcement) int {
		return cmp.Or(b.Seconds-a.Seconds, a.Start.Compare(b.Start), a.Prefix.Compare(b.Prefix), cmp.Compare(a.Origin, b.Origin))
	})
	a.OriginTable = snapshot.NewOriginTable()
	a.OnChange = func(c rib.Change) {
		a.count(c, c.New, 1)
		a.count(c, c.Old, -1)
	}
	return a
}

func (a *announcementLog) count(c rib.Change, value rib.Value, routes int32) {
	if value == 0 {
		return
	}
	key := announcementKey{c.Row, a.Origin(value)}
	s, known := a.open[key]
	if !known {
		s.first, s.dumped = a.Now, a.FromRIB
	}
	s.routes += routes
	s.first, s.last, s.peak = min(s.first, a.Now), max(s.last, a.Now), max(s.peak, s.routes) // the files of two collectors overlap
	if a.open[key] = s; s.routes == 0 {
		delete(a.open, key)
		a.report(key, s, !c.SessionLost)
	}
}

func (a *announcementLog) report(key announcementKey, s span, ended bool) {
	if s.last < a.since || !ended && !a.all && (s.dumped || s.first < a.since) {
		return
	}
	row := Announcement{Prefix: a.Prefix(key.row), Origin: key.origin, Seconds: int(s.last - s.first), Routes: int(s.peak)}
	if !s.dumped {
		row.Start = s.first.Time()
	}
	if ended {
		row.End = s.last.Time()
	}
	a.longest.add(row)
}

func (l labeler) durationTable(ctx context.Context, source snapshot.Source, opts Options) (table, error) {
	a, err := snapshot.Replay(ctx, source, func() *announcementLog { return newAnnouncementLog(opts) })
	if err != nil {
		return table{}, err
	}
	for key, s := range a.open {
		s.last = max(s.last, a.Latest)
		a.report(key, s, false)
	}
	return newTable("Announcements", a.longest.best(),
		output.TextColumn("PREFIX", func(a Announcement) string { return a.Prefix.String() }),
		output.TextColumn("ORIGIN", func(a Announcement) string { return l.Label(a.Origin) }),
		output.TextColumn("START", func(a Announcement) string { return timeOr(a.Start, "earlier") }),
		output.TextColumn("END", func(a Announcement) string { return timeOr(a.End, "later") }),
		secondsColumn("SEEN FOR", func(a Announcement) int { return a.Seconds }),
		output.CountColumn("ROUTES", func(a Announcement) int { return a.Routes })), nil
}

func timeOr(t time.Time, unknown string) string {
	if t.IsZero() {
		return unknown
	}
	return phrase.Time(t)
}

// blackholeTable is durationTable for blackholed routes. Communities that the filter asks for say which those are.
func (l labeler) blackholeTable(ctx context.Context, source snapshot.Source, opts Options) (table, error) {
	if chosen := source.Import; len(opts.Filter.Communities.Wanted) == 0 {
		source.Import = func(e *mrt.Event) bool { return isBlackholed(e) && (chosen == nil || chosen(e)) }
	}
	return l.durationTable(ctx, source, opts)
}

// isBlackholed looks for BLACKHOLE (RFC 7999). Many networks use ASN:666 instead, but to
// others that means something else, so it counts only on a prefix too long to be routed.
func isBlackholed(e *mrt.Event) bool {
	if e.HasCommunity(bgp.Blackhole) {
		return true
	}
	longestRouted := [rib.Families]int{rib.IPv4: 24, rib.IPv6: 48}[rib.FamilyOf(e.Prefix)]
	return e.Prefix.Bits() > longestRouted && slices.ContainsFunc(e.Attrs().Communities, func(c bgp.Community) bool { return uint16(c) == 666 })
}
