package calibrate

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// ErrTooFewPairs says that no pair could be held out.
var ErrTooFewPairs = errors.New("the files hold fewer than five pairs of a vantage AS and an origin, so none can be held out; give a RIB dump")

// Score is how well held-out paths were predicted, in shares from 0 to 1. No prediction counts as a wrong one.
type Score struct {
	Pairs   int    `json:"pairs"`
	HeldOut int    `json:"held_out"`
	Seed    uint64 `json:"seed"`

	Exact   float64 `json:"exact"`
	NextHop float64 `json:"next_hop"`
	Length  float64 `json:"length"`

	ExactUncalibrated   float64 `json:"exact_uncalibrated"`
	NextHopUncalibrated float64 `json:"next_hop_uncalibrated"`
	LengthUncalibrated  float64 `json:"length_uncalibrated"`
}

func (s Score) String() string {
	return fmt.Sprintf("Calibrated on %s of a vantage AS and an origin. Of %s held out, %s of the paths were predicted exactly (%s without calibration).",
		phrase.Plural(s.Pairs, "pair"), phrase.Count(s.HeldOut), phrase.Share(s.Exact), phrase.Share(s.ExactUncalibrated))
}

// Trial is a measurement of accuracy.
type Trial struct {
	Seed    uint64
	Limit   int // if positive, about the most held-out pairs to score
	Workers int // all cores if not positive
}

// Run holds out a fifth of the pairs, learns from the rest, and predicts the commonest path of each.
func (t Trial) Run(ctx context.Context, g *asgraph.Graph, pairs []Pair) (Score, error) {
	h, heldOut := t.train(g, pairs)
	if len(heldOut) == 0 {
		return Score{}, ErrTooFewPairs
	}
	scorers, err := internet.EachOrigin(ctx, t.sample(heldOut), t.Workers, func() *scorer { return newScorer(g, h) }, (*scorer).score)
	var plain, calibrated hits
	for _, g := range scorers {
		plain.add(g.plain.hits)
		calibrated.add(g.calibrated.hits)
	}
	s := Score{Pairs: len(pairs), HeldOut: plain.asked, Seed: t.Seed}
	s.Exact, s.NextHop, s.Length = calibrated.shares()
	s.ExactUncalibrated, s.NextHopUncalibrated, s.LengthUncalibrated = plain.shares()
	return s, err
}

// train chooses whom to hold out by nothing but the number of pairs, and keeps their order.
func (t Trial) train(g *asgraph.Graph, pairs []Pair) (h *calibration, heldOut []Pair) {
	var training []Pair
	for i, rank := range rand.New(rand.NewPCG(t.Seed, 0)).Perm(len(pairs)) {
		if rank < len(pairs)/5 {
			heldOut = append(heldOut, pairs[i])
		} else {
			training = append(training, pairs[i])
		}
	}
	return learn(g, training), heldOut
}

// sample groups the pairs by origin, and keeps as many origins as the limit allows.
func (t Trial) sample(pairs []Pair) (groups [][]Pair) {
	for _, p := range pairs {
		if len(groups) == 0 || last(groups)[0].origin() != p.origin() {
			groups = append(groups, nil)
		}
		groups[len(groups)-1] = append(last(groups), p)
	}
	if t.Limit <= 0 || len(pairs) <= t.Limit {
		return groups
	}
	rand.New(rand.NewPCG(t.Seed, 1)).Shuffle(len(groups), func(i, j int) { groups[i], groups[j] = groups[j], groups[i] })
	return groups[:max(1, len(groups)*t.Limit/len(pairs))]
}

type hits struct{ asked, exact, nextHop, length int }

func (m *hits) add(n hits) {
	*m = hits{m.asked + n.asked, m.exact + n.exact, m.nextHop + n.nextHop, m.length + n.length}
}

func (m *hits) count(got, want []bgp.ASN) {
	m.add(hits{1, oneIf(slices.Equal(got, want)), oneIf(len(got) > 1 && got[1] == want[1]), oneIf(len(got) == len(want))})
}

func (m *hits) shares() (exact, nextHop, length float64) {
	asked := float64(max(m.asked, 1))
	return float64(m.exact) / asked, float64(m.nextHop) / asked, float64(m.length) / asked
}

// A scorer scores the very propagation that the simulations use.
type scorer struct{ plain, calibrated predictor }

type predictor struct {
	model  internet.Model
	routes *internet.Routes
	hits
}

func newScorer(g *asgraph.Graph, h *calibration) *scorer {
	plain, calibrated := internet.Model{Graph: g}, internet.Model{Graph: h.graph, Calibration: h}
	return &scorer{predictor{model: plain, routes: plain.NewRoutes()}, predictor{model: calibrated, routes: calibrated.NewRoutes()}}
}

func (g *scorer) score(sameOrigin []Pair) {
	g.plain.answer(sameOrigin)
	g.calibrated.answer(sameOrigin)
}

func (e *predictor) answer(sameOrigin []Pair) {
	origin, hasOrigin := e.model.Graph.Node(sameOrigin[0].origin())
	if hasOrigin {
		e.routes.Propagate(internet.Announcement{Origin: origin})
	}
	for _, p := range sameOrigin {
		var got []bgp.ASN
		if vantage, known := e.model.Graph.Node(p.vantage()); known && hasOrigin {
			got = e.model.Path(e.routes.AppendPath(nil, vantage)).AppendHops(nil)
		}
		e.count(got, p.Paths[0].Hops)
	}
}
