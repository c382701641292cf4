package anomaly

import (
	"net/netip"

	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/internal/rib/codec"
)

// Each function here both writes and reads the fields of a saved record; see state.go.

func (d *Detector) codeHead(c *codec.Codec) {
	codeInstants(c, &d.latest, &d.previousCommit, &d.lastReview, &d.firstRIB[rib.IPv4], &d.firstRIB[rib.IPv6])
	codec.Number(c, &d.commits)
	codec.Number(c, &d.watchlist)
	codec.Number(c, &d.raised)
	codec.Number(c, &d.lastID)
	c.Flags(&d.learned, &d.partialRIB)
	codec.List(c, &d.peers, func(c *codec.Codec, p *peerState) {
		codeInstants(c, &p.heard, &p.floor, &p.joined, &p.transferFrom, &p.transferUntil, &p.additionsSince)
		codec.Number(c, &p.additions)
		c.Flags(&p.hasRIB[rib.IPv4], &p.hasRIB[rib.IPv6])
	})
}

func codeInstants(c *codec.Codec, instants ...*instant) {
	for _, t := range instants {
		codec.Number(c, t)
	}
}

func codePrecedent(c *codec.Codec, key *precedent, t *tenure) {
	codec.Number(c, &key.kind)
	for i := range key.asns {
		codec.Number(c, &key.asns[i])
	}
	codeInstants(c, &t.first, &t.last)
	c.Flags(&t.trusted, &t.carries[0], &t.carries[1])
}

func codeAnchor(c *codec.Codec, name *string, payloads *int) {
	codec.String(c, name)
	codec.Number(c, payloads)
}

func codeOriginator(c *codec.Codec, o *originator) {
	difference := o.holder ^ o.origin
	codec.Number(c, &o.origin)
	codec.Number(c, &difference)
	o.holder = o.origin ^ difference
}

func codePair(c *codec.Codec, p *pair) {
	codeOriginator(c, &p.originator)
	codeInstants(c, &p.first, &p.last, &p.tenure)
	codec.Number(c, &p.peak)
	codec.Number(c, &p.standing)
	codec.Number(c, &p.rov)
}

func codeVigil(c *codec.Codec, v *vigil) {
	codec.Number(c, &v.upstream)
	codec.Number(c, &v.usual)
	c.Flags(&v.everSeen)
}

func codeGroup(c *codec.Codec, g *group) {
	codec.Number(c, &g.id)
	codec.String(c, &g.kind)
	codec.Number(c, &g.suspect)
	codec.Number(c, &g.victim)
	codeInstants(c, &g.joined, &g.stirred)
	codec.Number(c, &g.told)
	codec.Number(c, &g.score)
	c.Flags(&g.accepted)
	codePeerSet(c, &g.peers)
	codec.List(c, &g.rules, func(c *codec.Codec, r *Rule) {
		codec.String(c, &r.Subject)
		codec.String(c, &r.Description)
		codec.List(c, &r.Groups, codec.String)
	})
}

func codePeerSet(c *codec.Codec, s *peerSet) { codec.List(c, (*[]uint64)(s), codec.Number) }

func codeFinding(c *codec.Codec, f *finding) {
	codec.Number(c, &f.number)
	codec.Number(c, &f.test)
	codeOriginator(c, &f.originator)
	for i := range f.hops {
		codec.Number(c, &f.hops[i])
	}
	codec.Number(c, &f.shown)
	codeOptionalPrefix(c, &f.cover)
	codec.List(c, &f.victims, codec.Number)
	codeInstants(c, &f.first, &f.last)
	codec.Number(c, &f.peak)
	open, hasLead := f.carriers > 0, f.lead != nil
	c.Flags(&open, &f.settled, &hasLead, &f.routine)
	if c.Reading() && open {
		f.carriers = 1 // until they are counted
	}
	if c.Reading() && hasLead {
		f.lead = new(lead)
	}
	if hasLead {
		codeLead(c, f.lead)
	}
}

func codeOptionalPrefix(c *codec.Codec, p *netip.Prefix) {
	valid := p.IsValid()
	if c.Flags(&valid); valid {
		codec.Prefix(c, p)
	}
}

func codeLead(c *codec.Codec, l *lead) {
	codec.List(c, (*[]Evidence)(&l.evidence), func(c *codec.Codec, e *Evidence) {
		codec.String(c, &e.Name)
		codec.Number(c, &e.Weight)
		codec.String(c, &e.Text)
	})
	codec.List(c, &l.before, codeSample)
	codec.List(c, &l.during, codeSample)
	codec.List(c, &l.rows, codec.Prefix)
	codec.List(c, &l.series, codeSeries)
	codePeerSet(c, &l.peers)
	codec.Number(c, &l.audience)
	codeOptionalPrefix(c, &l.answer)
	c.Flags(&l.switched, &l.bypassed, &l.oldPeer)
	c.Require(len(l.evidence) > 0 && len(l.series) <= maxSeries)
}

func codeSample(c *codec.Codec, s *Sample) {
	codec.Prefix(c, &s.Prefix)
	codec.Addr(c, &s.PeerIP)
	codec.Number(c, &s.PeerASN)
	codec.Path(c, &s.Path)
}

func codeSeries(c *codec.Codec, s *series) {
	codec.Prefix(c, &s.prefix)
	codec.Number(c, &s.origin)
	c.Flags(&s.suspect)
	codec.List(c, &s.steps, func(c *codec.Codec, step *step) {
		codec.Number(c, &step.at)
		codec.Number(c, &step.peers)
	})
}
