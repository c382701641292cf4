// Package simulate answers what-if questions about the Internet: hijacks,
// leaks, outages and anycast. Each is a value with a Run method, which takes an
// [internet.Model] and may be called from many goroutines at once.
package simulate

import (
	"fmt"
	"slices"

	"github.com/bgpscope/bgpscope/internal/internet"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Share is a number of ASes out of all that count. Many ASes hear two equally
// good routes, and nobody outside knows which they pick, so Min and Max give
// the number if the route in question loses every such tie and wins every one.
type Share struct {
	Count, Min, Max int
	Of              int
}

// Fractions returns Count, Min and Max as parts of 1.
func (s Share) Fractions() (share, low, high float64) {
	of := float64(max(s.Of, 1))
	return float64(s.Count) / of, float64(s.Min) / of, float64(s.Max) / of
}

// Percent returns "41.2%".
func (s Share) Percent() string { return phrase.Percent(s.Count, s.Of) }

// Range returns "15.0% to 60.3%".
func (s Share) Range() string {
	return phrase.Percent(s.Min, s.Of) + " to " + phrase.Percent(s.Max, s.Of)
}

// String returns "412 of 1,000 ASes (41.2%; 15.0% to 60.3% between losing and winning every tie)".
func (s Share) String() string {
	spread := s.Range() + " between losing and winning every tie"
	if s.Min == s.Max {
		spread = "no tie changes that"
	}
	return fmt.Sprintf("%s of %s (%s; %s)", phrase.Count(s.Count), phrase.Plural(s.Of, "AS"), s.Percent(), spread)
}

// ties says how the route in question fares where an AS has another as good.
type ties uint8

const (
	byNeighbor ties = iota
	losesAll
	winsAll
)

// With filters in play a won tie can cost an AS further on, so the order of the three is not certain.
func newShare(count, lost, won, of int) Share {
	return Share{Count: count, Min: min(count, lost, won), Max: max(count, lost, won), Of: of}
}

func newTables(m internet.Model, prefixes int) internet.Tables {
	tables := make(internet.Tables, prefixes)
	for i := range tables {
		tables[i] = m.NewRoutes()
	}
	return tables
}

// propagateFor fills the tables, with ties going for or against the routes that
// bring packets to the subject. Those of a covering prefix count too: they
// steer packets into an AS that has a more specific route, or past it.
func propagateFor(tables internet.Tables, prefixes [][]internet.Announcement, isSubject func(internet.Delivery) bool, t ties) {
	loses := func(at internet.Delivery) bool { return t != byNeighbor && isSubject(at) == (t == losesAll) }
	for i, routes := range tables {
		announcements := slices.Clone(prefixes[i])
		for source := range announcements {
			announcements[source].LosesTies = loses(internet.Delivery{Table: i, Source: source})
		}
		if routes.LosesTiesFrom = nil; i > 0 && t != byNeighbor {
			routes.LosesTiesFrom = func(n internet.Node) (bool, bool) {
				at, delivered := tables[:i].Deliver(n)
				return loses(at), delivered
			}
		}
		routes.Propagate(announcements...)
	}
}
