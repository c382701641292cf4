package impact

import (
	"fmt"
	"slices"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/ibgp"
	"github.com/bgpscope/bgpscope/internal/network/model"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// What can settle a router's choice besides the steps of route selection and the refusals of import.
const (
	longestMatch = "longest-match"
	notOffered   = "not-offered"
)

// Routers is what our routers make of the bad route, given that each neighbour sends what it sent the collector.
type Routers struct {
	ChoseBad int      `json:"chose_bad_route"`
	Choices  []Choice `json:"routers"` // none if no neighbour is among the story's peers
}

// Choice is one router's.
type Choice struct {
	Router string `json:"router"`
	Bad    bool   `json:"chose_bad_route"`
	// Step is where the bad route won or lost: a step of route selection,
	// "longest-match", a refusal of import or "not-offered".
	Step string   `json:"step"`
	Exit string   `json:"exit,omitempty"` // of its route to the very prefix, if it has one
	Path bgp.Path `json:"path,omitzero"`
}

// Sentence sums the choices up.
func (r *Routers) Sentence() string {
	if len(r.Choices) == 0 {
		return "None of our neighbours is among the peers whose paths were kept, so what they sent us is not known."
	}
	return fmt.Sprintf("%s of %s would have chosen the bad route.", phrase.Count(r.ChoseBad), phrase.Plural(len(r.Choices), "router"))
}

func routersOf(story *anomaly.Story, refs refdata.Data, ours *network.Network) (*Routers, error) {
	m, err := model.New(ours, refs)
	if err != nil {
		return nil, err
	}
	result := &Routers{Choices: []Choice{}}
	if !slices.ContainsFunc(slices.Concat(story.Before, story.During), func(s anomaly.Sample) bool {
		return slices.ContainsFunc(ours.Neighbors, func(n network.Neighbor) bool { return ours.Feeds(peerOf(s), &n) })
	}) {
		return result, nil
	}
	bad := routesOf(story, story.During)
	m.Solve(story.Prefix, slices.Concat(bad, routesOf(story, Unaffected(story))))
	c := &solution{m, story, bad, m.Tables()}
	for router := range ours.Routers {
		choice := c.choice(router)
		if result.Choices = append(result.Choices, choice); choice.Bad {
			result.ChoseBad++
		}
	}
	return result, nil
}

// A solution is the state of our network with the bad route at its height.
type solution struct {
	*model.Model
	story  *anomaly.Story
	bad    []bgp.Route
	tables [][]ibgp.Heard
}

// routesOf gives the samples of the story's prefix the attributes that a story does not keep.
func routesOf(story *anomaly.Story, samples []anomaly.Sample) (routes []bgp.Route) {
	for _, s := range samples {
		if s.Prefix == story.Prefix {
			routes = append(routes, bgp.Route{Prefix: s.Prefix, Peer: peerOf(s), Attrs: bgp.Attrs{Path: s.Path, Origin: bgp.OriginIGP, NextHop: s.PeerIP}})
		}
	}
	return routes
}

func (c *solution) isBad(e *ibgp.Entry) bool {
	return e.Neighbor != nil && slices.ContainsFunc(c.bad, func(r bgp.Route) bool { return r.Peer == e.Route.Peer })
}

func (c *solution) choice(router int) Choice {
	choice := Choice{Router: c.Network.Routers[router].Name}
	if chosen := c.Choice(router); chosen != nil {
		choice.Bad, choice.Exit, choice.Path = c.isBad(&c.Entries()[c.Chosen(router)]), c.Exit(chosen), chosen.Route.Path
	}
	choice.Step = c.step(router, choice.Bad)
	return choice
}

func (c *solution) step(router int, badWon bool) string {
	step := c.losingStep(router, !badWon)
	// A router hears nothing of a route that has already lost at the router that would pass it on.
	if step == 0 {
		for other := range c.tables {
			step = later(step, c.losingStep(other, !badWon))
		}
	}
	switch admissions := c.Admissions(c.bad); {
	case step != 0:
		return step.String()
	case badWon && isMoreSpecific(c.story):
		return longestMatch
	case badWon:
		return decision.OnlyRoute.String()
	case len(admissions) > 0 && !slices.ContainsFunc(admissions, func(a model.Admission) bool { return a.Refusal == "" }):
		return string(admissions[0].Refusal)
	}
	return notOffered
}

// losingStep returns the step at which a router removed the last of the bad
// routes, or of the good ones. It is 0 if the router had none or chose one.
func (c *solution) losingStep(router int, bad bool) (step decision.Step) {
	candidates := make([]decision.Candidate, len(c.tables[router]))
	for i, heard := range c.tables[router] {
		candidates[i] = heard.Candidate
	}
	selector := decision.Selector{Options: c.Network.Options(router)}
	result := selector.Select(candidates)
	for i, heard := range c.tables[router] {
		if c.isBad(&c.Entries()[heard.Entry]) == bad {
			if i == result.Winner {
				return 0
			}
			step = later(step, result.Losses[i].Step)
		}
	}
	return step
}

func later(a, b decision.Step) decision.Step {
	if a.Compare(b) < 0 {
		return b
	}
	return a
}
