package anomaly

import (
	"net/netip"

	"github.com/bgpscope/bgpscope/internal/refdata/watch"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// sighting is one route under judgement.
type sighting struct {
	*route
	row      rib.Row
	prefix   netip.Prefix
	peer     rib.PeerID
	pair     pairID
	replaces rib.Value // the peer's route before this one, or 0
	trusted  bool      // it is part of a baseline
	verdict  watch.Verdict
}

// sight returns the sighting of d.current, which change c brought. It is valid until the next.
func (d *Detector) sight(c rib.Change, pair pairID) *sighting {
	s := &d.sighted
	*s = sighting{route: &d.current, row: c.Row, prefix: d.table.Prefix(c.Row), peer: c.Peer, pair: pair, replaces: c.Old}
	s.trusted = d.learning || d.inFirstRIB(s)
	if !d.learning && (d.rows[c.Row].flags&rowWatched != 0 || d.crossesWatchedAS(s.route)) {
		s.verdict = d.refs.watch.Judge(s.prefix, s.path)
	}
	return s
}

// firstRIBWindow lets every collector's first dump count as the baseline, though they are not taken at once.
const firstRIBWindow = 2 * hour

// inFirstRIB reports whether s is part of the first table ever seen of its family.
// A route that replaces one from the updates is a change all the same.
func (d *Detector) inFirstRIB(s *sighting) bool {
	family := d.table.Family(s.row)
	first := d.firstRIB[family]
	return d.fromRIB && s.replaces == 0 && !d.peers[s.peer].hasRIB[family] && (first == 0 || d.now.since(first) < firstRIBWindow) && !d.wasInPartialRIB(s)
}

// judge raises whatever is wrong with s. It reports whether the path would be
// unremarkable for any other prefix too, and need not be looked at again.
func (d *Detector) judge(s *sighting) (unremarkablePath bool) {
	if breaksOriginRule(s) {
		d.raiseViolation(s)
	}
	if d.pair(s.pair).standing == unjudged {
		d.judgeOrigin(s)
		d.judgeByRPKI(s)
	}
	if s.verdict.Violation() && !breaksOriginRule(s) {
		d.raiseViolation(s) // only now is it known whether this is a new more-specific
	}
	return d.judgePath(s) && !d.crossesWatchedAS(s.route)
}

// searchLate judges an announcement, in d.value, that later ones have overtaken.
func (d *Detector) searchLate(row rib.Row, peer rib.PeerID) {
	d.current.decode(d.value)
	s := d.sight(rib.Change{Row: row, Peer: peer}, d.recall(row, d.current.originator))
	if p := d.pair(s.pair); s.trusted && p.standing == firstSight {
		p.standing = inBaseline
	}
	for _, f := range d.findings[row] {
		if d.claims(f, s.route) {
			d.witness(f, peer, s.route, 0)
		}
	}
	d.judge(s)
}

// withdrawLate gives the findings that the table no longer holds their true end.
func (d *Detector) withdrawLate(row rib.Row, peer rib.PeerID) {
	for _, f := range d.findings[row] {
		if f.carriers == 0 && f.last < d.now && f.incident.peers.has(peer) {
			f.last = d.now
			d.changed(f)
		}
	}
}
