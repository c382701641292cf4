package detectors

import (
	"fmt"
	"maps"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// darkShare says that a prefix has gone dark once fewer than one in so many of its usual peers have it: some keep stale routes.
const darkShare = 8

// Visibility finds the outages of the prefixes that the watchlist wants visible.
type Visibility struct {
	Reach map[rib.Row][]*Reach
	view  *View
}

// Reach counts the peers that reach a watched prefix, or reach it through one upstream.
type Reach struct {
	Upstream bgp.ASN // 0 for any
	Usual    int     // the most peers at once, less those whose sessions have gone since
	EverSeen bool
	rule     *watch.Rule // nil if this run's watchlist does not ask for it
}

// Match returns the match of an outage.
func (r *Reach) Match() finding.Match {
	return finding.Match{By: finding.ByAbsence, Hops: finding.Hops{r.Upstream}}
}

// isLost reports whether so few peers are left that it is an outage.
func (r *Reach) isLost(peers int) bool {
	if r.Upstream != 0 {
		return peers == 0 && r.Usual > 0 // peers move between upstreams freely
	}
	return 2*peers < r.Usual
}

// isBack is stricter than the opposite of isLost, so that an outage does not flutter at the border.
func (r *Reach) isBack(peers int) bool { return peers > 0 && (r.Upstream != 0 || 4*peers >= 3*r.Usual) }

// Outage is a loss of visibility that begins, widens or is over.
type Outage struct {
	Change      *Change
	Finding     finding.Finding
	Total, Over bool
}

// NewVisibility returns a detector that counts nothing yet.
func NewVisibility(view *View) *Visibility {
	return &Visibility{Reach: map[rib.Row][]*Reach{}, view: view}
}

// Start begins to count all that the watchlist wants visible.
func (v *Visibility) Start() {
	for rule := range v.view.Refs.Watch.Visible() {
		row := v.view.Table.Row(rule.Prefix)
		v.view.Table.Mark(row, routes.Counted, true)
		for _, upstream := range append([]bgp.ASN{0}, rule.RequiredUpstreams...) {
			i := slices.IndexFunc(v.Reach[row], func(r *Reach) bool { return r.Upstream == upstream })
			if i < 0 {
				i, v.Reach[row] = len(v.Reach[row]), append(v.Reach[row], &Reach{Upstream: upstream})
			}
			v.Reach[row][i].rule = rule
			v.recount(row, v.Reach[row][i])
		}
	}
}

// StopUnwatched stops the counts that the watchlist no longer asks for, and tells stopped of each.
func (v *Visibility) StopUnwatched(stopped func(rib.Row, finding.Match)) {
	for _, row := range slices.Sorted(maps.Keys(v.Reach)) {
		for _, r := range v.Reach[row] {
			if r.rule == nil {
				stopped(row, r.Match())
			}
		}
		if v.Reach[row] = slices.DeleteFunc(v.Reach[row], func(r *Reach) bool { return r.rule == nil }); len(v.Reach[row]) == 0 {
			delete(v.Reach, row)
			v.view.Table.Mark(row, routes.Counted, false)
		}
		v.view.Table.Touch(row)
	}
}

// Accept makes what is left after an outage the usual.
func (v *Visibility) Accept(row rib.Row, outage finding.Match) {
	for _, r := range v.Reach[row] {
		if r.Match() == outage {
			r.Usual, r.EverSeen = v.count(row, r), true
		}
	}
}

func (v *Visibility) count(row rib.Row, r *Reach) int {
	return v.view.Table.CountPeers(row, func(value rib.Value) bool {
		return r.Upstream == 0 || slices.Contains(v.view.Table.Peek(value).Hops, r.Upstream)
	})
}

func (v *Visibility) recount(row rib.Row, r *Reach) (peers int) {
	if peers = v.count(row, r); peers > r.Usual {
		r.Usual, r.EverSeen = peers, true
		v.view.Table.Touch(row)
	}
	return peers
}

// Follow returns the outages that a change begins, widens or ends. isOpen says which of its row's go on.
func (v *Visibility) Follow(c rib.Change, isOpen func(finding.Match) bool) (outages []Outage) {
	table := v.view.Table
	for _, r := range v.Reach[c.Row] {
		peers, open := v.recount(c.Row, r), isOpen(r.Match())
		lostOne := c.Old != 0 && (r.Upstream == 0 && c.New == 0 || slices.Contains(table.Peek(c.Old).Hops, r.Upstream))
		switch {
		case open && r.isBack(peers):
			outages = append(outages, Outage{Finding: finding.Finding{Match: r.Match()}, Over: true})
		case !lostOne || open && c.SessionLost:
		case c.SessionLost:
			r.Usual = max(r.Usual-1, peers)
			table.Touch(c.Row)
		case open || r.isLost(peers) && v.sawEnough(c.Row) && r.rule != nil && !table.Learning:
			outages = append(outages, v.outage(c, r, peers))
		}
	}
	return outages
}

// sawEnough reports whether the routes in the table are most of those that exist.
// Without a RIB, one peer may withdraw a prefix that all the silent ones still have.
func (v *Visibility) sawEnough(row rib.Row) bool {
	return v.view.Table.HasRIBFor(row) || 2*v.Reach[row][0].Usual >= v.view.Table.Audience(row)
}

// NeverSeen returns the watched prefixes and upstreams that no RIB has shown, now that one has dumped these families.
func (v *Visibility) NeverSeen(dumped [rib.Families]bool) (outages []Outage) {
	table := v.view.Table
	for rule := range v.view.Refs.Watch.Visible() {
		row := table.Row(rule.Prefix)
		for _, r := range v.Reach[row] {
			if (r.Upstream == 0 || len(table.Entries(row)) > 0) && dumped[table.Family(row)] && !r.EverSeen && r.rule != nil && !table.Learning {
				outages = append(outages, v.outage(rib.Change{Row: row}, r, 0))
			}
		}
	}
	return outages
}

func (v *Visibility) outage(c rib.Change, r *Reach, peers int) Outage {
	prefix := v.view.Table.Prefix(c.Row)
	f := finding.Finding{Kind: finding.VisibilityLoss, Match: r.Match(), Space: baseline.Space{Row: c.Row, Prefix: prefix}, Watched: true, Harmless: true, Peak: r.Usual - peers}
	if r.rule != nil {
		f.Space.Owners = slices.Sorted(slices.Values(r.rule.ASNs))
	}
	switch {
	case r.Upstream != 0:
		f.Facts.Add(fact.LostVisibility, "No peer reaches %v through its required upstream %v.", prefix, r.Upstream)
	case r.EverSeen:
		f.Facts.Add(fact.LostVisibility, "Most of the %d peers that had a route to %v have withdrawn it.", r.Usual, prefix)
	default:
		f.Facts.Add(fact.LostVisibility, "No peer has a route to %v.", prefix)
	}
	update := routes.Update{Route: &routes.Route{}, Row: c.Row, Prefix: prefix, Peer: c.Peer, Replaces: c.Old}
	return Outage{Change: &Change{View: v.view, Update: update, Verdict: watch.Verdict{Rule: r.rule}}, Finding: f, Total: r.Upstream == 0 && r.EverSeen && peers*darkShare < r.Usual}
}

// Explain returns a sentence, after a space, for each count of a row.
func (v *Visibility) Explain(row rib.Row) (text string) {
	for _, r := range v.Reach[row] {
		if r.Upstream != 0 {
			text += fmt.Sprintf(" %s reach it through %v; it is a loss when none does.", phrase.Plural(v.count(row, r), "peer"), r.Upstream)
		} else {
			text += fmt.Sprintf(" %d of the usual %d peers have it; it is a loss when fewer than half do at one time.", v.count(row, r), r.Usual)
		}
	}
	return text
}
