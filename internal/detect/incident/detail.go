package incident

import (
	"cmp"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/detect/score"
	"github.com/bgpscope/bgpscope/internal/rib"
)

const (
	maxDetails = 4
	maxSamples = 48
)

// Sample is one peer's path.
type Sample struct {
	Prefix  netip.Prefix
	PeerIP  netip.Addr
	PeerASN bgp.ASN
	Path    bgp.Path
}

// Detail is the full record of a part. An incident keeps one for its few most
// suspicious parts only, so that its size hardly matters.
type Detail struct {
	Facts          fact.List // as of first sight
	Before, During []Sample
	Timeline

	Peers     routes.PeerSet
	Audience  int          // how many peers could have seen it
	Witnesses int          // peers that are known not to have had it before
	Lured     int          // peers that left a known route for it, and got a path no longer than that
	Answer    netip.Prefix // what a victim announced against it
	Switched  bool         // some peer left a known route for it
	Bypassed  bool         // some path does not go through a victim
	Recovered bool         // the facts are those last reported, and they and the story are final
	changed   bool         // the story is to be reported
}

// Restate gives p the facts of f, and a detail if they are among its incident's strongest.
func (t *Tracker) Restate(p *Part, u *routes.Update, f finding.Finding) {
	t.changed(p)
	defer t.relist(p)
	if p.Detail != nil {
		p.Detail.Facts = f.Facts
		return
	}
	p.Detail, p.Group.detailed = &Detail{Facts: f.Facts}, append(p.Group.detailed, p)
	if t.trimDetails(p.Group); p.Detail == nil {
		return
	}
	p.Detail.Audience = t.table.Audience(p.Row)
	rows := []rib.Row{p.Row}
	if f.Space.Prefix.IsValid() && f.Space.Row != p.Row {
		rows = append(rows, f.Space.Row)
	}
	for _, row := range rows {
		for peer, r := range t.table.RoutesBefore(u, row) {
			if row != p.Row && p.By != finding.ByHops || !t.Matches(p, r) {
				p.Detail.Before = addSample(p.Detail.Before, t.table.Prefix(row), t.table.Peer(peer), r.Path)
			}
		}
		t.startTracing(p, row)
	}
}

// trimDetails keeps the strongest details and, of equals, the earliest.
func (t *Tracker) trimDetails(g *Group) {
	for len(g.detailed) > maxDetails {
		t.dropDetail(slices.MinFunc(g.detailed, func(a, b *Part) int {
			return cmp.Or(score.Of(a.Detail.Facts)-score.Of(b.Detail.Facts), byNumber(b, a))
		}))
	}
}

func (t *Tracker) dropDetail(p *Part) {
	if p.Detail == nil {
		return
	}
	for _, prefix := range p.Detail.Prefixes {
		t.removeTimeline(t.table.Row(prefix), p)
	}
	p.Detail, p.Group.detailed = nil, slices.DeleteFunc(p.Group.detailed, func(other *Part) bool { return other == p })
	t.table.Touch(p.Row)
}

func addSample(samples []Sample, prefix netip.Prefix, peer bgp.Peer, path bgp.Path) []Sample {
	if len(samples) >= maxSamples {
		return samples
	}
	return append(samples, Sample{Prefix: prefix, PeerIP: peer.Addr, PeerASN: peer.ASN, Path: path.Clone()})
}

func (t *Tracker) recordDetail(p *Part, peer rib.PeerID, r *routes.Route, replaced rib.Value) {
	d := p.Detail
	isNew, length := d.Peers.Add(t.table.Router(peer)), r.Path.Len()
	if isNew {
		d.During, d.changed = addSample(d.During, t.table.Prefix(p.Row), t.table.Peer(peer), r.Path), true
	}
	d.Bypassed = d.Bypassed || !slices.ContainsFunc(p.Victims, r.Path.Contains)
	var switched, lured bool
	if replaced != 0 { // this comes last, since r may be what Peek overwrites
		old := t.table.Peek(replaced)
		switched = !t.Matches(p, old)
		lured = switched && length <= old.Path.Len()
	}
	d.Switched = d.Switched || switched
	if isNew && (switched || !t.table.IsNew(peer) && t.table.IsWellHeard(peer, p.Row)) {
		d.Witnesses++
	}
	if isNew && lured {
		d.Lured++
	}
}

// recordRival takes back the fact that a more-specific comes only through
// the suspect, if its owner turns out to have announced it elsewhere at the same time.
func (t *Tracker) recordRival(p *Part, r *routes.Route) {
	if d := p.Detail; d.Facts.Has(fact.FreshMoreSpecific) && t.table.Now.Since(p.First) < convergenceSpan && !r.Path.Contains(p.Group.Suspect) {
		d.Facts = slices.DeleteFunc(slices.Clone(d.Facts), func(f fact.Fact) bool { return f.Kind == fact.FreshMoreSpecific })
		t.changed(p)
	}
}

// IsAnswer reports whether u's addresses are being taken from its holder just now.
func (t *Tracker) IsAnswer(u *routes.Update) bool {
	for row := range t.table.Covering(u.Prefix) {
		for p := range t.Parts(row) {
			if p.isOpen() && p.By != finding.ByAbsence && slices.Contains(p.Victims, u.Holder) {
				return true
			}
		}
	}
	return false
}

// RecordAnswer credits the parts that u, an owner's new announcement, fights back against.
func (t *Tracker) RecordAnswer(u *routes.Update) {
	for row := range t.table.Covering(u.Prefix) {
		for p := range t.Parts(row) {
			sameDump := t.table.FromRIB && p.First >= t.table.DumpStart // it does not say which came first
			tooSoon := t.table.Now.Since(p.First) < convergenceSpan     // for a reaction: both routes came to light together
			if p.Detail == nil || !p.isOpen() || p.By != finding.ByOriginator || sameDump || tooSoon || !slices.Contains(p.Victims, u.Holder) {
				continue
			}
			if u.Prefix.Bits() > p.Detail.Answer.Bits() {
				p.Detail.Answer = u.Prefix
			}
			t.startTracing(p, u.Row)
			t.changed(p)
		}
	}
}
