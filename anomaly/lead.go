package anomaly

import (
	"cmp"
	"iter"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/rib"
)

const (
	maxLeads   = 4
	maxSamples = 48
)

// lead is the full record of a finding. An incident keeps one for its few most
// suspicious findings only, so that its size hardly matters.
type lead struct {
	evidence dossier // as of first sight
	before   []Sample
	during   []Sample
	timeline

	peers    peerSet
	audience int          // how many peers could have seen it
	answer   netip.Prefix // what a victim announced against it
	switched bool         // some peer left a known route for it
	bypassed bool         // some path does not go through a victim
	changed  bool         // the story is to be told
	oldPeer  bool         // some peer that is not new has seen it
}

// considerLead gives f a lead if its evidence is among its incident's strongest.
func (d *Detector) considerLead(f *finding, s *sighting, c charge) {
	g := f.incident
	if f.lead != nil {
		f.lead.evidence = c.evidence
		return
	}
	f.lead = &lead{evidence: c.evidence}
	g.leads = append(g.leads, f)
	if d.trimLeads(g); f.lead == nil {
		return
	}
	f.lead.audience = d.audience(f.row)
	rows := []rib.Row{f.row}
	if c.space.prefix.IsValid() && c.space.row != f.row {
		rows = append(rows, c.space.row)
	}
	for _, row := range rows {
		for peer, r := range d.routesBefore(s, row) {
			if row != f.row && f.test != byHops || !d.claims(f, r) {
				f.lead.before = d.sample(f.lead.before, row, peer, r.path)
			}
		}
		d.startTracing(f, row)
	}
}

// trimLeads keeps the strongest leads and, of equals, the earliest.
func (d *Detector) trimLeads(g *group) {
	for len(g.leads) > maxLeads {
		d.dropLead(slices.MinFunc(g.leads, func(a, b *finding) int {
			return cmp.Or(a.lead.evidence.score()-b.lead.evidence.score(), byNumber(b, a))
		}))
	}
}

func (d *Detector) dropLead(f *finding) {
	if f.lead == nil {
		return
	}
	d.stopTracing(f)
	f.incident.leads = slices.DeleteFunc(f.incident.leads, func(other *finding) bool { return other == f })
	f.lead = nil
	d.touch(f.row)
}

// routesBefore yields a row's routes as they were before s came.
func (d *Detector) routesBefore(s *sighting, row rib.Row) iter.Seq2[rib.PeerID, *route] {
	return func(yield func(rib.PeerID, *route) bool) {
		replaced := row == s.row && s.replaces != 0
		if replaced && !yield(s.peer, d.peek(s.replaces)) {
			return
		}
		for _, e := range d.table.Entries(row) {
			if peer := d.table.PeerOf(e.Source()); (!replaced || peer != s.peer) && !yield(peer, d.peek(e.Value)) {
				return
			}
		}
	}
}

func (d *Detector) sample(samples []Sample, row rib.Row, id rib.PeerID, path bgp.Path) []Sample {
	if len(samples) >= maxSamples {
		return samples
	}
	peer := d.table.Peer(id)
	return append(samples, Sample{Prefix: d.table.Prefix(row), PeerIP: peer.Addr, PeerASN: peer.ASN, Path: path.Clone()})
}

func (d *Detector) witnessLead(f *finding, peer rib.PeerID, r *route, replaced rib.Value) {
	l := f.lead
	if l.peers.add(peer) {
		l.during, l.changed = d.sample(l.during, f.row, peer, r.path), true
	}
	l.oldPeer = l.oldPeer || !d.peers[peer].isNew(d.now)
	l.bypassed = l.bypassed || !slices.ContainsFunc(f.victims, r.path.Contains)
	// This comes last, since r may be what peek overwrites.
	l.switched = l.switched || replaced != 0 && !d.claims(f, d.peek(replaced))
}

// witnessRival takes back the evidence that a more-specific comes only through
// the suspect, if its owner turns out to have announced it elsewhere at the same time.
func (d *Detector) witnessRival(f *finding, r *route) {
	if l := f.lead; l.evidence.has(freshSpecific) && d.now.since(f.first) < convergenceSpan && !r.path.Contains(f.incident.suspect) {
		l.evidence = slices.DeleteFunc(slices.Clone(l.evidence), func(e Evidence) bool { return e.Name == freshSpecific.name })
		d.changed(f)
	}
}

// recordAnswer notes that a victim of f has announced s, which is f's prefix or a part of it.
func (d *Detector) recordAnswer(f *finding, s *sighting) {
	if s.prefix.Bits() > f.lead.answer.Bits() {
		f.lead.answer = s.prefix
	}
	d.startTracing(f, s.row)
	d.changed(f)
}
