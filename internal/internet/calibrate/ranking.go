package calibrate

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/bgpscope/bgpscope/internal/internet"
)

// A vantage's choice among candidates is a conditional logit, fitted by gradient descent.
const (
	maxExamples = 20_000
	epochs      = 4
	sharedRate  = 0.02
	ownRate     = 0.05
)

// An example is a question whose answer is known.
type example struct {
	answer     []node
	vantage    *vantage
	candidates []candidate
}

// predict returns nil where nothing is known that would lead to the origin.
func (h *calibration) predict(v *vantage, seen *view) (hops []node) {
	q := question{vantage: v, graph: h.graph, seen: seen}
	candidates, best := q.describeCandidates(), float32(math.Inf(-1))
	for i := range candidates {
		if score := h.score(v, &candidates[i]); score > best {
			hops, best = candidates[i].hops, score
		}
	}
	return hops
}

func (h *calibration) score(v *vantage, c *candidate) float32 {
	score := v.bias[c.hops[1]]
	for i, x := range &c.features {
		score += float32(x * (h.weights[i] + v.weights[i]))
	}
	return score
}

// fit learns the weights by asking for known paths, each as if it were unknown.
func (h *calibration) fit(known [][]node) {
	rand.New(rand.NewPCG(0, 0)).Shuffle(len(known), func(i, j int) { known[i], known[j] = known[j], known[i] })
	examples := make([]*example, min(len(known), maxExamples))
	for i := range examples {
		examples[i] = &example{answer: known[i], vantage: h.vantages[known[i][0]]}
	}
	// This is over in a second or two, and so is not worth cancelling.
	_, _ = internet.EachOrigin(context.Background(), examples, 0, func() *calibration { return h }, (*calibration).prepare)
	// With too few examples to learn from, short paths that were seen are the safe bet.
	h.weights[extraHops], h.weights[unseenHops], h.weights[valley] = -1, -1, -1
	for epoch := range epochs {
		for _, l := range examples {
			h.descend(l, 1/float32(1+epoch*epoch))
		}
	}
}

func (h *calibration) prepare(l *example) {
	q := question{vantage: l.vantage, graph: h.graph, seen: h.viewOf(last(l.answer), l.vantage.as), hidden: l.answer}
	l.candidates = q.describeCandidates()
}

func (h *calibration) descend(l *example, pace float32) {
	right := slices.IndexFunc(l.candidates, func(c candidate) bool { return slices.Equal(c.hops, l.answer) })
	if right < 0 {
		return
	}
	const negligible = 1e-3
	for i, chance := range h.chances(l) {
		c, miss := &l.candidates[i], flag(i == right)-chance
		if -negligible < miss && miss < negligible {
			continue
		}
		l.vantage.bias[c.hops[1]] += pace * ownRate * miss
		for feature, x := range &c.features {
			h.weights[feature] += pace * sharedRate * miss * x
			l.vantage.weights[feature] += pace * ownRate * miss * x
		}
	}
}

// chances returns the softmax of the candidates' scores.
func (h *calibration) chances(l *example) []float32 {
	chances := make([]float32, len(l.candidates))
	for i := range chances {
		chances[i] = h.score(l.vantage, &l.candidates[i])
	}
	top, sum := slices.Max(chances), float32(0)
	for i, score := range chances {
		chances[i] = float32(math.Exp(float64(score - top)))
		sum += chances[i]
	}
	for i := range chances {
		chances[i] /= sum
	}
	return chances
}
