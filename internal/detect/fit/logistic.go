package fit

import (
	"math"
	"slices"
)

// logistic is a regression in which the odds of an attack are even at a
// given score, and grow by a factor of e with every so many points above it.
type logistic struct {
	even, points float64
	ridge, lasso float64 // penalties on the square and on the size of each weight, in units of points
	signs        []Sign
	cases        []pattern
	casesOf      [][]int // for each weight, the cases that have its fact, once for each time that they do
}

// pattern is all the samples that have the same facts.
type pattern struct {
	facts             []int
	attacks, ordinary float64
}

// solve improves the weights until they minimise the penalised loss, in which an ordinary incident counts cost times.
// It takes a Newton step in one weight at a time, which makes it easy to keep each on its side of zero.
func (l *logistic) solve(weights []float64, cost float64) {
	const maxSweeps, tolerance = 300, 0.02
	odds := make([]float64, len(l.cases))
	for i, c := range l.cases {
		sum := -l.even
		for _, f := range c.facts {
			sum += weights[f]
		}
		odds[i] = math.Exp(sum / l.points)
	}
	for range maxSweeps {
		moved := 0.0
		for f, sign := range l.signs {
			if sign == Held {
				continue
			}
			step := l.step(f, weights[f], odds, cost)
			factor := math.Exp(step / l.points)
			for _, i := range l.casesOf[f] {
				odds[i] *= factor
			}
			weights[f], moved = weights[f]+step, max(moved, math.Abs(step))
		}
		if moved < tolerance {
			return
		}
	}
}

func (l *logistic) step(f int, weight float64, odds []float64, cost float64) float64 {
	sign, centre := 0.0, 0.0
	switch l.signs[f] {
	case Raises:
		sign = 1
	case Lowers:
		sign = -1
	default:
		centre = l.even
	}
	slope, curvature := l.ridge*(weight-centre)/l.points+l.lasso*sign, l.ridge+1e-9
	for _, i := range l.casesOf[f] {
		c, p := &l.cases[i], odds[i]/(1+odds[i])
		slope += cost*c.ordinary*p - c.attacks*(1-p)
		curvature += (cost*c.ordinary + c.attacks) * p * (1 - p)
	}
	// Far from the minimum the loss is nearly straight, and a whole step would overshoot.
	step := l.points * min(max(-slope/curvature, -1), 1)
	if sign*(weight+step) < 0 {
		return -weight
	}
	return step
}

// without returns the same regression with one weight held.
func (l logistic) without(f int) *logistic {
	l.signs = slices.Clone(l.signs)
	l.signs[f] = Held
	return &l
}
