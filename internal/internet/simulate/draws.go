package simulate

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"strconv"

	"golang.org/x/sync/errgroup"

	"github.com/bgpscope/bgpscope/internal/internet"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// What a question is answered with unless it says otherwise, on a page as on the command line.
const (
	DefaultSeed        = 1
	DefaultDraws Draws = 100
)

// maxDraws bounds the work that one question may ask for.
const maxDraws = 10_000

// Draws is how many times the shares of an attack's defences are drawn. One draw
// says little, since all may hang on whether the attacker's provider is in it.
type Draws int

// ParseDraws reads a number of draws.
func ParseDraws(s string) (Draws, error) {
	n, err := strconv.Atoi(s)
	if err != nil || n < 1 || n > maxDraws {
		return 0, fmt.Errorf("%q is not a whole number from 1 to %d", s, maxDraws)
	}
	return Draws(n), nil
}

// Spread is how the number of captured ASes varies from draw to draw.
type Spread struct {
	Draws int     `json:"draws"`
	Min   int     `json:"draws_min"`
	Max   int     `json:"draws_max"`
	Mean  float64 `json:"draws_mean"`

	of int
}

// Range returns "0.0% to 97.1%".
func (s *Spread) Range() string { return Share{Min: s.Min, Max: s.Max, Of: s.of}.Range() }

// Average returns "41.2%".
func (s *Spread) Average() string { return phrase.Percent(s.Mean, float64(s.of)) }

// String returns "0.0% to 97.1% of ASes over 100 random draws of who defends, 41.2% on average".
func (s *Spread) String() string {
	return fmt.Sprintf("%s of ASes over %s of who defends, %s on average", s.Range(), phrase.Plural(s.Draws, "random draw"), s.Average())
}

// Run returns the outcome of the median draw, with the spread of all. An attack that leaves nothing to chance runs once.
func (d Draws) Run(ctx context.Context, m internet.Model, attack Attack) (*Capture, error) {
	if _, matters := attack.withDraw(0); !matters || d <= 1 {
		return attack.Run(m)
	}
	outcomes, err := d.count(ctx, m, attack)
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(outcomes, func(a, b drawn) int { return cmp.Compare(a.captured, b.captured) })
	median, err := outcomes[len(outcomes)/2].attack.Run(m)
	if err != nil {
		return nil, err
	}
	sum := 0
	for _, o := range outcomes {
		sum += o.captured
	}
	median.Spread = &Spread{int(d), outcomes[0].captured, outcomes[d-1].captured, float64(sum) / float64(d), median.Captured.Of}
	return median, nil
}

type drawn struct {
	attack   Attack
	captured int
}

// count runs every draw, without the two further runs that a range over ties takes.
func (d Draws) count(ctx context.Context, m internet.Model, attack Attack) ([]drawn, error) {
	outcomes, workers := make([]drawn, d), runtime.GOMAXPROCS(0)
	var group errgroup.Group
	for first := range workers {
		group.Go(func() error {
			trial := Capture{model: m}
			for i := first; i < len(outcomes) && ctx.Err() == nil; i += workers {
				outcomes[i].attack, _ = attack.withDraw(uint64(i))
				c, err := outcomes[i].attack.contest(m)
				if err != nil {
					return err
				}
				if trial.contest = *c; trial.tables == nil {
					trial.tables = newTables(m, len(c.prefixes))
				}
				outcomes[i].captured = trial.count(byNeighbor)
			}
			return ctx.Err()
		})
	}
	return outcomes, group.Wait()
}
