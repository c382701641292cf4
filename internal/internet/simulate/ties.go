package simulate

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/internet"
)

// ties says how the route in question fares where an AS has another as good.
type ties uint8

const (
	byNeighbor ties = iota
	losesAll
	winsAll
)

// measure counts under each way of breaking ties, the ordinary one last.
func measure(of int, count func(ties) int) Share {
	lost, won := count(losesAll), count(winsAll)
	return newShare(count(byNeighbor), lost, won, of)
}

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
