package anomaly

import (
	"maps"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// vigil keeps count of the peers that reach a watched prefix, or reach it through one upstream.
type vigil struct {
	upstream bgp.ASN // 0 for any
	usual    int     // the most peers at once, less those whose sessions have gone since
	everSeen bool
	rule     *watch.Rule // nil if this run's watchlist does not ask for the vigil
}

func (v *vigil) claim() claim { return claim{test: byAbsence, hops: hopRun{v.upstream}} }

// isLost reports whether so few peers are left that it is an outage.
func (v *vigil) isLost(peers int) bool {
	if v.upstream != 0 {
		return peers == 0 && v.usual > 0 // peers move between upstreams freely
	}
	return 2*peers < v.usual
}

// isBack is stricter than the opposite of isLost, so that an outage does not flutter at the border.
func (v *vigil) isBack(peers int) bool { return peers > 0 && (v.upstream != 0 || 4*peers >= 3*v.usual) }

// postVigils starts a vigil for everything that the watchlist wants visible.
func (d *Detector) postVigils() {
	for rule := range d.refs.watch.Visible() {
		row := d.row(rule.Prefix)
		d.rows[row].flags |= rowFollowed
		for _, upstream := range append([]bgp.ASN{0}, rule.RequiredUpstreams...) {
			i := slices.IndexFunc(d.vigils[row], func(v *vigil) bool { return v.upstream == upstream })
			if i < 0 {
				i = len(d.vigils[row])
				d.vigils[row] = append(d.vigils[row], &vigil{upstream: upstream})
			}
			v := d.vigils[row][i]
			v.rule = rule
			d.raiseUsual(row, v, d.peersReaching(row, upstream))
		}
	}
}

// dismissVigils ends the vigils that the watchlist no longer asks for, and their outages.
func (d *Detector) dismissVigils() {
	for _, row := range slices.Sorted(maps.Keys(d.vigils)) {
		vigils := d.vigils[row]
		for _, v := range vigils {
			if f := d.findingOf(row, v.claim()); v.rule == nil && f != nil {
				d.settle(f, vouched)
			}
		}
		if d.vigils[row] = slices.DeleteFunc(vigils, func(v *vigil) bool { return v.rule == nil }); len(d.vigils[row]) == 0 {
			delete(d.vigils, row)
		}
		d.unfollow(row)
		d.touch(row)
	}
}

func (d *Detector) raiseUsual(row rib.Row, v *vigil, peers int) {
	if peers > v.usual {
		v.usual, v.everSeen = peers, true
		d.touch(row)
	}
}

func (d *Detector) peersReaching(row rib.Row, upstream bgp.ASN) int {
	var peers peerSet
	for _, e := range d.table.Entries(row) {
		if upstream == 0 || slices.Contains(d.peek(e.Value).hops, upstream) {
			peers.add(d.table.PeerOf(e.Source()))
		}
	}
	return peers.len()
}

func (d *Detector) keepVigils(c rib.Change) {
	for _, v := range d.vigils[c.Row] {
		peers := d.peersReaching(c.Row, v.upstream)
		d.raiseUsual(c.Row, v, peers)
		f := d.findingOf(c.Row, v.claim())
		lostOne := c.Old != 0 && (v.upstream == 0 && c.New == 0 || slices.Contains(d.peek(c.Old).hops, v.upstream))
		switch {
		case f != nil && f.carriers > 0:
			if v.isBack(peers) {
				d.setCarriers(f, 0)
			} else if lostOne && !c.SessionLost {
				d.widenLoss(f, v, peers)
			}
		case lostOne && c.SessionLost:
			v.usual = max(v.usual-1, peers)
			d.touch(c.Row)
		case lostOne && v.isLost(peers) && d.sawEnough(c.Row):
			d.raiseLoss(c, v, peers)
		}
	}
}

// sawEnough reports whether the routes in the table are most of those that exist.
// Without a RIB, one peer may withdraw a prefix that all the silent ones still have.
func (d *Detector) sawEnough(row rib.Row) bool {
	return d.hasRIB(row) || 2*d.vigils[row][0].usual >= d.audience(row)
}

func (d *Detector) raiseLoss(change rib.Change, v *vigil, peers int) {
	if v.rule == nil || d.learning {
		return
	}
	if f := d.findingOf(change.Row, v.claim()); f != nil {
		d.setCarriers(f, 1)
		d.widenLoss(f, v, peers)
		return
	}
	s := sighting{route: &route{}, row: change.Row, prefix: v.rule.Prefix, peer: change.Peer, replaces: change.Old, verdict: watch.Verdict{Rule: v.rule}}
	c := charge{kind: VisibilityLoss, claim: v.claim(), watchedOnly: true, harmless: true, peak: v.usual - peers}
	c.space = estate{s.row, s.prefix, slices.Sorted(slices.Values(v.rule.ASNs))}
	switch {
	case v.upstream != 0:
		c.evidence.add(lostVisibility, "No peer reaches %v through its required upstream %v.", s.prefix, v.upstream)
	case v.everSeen:
		c.evidence.add(lostVisibility, "Most of the %d peers that had a route to %v have withdrawn it.", v.usual, s.prefix)
	default:
		c.evidence.add(lostVisibility, "No peer has a route to %v.", s.prefix)
	}
	d.raise(&s, c)
	d.widenLoss(d.findingOf(s.row, c.claim), v, peers)
}

func (d *Detector) widenLoss(f *finding, v *vigil, peers int) {
	f.peak, f.last = max(f.peak, v.usual-peers), max(f.last, d.now)
	if f.lead != nil && v.upstream == 0 && v.everSeen && peers == 0 && !f.lead.evidence.has(totalLoss) {
		f.lead.evidence.add(totalLoss, "No peer had a route left.")
	}
	d.changed(f)
}

// findAbsent raises the watched prefixes and upstreams that a whole RIB has never shown.
func (d *Detector) findAbsent(dumped [rib.Families]bool) {
	for rule := range d.refs.watch.Visible() {
		row := d.row(rule.Prefix)
		for _, v := range d.vigils[row] {
			wanted := v.upstream == 0 || len(d.table.Entries(row)) > 0
			if wanted && dumped[d.table.Family(row)] && !v.everSeen && d.findingOf(row, v.claim()) == nil {
				d.raiseLoss(rib.Change{Row: row}, v, 0)
			}
		}
	}
}
