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

// Estimate is the outcome of simulating an incident, before any answer of the victim's, as far as the collector's peers bear it out.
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
	witnesses witnesses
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
	var scenario string
	var captures []*simulate.Capture
	for _, immune := range r.immunities(m.Graph) {
		name, capture, err := r.simulate(m, slices.Concat(via, r.customers(m.Graph)), beyond, simulate.Defenses{Immune: immune})
		if err != nil {
			return nil, err
		}
		scenario, captures = name, append(captures, capture)
	}
	share, err := r.witnesses.reconcile(captures)
	if err != nil {
		return nil, err
	}
	return &Estimate{scenario, via, share.Count, share.Min, share.Max, share.Of}, nil
}

func (r replay) simulate(m internet.Model, via, beyond []bgp.ASN, defenses simulate.Defenses) (scenario string, c *simulate.Capture, err error) {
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

// immunities returns three ways to explain the peers that did without the bad route: they refused it themselves;
// it never reached their upstreams; or those upstreams that did have it passed it on only where that was seen.
func (r replay) immunities(g *asgraph.Graph) [][]bgp.ASN {
	unaffected := Unaffected(r.Story)
	if r.witnesses.took > len(r.Story.During) || len(unaffected) == 0 {
		return [][]bgp.ASN{nil} // a peer whose path the story lacks may have taken it all the same
	}
	var peers, upstreams []bgp.ASN
	for _, s := range unaffected {
		peers, upstreams = append(peers, s.PeerASN), append(upstreams, s.Path.AppendHops(nil)...)
		if peer, known := g.Node(s.PeerASN); known {
			for _, provider := range g.Providers(peer) {
				upstreams = append(upstreams, g.ASN(provider))
			}
		}
	}
	upstreams = append(upstreams, peers...)
	return [][]bgp.ASN{r.bystanders(g, peers), r.bystanders(g, upstreams), r.bystanders(g, slices.Concat(upstreams, r.besideCarriers(g, upstreams)))}
}

// besideCarriers returns the neighbours of those of the ASes that passed the bad route on.
func (r replay) besideCarriers(g *asgraph.Graph, asns []bgp.ASN) (neighbors []bgp.ASN) {
	for _, asn := range slices.Compact(slices.Sorted(slices.Values(asns))) {
		if n, known := g.Node(asn); known && r.passedOn(asn) {
			for _, neighbor := range slices.Concat(g.Customers(n), g.Peers(n), g.Providers(n)) {
				neighbors = append(neighbors, g.ASN(neighbor))
			}
		}
	}
	return neighbors
}

// passedOn reports whether an AS stands between a peer and the suspect.
func (r replay) passedOn(asn bgp.ASN) bool {
	return slices.ContainsFunc(r.Story.During, func(s anomaly.Sample) bool {
		hops := s.Path.AppendHops(nil)
		return slices.Contains(hops[:max(0, slices.Index(hops, r.Suspect))], asn)
	})
}

// bystanders returns those of the ASes that are in the graph, and in no bad path.
func (r replay) bystanders(g *asgraph.Graph, asns []bgp.ASN) []bgp.ASN {
	return slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(asns))), func(asn bgp.ASN) bool {
		_, known := g.Node(asn)
		return !known || slices.ContainsFunc(r.Story.During, func(s anomaly.Sample) bool { return s.Path.Contains(asn) })
	})
}
