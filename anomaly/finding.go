package anomaly

import (
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// claim says which routes of a prefix a finding is about.
type claim struct {
	test claimTest
	originator
	hops hopRun
}

// claimTest is how a claim is matched. The numbers are saved.
type claimTest uint8

const (
	byOriginator claimTest = iota
	byHops                 // the path crosses them in a row
	byInvalidity           // as byOriginator, while it is RPKI-invalid
	byRule                 // the watchlist blames the first of hops
	byAbsence              // no route: the finding is that those through the first of hops are gone
)

// hopRun is up to three ASes, ended by a 0.
type hopRun [3]bgp.ASN

func throughHops(asns ...bgp.ASN) claim {
	c := claim{test: byHops}
	copy(c.hops[:], asns)
	return c
}

func (run hopRun) within(hops []bgp.ASN) bool {
	wanted := run[:]
	if run[2] == 0 {
		wanted = run[:2]
	}
	for i := range len(hops) - len(wanted) + 1 {
		if slices.Equal(hops[i:i+len(wanted)], wanted) {
			return true
		}
	}
	return false
}

// charge is what a detector has against a route.
type charge struct {
	kind    Kind
	suspect bgp.ASN
	claim
	space    estate // of the victims
	evidence dossier
	// harmless says that nobody else's traffic is taken.
	harmless bool
	// watchedOnly says that the charge comes from the watchlist, and so holds even for a standing route.
	watchedOnly bool
	// routine says that this may have been going on all along, and so adds nothing to the size of an event.
	routine bool
	// since and peak describe routes that are no longer in the table.
	since instant
	peak  int
}

// finding is one prefix's part in an incident.
type finding struct {
	incident *group
	number   int // in order of raising
	row      rib.Row
	claim
	shown       bgp.ASN      // the origin to report
	cover       netip.Prefix // the victims' prefix
	victims     []bgp.ASN
	first, last instant
	carriers    int  // routes in the table that the claim matches
	peak        int  // peers, where they are not known one by one
	settled     bool // it has become normal, or was accepted
	routine     bool // as in its charge
	lead        *lead
	dirty       bool // to be told
}

func (d *Detector) claims(f *finding, r *route) bool {
	switch {
	case f.settled:
		return false
	case f.test == byOriginator:
		return r.originator == f.originator
	case f.test == byHops:
		return f.hops.within(r.hops)
	// A run without the file that raised a finding must neither end nor reopen it.
	case f.test == byInvalidity && d.refs.rpki == nil:
		return f.carriers > 0 && r.originator == f.originator
	case f.test == byRule && d.refs.watch == nil:
		return f.carriers > 0 && r.path.Contains(f.hops[0])
	case f.test == byInvalidity:
		return r.originator == f.originator && d.refs.rpki.ValidateOrigin(d.table.Prefix(f.row), r.origin) == rpki.Invalid
	case f.test == byRule:
		verdict := d.refs.watch.Judge(d.table.Prefix(f.row), r.path)
		return verdict.Violation() && verdict.Suspect == f.hops[0]
	}
	return false
}

// findingOf returns the row's finding of a claim, or nil. One that is settled can never speak again, and does not count.
func (d *Detector) findingOf(row rib.Row, c claim) *finding {
	if d.rows[row].flags&rowFollowed != 0 {
		for _, f := range d.findings[row] {
			if f.claim == c && !f.settled {
				return f
			}
		}
	}
	return nil
}

func (d *Detector) hasOriginFinding(row rib.Row, o originator) bool {
	return d.findingOf(row, claim{originator: o}) != nil
}

func (d *Detector) isUnderFinding(s *sighting) bool {
	return slices.ContainsFunc(d.findings[s.row], func(f *finding) bool { return d.claims(f, s.route) })
}

// raiseOnce raises the charge that accuse makes, unless the claim has been raised already.
func (d *Detector) raiseOnce(s *sighting, about claim, accuse func() charge) {
	f := d.findingOf(s.row, about)
	if f == nil {
		c := accuse()
		c.claim = about
		d.raise(s, c)
	} else if s.verdict.Violation() && f.incident.addRule(s.verdict.Rule) {
		// The finding is older than the rule.
		c := accuse()
		d.weighWatch(s, &c)
		d.considerLead(f, s, c)
		d.changed(f)
	}
}

// raise makes a finding of a charge, unless s only shows what its peer has long had, or an operator has accepted it.
func (d *Detector) raise(s *sighting, c charge) bool {
	if !c.watchedOnly && c.since == 0 && d.isCatchingUp(s) {
		return false
	}
	if (c.test == byHops || c.test == byRule) && d.trusts(pardon(c.suspect, s.origin)) {
		return false
	}
	d.weighGap(s, &c)
	d.raised++
	f := &finding{
		number: d.raised, row: s.row, claim: c.claim, shown: s.origin, cover: c.space.prefix,
		first: d.now, last: d.now, peak: c.peak, routine: c.routine,
	}
	if !c.harmless || c.kind == VisibilityLoss {
		f.victims = slices.DeleteFunc(slices.Clone(c.space.owners), func(asn bgp.ASN) bool { return asn == c.suspect })
	}
	if p := d.pair(s.pair); c.since != 0 {
		f.first = c.since
	} else if c.test == byOriginator && d.now.since(p.last) < transferSpan && p.routes > 0 {
		f.first = min(f.first, p.last) // a peer that was catching up had it first
	}
	d.weighWatch(s, &c)
	d.file(f, c)
	f.incident.addRule(s.verdict.Rule)
	d.considerLead(f, s, c)
	d.gatherCarriers(f, s)
	d.changed(f)
	return true
}

// weighGap allows for a dump that comes long after its peer's last word, and shows weeks of changes as one moment's.
func (d *Detector) weighGap(s *sighting, c *charge) {
	if !d.fromRIB || c.watchedOnly || d.peers[s.peer].floor == 0 {
		return
	}
	if gap := d.now.since(d.peers[s.peer].floor); gap >= probationSpan {
		c.routine = true
		c.evidence.add(longGap, "The data has a gap of %s before it, so the route may have stood for long.", phrase.Duration(gap.duration()))
	}
}

func (d *Detector) weighWatch(s *sighting, c *charge) {
	if rule := s.verdict.Rule; rule != nil && !c.evidence.has(watchedStranger) && (c.watchedOnly || rule.Prefix.IsValid()) {
		// Loss is certain to be worth a notice only once it is more than a first RIB's gap.
		if c.kind != VisibilityLoss || c.peak > 0 || c.hops[0] != 0 {
			c.evidence.add(watched, "The watchlist covers %s.", rule.Subject())
		}
	}
}

// gatherCarriers counts a new finding's routes in the table.
func (d *Detector) gatherCarriers(f *finding, s *sighting) {
	if f.test == byAbsence {
		d.setCarriers(f, 1)
		return
	}
	carriers := 0
	for _, e := range d.table.Entries(f.row) {
		if r := d.peek(e.Value); d.claims(f, r) {
			carriers++
			d.witness(f, d.table.PeerOf(e.Source()), r, 0)
		}
	}
	d.witness(f, s.peer, s.route, s.replaces)
	d.setCarriers(f, carriers)
	d.traceTimelines(f.row)
}

// followFindings tells a row's findings of a change.
func (d *Detector) followFindings(c rib.Change) {
	for _, f := range d.findings[c.Row] {
		carriers := f.carriers
		if c.Old != 0 && !f.settled && d.claimsValue(f, d.originatorOf(c.Old), c.Old) {
			carriers--
		}
		if c.New != 0 {
			if r := d.peek(c.New); d.claims(f, r) {
				carriers++
				d.witness(f, c.Peer, r, c.Old)
			} else if f.lead != nil {
				d.witnessRival(f, r)
			}
		}
		d.setCarriers(f, carriers)
	}
}

// recountFindings counts a row's carriers anew, for when what a claim means may have changed.
func (d *Detector) recountFindings(row rib.Row) {
	for _, f := range d.findings[row] {
		if f.test != byAbsence {
			d.setCarriers(f, d.countCarriers(f))
		}
	}
}

func (d *Detector) countCarriers(f *finding) (n int) {
	for _, e := range d.table.Entries(f.row) {
		if d.claims(f, d.peek(e.Value)) {
			n++
		}
	}
	return n
}

func (d *Detector) setCarriers(f *finding, n int) {
	if was := f.carriers; was != n {
		f.carriers = n
		if was == 0 || n == 0 {
			f.last = max(f.last, d.now)
			d.changed(f)
		}
	}
}

// witness records that a peer announced r, a route of f, in place of the value replaced.
func (d *Detector) witness(f *finding, peer rib.PeerID, r *route, replaced rib.Value) {
	// A large leak is announced over and over; telling each time would cost more than it says.
	if newPeer := f.incident.peers.add(peer); !newPeer && f.test == byHops && f.lead == nil && !d.late {
		return
	}
	f.first, f.last = min(f.first, d.now), max(f.last, d.now)
	if f.lead != nil {
		d.witnessLead(f, peer, r, replaced)
	}
	d.changed(f)
}

func (d *Detector) changed(f *finding) {
	f.dirty, f.incident.dirty = true, true
	d.touch(f.row)
}
