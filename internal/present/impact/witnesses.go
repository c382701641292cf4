package impact

import (
	"fmt"
	"math"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/internet/simulate"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

const (
	// sigmas makes the interval around the peers' share one of 99%.
	sigmas = 2.58
	// bias widens it, since peers are no random sample: they are larger than most ASes.
	bias = 0.05
	// minWitnesses is how many peers must be known to have had a route before most of the Internet
	// is said to be captured. With fewer, the collector's other peers may have heard nothing at all.
	minWitnesses = 12
)

// witnesses are the collector peers, as a sample of the Internet against which a simulation is held.
type witnesses struct {
	took, all int
	takers    []anomaly.Sample // some or all of those that took the route
}

// bounds returns the shares of all ASes that the peers leave plausible, by Wilson's score interval.
func (w witnesses) bounds() (low, high float64) {
	k, n := float64(w.took), float64(w.all)
	centre := (k + sigmas*sigmas/2) / (n + sigmas*sigmas)
	radius := sigmas*math.Sqrt(k*(n-k)/n+sigmas*sigmas/4)/(n+sigmas*sigmas) + bias
	return max(0, centre-radius), min(1, centre+radius)
}

// share returns what the peers alone suggest, by the rule of succession.
func (w witnesses) share() float64 { return float64(w.took+1) / float64(w.all+2) }

// objection says how a simulation disagrees with the peers, or is nil.
func (w witnesses) objection(c *simulate.Capture) error {
	share, _, _ := c.Captured.Fractions()
	switch low, high := w.bounds(); {
	case share < low || share > high:
		return fmt.Errorf("a simulation captures %s of all ASes, which disagrees with the peers", c.Captured.Percent())
	case share > 0.5 && w.all < minWitnesses:
		return fmt.Errorf("a simulation captures most ASes, which %s cannot confirm", phrase.Plural(w.all, "peer"))
	case 2*w.missedBy(c) > len(w.takers):
		return fmt.Errorf("a simulation spares %s of the peers that took the route, and so disagrees with them", phrase.Count(w.missedBy(c)))
	}
	return nil
}

// missedBy counts the peers that took the route, but do not in the simulation.
func (w witnesses) missedBy(c *simulate.Capture) (n int) {
	for _, s := range w.takers {
		if fate, err := c.Of(s.PeerASN); err == nil && fate.Fate != simulate.Captured {
			n++
		}
	}
	return n
}

// reconcile returns the count of the simulation that is nearest to the peers' share, in a range that spans
// that share and each simulation that agrees with the peers. If none does, it returns the first's objection.
func (w witnesses) reconcile(captures []*simulate.Capture) (simulate.Share, error) {
	of := captures[0].Captured.Of
	expected := int(math.Round(w.share() * float64(of)))
	distance := func(count int) int { return max(count-expected, expected-count) }
	best, agreed := simulate.Share{Min: expected, Max: expected, Of: of}, false
	for _, c := range captures {
		if w.objection(c) != nil {
			continue
		}
		if !agreed || distance(c.Captured.Count) < distance(best.Count) {
			best.Count, agreed = c.Captured.Count, true
		}
		best.Min, best.Max = min(best.Min, c.Captured.Min), max(best.Max, c.Captured.Max)
	}
	if !agreed {
		return best, w.objection(captures[0])
	}
	low, high := w.bounds()
	best.Min, best.Max = max(best.Min, int(low*float64(of))), min(best.Max, int(math.Ceil(high*float64(of))))
	return best, nil
}
