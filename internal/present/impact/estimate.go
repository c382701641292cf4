package impact

import (
	"errors"
	"fmt"
	"slices"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet"
	"github.com/bgpscope/bgpscope/internal/internet/calibrate"
	"github.com/bgpscope/bgpscope/internal/internet/simulate"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// Estimate is the outcome of simulating an incident, before any answer of the victim's.
type Estimate struct {
	Scenario string    `json:"scenario"` // a type of hijack, "leak" or "squatting"
	Via      []bgp.ASN `json:"via"`      // the suspect's neighbours that were seen to take the route

	Captured    int `json:"captured"`
	CapturedMin int `json:"captured_min"`
	CapturedMax int `json:"captured_max"`
	ASes        int `json:"ases"`
}

// A replay turns an incident into a simulation.
type replay struct {
	anomaly.Incident
	allPeers bool // the story has the path of every peer that saw the bad route
}

func (r replay) estimate(g *asgraph.Graph) (*Estimate, error) {
	via, beyond := r.aroundSuspect()
	switch {
	case r.Suspect == 0:
		return nil, errors.New("no AS is suspected")
	case len(via) == 0:
		return nil, fmt.Errorf("no neighbour of %s was seen to take the route", r.Suspect)
	}
	m := internet.Model{Graph: calibrate.WithLinks(g, slices.Values(r.realPaths()))}
	scenario, capture, err := r.simulate(m, slices.Concat(via, r.customers(m.Graph)), beyond)
	if err != nil {
		return nil, err
	}
	share := capture.Captured
	return &Estimate{scenario, via, share.Count, share.Min, share.Max, share.Of}, nil
}

func (r replay) simulate(m internet.Model, via, beyond []bgp.ASN) (scenario string, c *simulate.Capture, err error) {
	defenses := simulate.Defenses{Immune: r.immune(m.Graph)}
	hijack := simulate.Hijack{Victim: r.victim(), Attacker: r.Suspect, Type: r.hijackType(len(beyond) > 0), Via: via, Defenses: defenses}
	switch {
	case r.Kind == anomaly.RouteLeak && len(beyond) > 0 && !isMoreSpecific(r.Story):
		c, err = simulate.Leak{Victim: beyond[len(beyond)-1], Leaker: r.Suspect, Route: beyond, Via: via, Defenses: defenses}.Run(m)
		return "leak", c, err
	case hijack.Victim == r.Suspect:
		return "", nil, fmt.Errorf("the addresses were already those of %s", r.Suspect)
	case hijack.Victim == 0:
		c, err = hijack.Squat(m)
		return "squatting", c, err
	}
	c, err = hijack.Run(m)
	return string(hijack.Type), c, err
}

func (r replay) hijackType(forged bool) simulate.HijackType {
	switch moreSpecific := isMoreSpecific(r.Story); {
	case forged && moreSpecific:
		return simulate.ForgedMoreSpecific
	case forged:
		return simulate.ForgedOrigin
	case moreSpecific:
		return simulate.MoreSpecific
	}
	return simulate.Exact
}

// aroundSuspect returns the ASes that stand just before the suspect in the bad paths, and what follows it in the first.
func (r replay) aroundSuspect() (via, beyond []bgp.ASN) {
	for _, s := range slices.Backward(r.Story.During) {
		hops := s.Path.AppendHops(nil)
		if at := slices.Index(hops, r.Suspect); at > 0 {
			via, beyond = append(via, hops[at-1]), hops[at+1:]
		}
	}
	slices.Sort(via)
	return slices.Compact(via), beyond
}

// realPaths returns the paths of the story without the parts that the suspect may have made up.
func (r replay) realPaths() (paths [][]bgp.ASN) {
	for _, s := range r.Story.Before {
		paths = append(paths, s.Path.AppendHops(nil))
	}
	for _, s := range r.Story.During {
		hops := s.Path.AppendHops(nil)
		if at := slices.Index(hops, r.Suspect); at >= 0 && r.Kind != anomaly.RouteLeak {
			hops = hops[:at+1]
		}
		paths = append(paths, hops)
	}
	return paths
}

// victim returns the origin that the peers had before, or 0 if the addresses were not routed.
func (r replay) victim() (victim bgp.ASN) {
	for _, s := range r.Story.Before {
		origin, _ := s.Path.Origin()
		if slices.Contains(r.Victims, origin) {
			return origin
		}
		if victim == 0 {
			victim = origin
		}
	}
	return victim
}

// customers returns the suspect's, which take its routes whether or not a collector sees that.
func (r replay) customers(g *asgraph.Graph) (asns []bgp.ASN) {
	if suspect, known := g.Node(r.Suspect); known {
		for _, customer := range g.Customers(suspect) {
			asns = append(asns, g.ASN(customer))
		}
	}
	return asns
}

// immune returns the ASes of the peers that did without the bad route.
func (r replay) immune(g *asgraph.Graph) (asns []bgp.ASN) {
	if !r.allPeers {
		return nil
	}
	for _, peer := range Unaffected(r.Story) {
		carried := slices.ContainsFunc(r.Story.During, func(s anomaly.Sample) bool { return s.Path.Contains(peer.PeerASN) })
		if _, known := g.Node(peer.PeerASN); known && !carried {
			asns = append(asns, peer.PeerASN)
		}
	}
	return asns
}
