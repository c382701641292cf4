package checkpoint

import (
	"maps"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/detectors"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/incident"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/rib"
	"github.com/bgpscope/bgpscope/internal/rib/codec"
)

// Each function here both writes and reads the fields of a record.

func numbers[T ~uint32 | ~int](c *codec.Codec, fields ...*T) {
	for _, n := range fields {
		codec.Number(c, n)
	}
}

func (k *Checkpoint) codeHead(c *codec.Codec) {
	t := k.Table
	numbers(c, &t.Latest, &k.PreviousCommit, &k.LastReview, &t.FirstRIB[rib.IPv4], &t.FirstRIB[rib.IPv6])
	codec.Number(c, &t.Files)
	codec.Number(c, &k.Watchlist)
	codec.Number(c, &k.Incidents.Raised)
	codec.Number(c, &k.Incidents.LastID) // for programs that keep the state outside a database
	c.Flags(&t.Learned, &t.PartialRIB)
	codec.List(c, &t.Sessions, rib.CodeSession)
	if k.version >= 2 {
		codec.Number(c, &t.RebuiltAt)
	}
}

func (k *Checkpoint) codeAnchors(c *codec.Codec) {
	names := slices.Sorted(maps.Keys(k.Anchors))
	codec.List(c, &names, func(c *codec.Codec, name *string) {
		codec.String(c, name)
		payloads := k.Anchors[*name]
		if codec.Number(c, &payloads); c.Reading() {
			k.Anchors[*name] = payloads
		}
	})
}

func codeLink(c *codec.Codec, key *baseline.Key, seen *baseline.Seen) {
	codec.Number(c, &key.Kind)
	numbers(c, &key.ASNs[0], &key.ASNs[1], &key.ASNs[2], &key.ASNs[3])
	numbers(c, &seen.First, &seen.Last)
	c.Flags(&seen.Trusted, &seen.Carries[0], &seen.Carries[1])
}

func codeOriginator(c *codec.Codec, o *routes.Originator) {
	difference := o.Holder ^ o.Origin
	numbers(c, &o.Origin, &difference)
	o.Holder = o.Origin ^ difference
}

func codePair(c *codec.Codec, p *baseline.Pair) {
	codeOriginator(c, &p.Originator)
	numbers(c, &p.First, &p.Last, &p.Uptime)
	codec.Number(c, &p.Peak)
	codec.Number(c, &p.Status)
	codec.Number(c, &p.Validity)
}

func (k *Checkpoint) codeGroup(c *codec.Codec, g *incident.Group) {
	codec.Number(c, &g.ID)
	codec.String(c, &g.Kind)
	numbers(c, &g.Suspect, &g.Victim)
	numbers(c, &g.Joined, &g.Reported)
	numbers(c, &g.StoryOf, &g.Score)
	c.Flags(&g.Accepted)
	codec.List(c, (*[]uint64)(&g.Peers), codec.Number)
	if k.version >= 3 {
		codec.List(c, &g.Arrivals, func(c *codec.Codec, a *incident.Arrival) {
			codec.Number(c, &a.At)
			codeSample(c, &a.Sample)
		})
	}
	codec.List(c, &g.Rules, func(c *codec.Codec, r *incident.Rule) {
		codec.String(c, &r.Subject)
		codec.String(c, &r.Description)
		codec.List(c, &r.Groups, codec.String)
	})
}

// codeFollowers codes what follows a row's changes, and returns it.
func (k *Checkpoint) codeFollowers(c *codec.Codec, reach []*detectors.Reach, parts []*incident.Part) ([]*detectors.Reach, []*incident.Part) {
	codec.List(c, &reach, func(c *codec.Codec, r **detectors.Reach) {
		if c.Reading() {
			*r = new(detectors.Reach)
		}
		codec.Number(c, &(*r).Upstream)
		codec.Number(c, &(*r).Usual)
		c.Flags(&(*r).EverSeen)
	})
	codec.List(c, &parts, func(c *codec.Codec, p **incident.Part) {
		if c.Reading() {
			*p = &incident.Part{Group: k.groups[int64(c.Get())]}
		} else {
			c.Put(uint64((*p).Group.ID))
		}
		k.codePart(c, *p)
	})
	return reach, parts
}

func (k *Checkpoint) codePart(c *codec.Codec, p *incident.Part) {
	codec.Number(c, &p.Number)
	codec.Number(c, &p.By)
	codeOriginator(c, &p.Originator)
	numbers(c, &p.Hops[0], &p.Hops[1], &p.Hops[2], &p.Shown)
	codeOptionalPrefix(c, &p.Cover)
	codec.List(c, &p.Victims, codec.Number)
	numbers(c, &p.First, &p.Last)
	codec.Number(c, &p.Peak)
	open, detailed := p.Routes > 0, p.Detail != nil
	if c.Flags(&open, &p.Settled, &detailed, &p.Routine, &p.Assumed); c.Reading() && open {
		p.Routes = 1 // until they are counted
	}
	if c.Reading() && detailed {
		p.Detail = new(incident.Detail)
	}
	if detailed {
		k.codeDetail(c, p.Detail)
	}
}

func codeOptionalPrefix(c *codec.Codec, p *netip.Prefix) {
	valid := p.IsValid()
	if c.Flags(&valid); valid {
		codec.Prefix(c, p)
	}
}

func (k *Checkpoint) codeDetail(c *codec.Codec, d *incident.Detail) {
	codec.List(c, (*[]fact.Fact)(&d.Facts), func(c *codec.Codec, f *fact.Fact) {
		if codec.String(c, &f.Kind); k.version == 1 {
			c.Get() // its weight
		}
		text := f.Text()
		if codec.String(c, &text); f.Kind == "holds-cover" { // the first release told the two apart
			f.Kind = fact.HoldsNeighbor
		}
		*f = fact.Worded(f.Kind, text)
	})
	codec.List(c, &d.Before, codeSample)
	codec.List(c, &d.During, codeSample)
	codec.List(c, &d.Prefixes, codec.Prefix)
	codec.List(c, &d.Series, codeSeries)
	codec.List(c, (*[]uint64)(&d.Peers), codec.Number)
	codec.Number(c, &d.Audience)
	codeOptionalPrefix(c, &d.Answer)
	c.Flags(&d.Switched, &d.Bypassed, new(bool), &d.Recovered) // the third is no longer used
	if k.version >= 3 {
		numbers(c, &d.Witnesses, &d.Lured)
	} else {
		d.Witnesses = d.Peers.Len() // they were not counted then
	}
	c.Require(len(d.Facts) > 0 && len(d.Series) <= incident.MaxSeries)
}

func codeSample(c *codec.Codec, s *incident.Sample) {
	codec.Prefix(c, &s.Prefix)
	codec.Addr(c, &s.PeerIP)
	codec.Number(c, &s.PeerASN)
	codec.Path(c, &s.Path)
}

func codeSeries(c *codec.Codec, s *incident.Series) {
	codec.Prefix(c, &s.Prefix)
	codec.Number(c, &s.Origin)
	c.Flags(&s.Suspect)
	codec.List(c, &s.Steps, func(c *codec.Codec, step *incident.Step) {
		codec.Number(c, &step.At)
		codec.Number(c, &step.Peers)
	})
}
