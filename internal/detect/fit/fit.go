package fit

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/bgpscope/bgpscope/internal/detect/fact"
)

// minSupport is how many samples must show a fact, in the class that its sign points to, for it to be fitted.
const minSupport = 5

// Sign is what a fit may do with a weight.
type Sign uint8

// The signs.
const (
	Held   Sign = iota // nothing: the weight is a matter of policy
	Raises             // the fact speaks for an attack, or is idle
	Lowers             // it speaks against one, or is idle
	Free               // it says what happened, and is the intercept of the incidents that have it
)

// Term is what is stated of a fact before any fit.
type Term struct {
	Sign   Sign
	Weight int // which it keeps if it is not fitted
}

// Settings are the choices in a fit.
type Settings struct {
	Terms func(fact.Kind) Term
	// Medium and High are the scores at which the budgets are to be met.
	Medium, High int
	// MediumPerHour and HighPerHour are the budgets: how many ordinary incidents may rank so, or higher.
	MediumPerHour, HighPerHour float64
	// Unobserved are the facts that say only how little was known. With a RIB they would be absent.
	Unobserved []fact.Kind
	// Ridge and Lasso penalise the square and the size of each weight.
	Ridge, Lasso float64
}

// Model is a table of weights, and the scores at which the severities begin.
type Model struct {
	Weights      map[fact.Kind]int
	Medium, High int
}

// Score returns the sum of the weights of a sample's facts.
func (m Model) Score(s Sample) (sum int) {
	for _, kind := range s.Facts {
		sum += m.Weights[kind]
	}
	return sum
}

// Fitter fits models to one set of recordings.
type Fitter struct {
	settings   Settings
	recordings []Recording
	kinds      []fact.Kind // sorted; the regression knows a fact by its place here
	support    map[fact.Kind]Support
	regression logistic
}

// Support is how many samples of each class show a fact.
type Support struct{ Attacks, Ordinary int }

// NewFitter prepares the recordings, which must hold both classes.
func NewFitter(recordings []Recording, settings Settings) (*Fitter, error) {
	f := &Fitter{settings: settings, recordings: recordings, support: supportOf(recordings)}
	if total := f.support[""]; total.Attacks == 0 || total.Ordinary == 0 {
		return nil, errors.New("a fit needs both ordinary incidents and attacks that raised one; record more hours")
	}
	delete(f.support, "")
	f.kinds = slices.Sorted(maps.Keys(f.support))
	f.regression = logistic{even: float64(settings.Medium), ridge: settings.Ridge, lasso: settings.Lasso, casesOf: make([][]int, len(f.kinds))}
	for _, kind := range f.kinds {
		f.regression.signs = append(f.regression.signs, f.signOf(kind))
	}
	f.addCases()
	return f, nil
}

// supportOf counts the samples with each fact, and under "" those with any.
func supportOf(recordings []Recording) map[fact.Kind]Support {
	support := map[fact.Kind]Support{}
	for _, r := range recordings {
		for _, s := range r.Samples {
			if len(s.Facts) == 0 {
				continue
			}
			for _, kind := range append([]fact.Kind{""}, s.Facts...) {
				n := support[kind]
				if s.Attack != "" {
					n.Attacks++
				} else {
					n.Ordinary++
				}
				support[kind] = n
			}
		}
	}
	return support
}

// signOf holds a fact of which the recordings can say nothing.
func (f *Fitter) signOf(kind fact.Kind) Sign {
	sign, witnesses := f.settings.Terms(kind).Sign, f.support[kind].Attacks
	if sign == Lowers {
		witnesses = f.support[kind].Ordinary
	}
	if witnesses < minSupport {
		return Held
	}
	return sign
}

// addCases counts a recording's ordinary hours by their square root, so that a long one neither drowns a short one nor yields to it.
func (f *Fitter) addCases() {
	l, places, meanHours := &f.regression, map[string]int{}, 0.0
	for _, r := range f.recordings {
		meanHours += r.Hours / float64(len(f.recordings))
	}
	caseOf := func(facts []fact.Kind) *pattern {
		key := fmt.Sprint(slices.Sorted(slices.Values(facts)))
		if _, found := places[key]; !found {
			places[key] = f.addCase(facts)
		}
		return &l.cases[places[key]]
	}
	for _, r := range f.recordings {
		for _, s := range r.Samples {
			if len(s.Facts) == 0 {
				continue
			}
			if s.Attack != "" {
				caseOf(s.Facts).attacks++
			} else if r.Hours > 0 {
				for _, facts := range f.asIfObserved(s.Facts) {
					caseOf(facts).ordinary += math.Sqrt(meanHours / r.Hours)
				}
			}
		}
	}
}

// asIfObserved returns an ordinary incident's facts and, if it has another excuse, those that it would have had
// after a RIB. Otherwise data without one would hide what each excuse is worth behind how little was known.
func (f *Fitter) asIfObserved(facts []fact.Kind) [][]fact.Kind {
	observed := slices.DeleteFunc(slices.Clone(facts), func(k fact.Kind) bool { return slices.Contains(f.settings.Unobserved, k) })
	if len(observed) < len(facts) && slices.ContainsFunc(observed, func(k fact.Kind) bool { return f.settings.Terms(k).Sign == Lowers }) {
		return [][]fact.Kind{facts, observed}
	}
	return [][]fact.Kind{facts}
}

func (f *Fitter) addCase(kinds []fact.Kind) int {
	l, c := &f.regression, pattern{}
	for _, kind := range kinds {
		i, _ := slices.BinarySearch(f.kinds, kind)
		c.facts, l.casesOf[i] = append(c.facts, i), append(l.casesOf[i], len(l.cases))
	}
	l.cases = append(l.cases, c)
	return len(l.cases) - 1
}

// Stated returns the model that the settings make without any fit, for the facts that the recordings show.
func (s Settings) Stated(recordings []Recording) Model {
	m := Model{Weights: map[fact.Kind]int{}, Medium: s.Medium, High: s.High}
	for kind := range supportOf(recordings) {
		m.Weights[kind] = s.Terms(kind).Weight
	}
	return m
}

// Fit returns the model that finds the most attacks within the budgets, and false if none keeps to them.
// It chooses the largest scale at which few enough incidents are high. If none is small enough, it raises High.
func (f *Fitter) Fit() (m Model, inBudget bool) {
	const largestScale, smallestScale, shrink = 28.0, 4.0, 0.9
	for f.regression.points = largestScale; ; f.regression.points *= shrink {
		m, inBudget = f.fit(&f.regression, f.start())
		if inBudget && m.High == f.settings.High || f.regression.points*shrink < smallestScale {
			return m, inBudget
		}
	}
}

// Without refits with one fact left out, at the scale that Fit chose.
func (f *Fitter) Without(kind fact.Kind) (Model, bool) {
	i, _ := slices.BinarySearch(f.kinds, kind)
	weights := f.start()
	weights[i] = 0
	return f.fit(f.regression.without(i), weights)
}

// start returns the stated weight of each fact that is held, and 0 for the others.
func (f *Fitter) start() []float64 {
	weights := make([]float64, len(f.kinds))
	for i, kind := range f.kinds {
		if f.regression.signs[i] == Held {
			weights[i] = float64(f.settings.Terms(kind).Weight)
		}
	}
	return weights
}

// fit bisects for the lowest cost of a false alarm at which the rounded weights keep to the budget.
func (f *Fitter) fit(l *logistic, weights []float64) (best Model, found bool) {
	const steps, widestLogCost = 10, 6.0
	low, high := -widestLogCost, widestLogCost
	for range steps {
		middle := (low + high) / 2
		l.solve(weights, math.Exp(middle))
		switch m := f.round(weights); {
		case f.threshold(m, f.settings.MediumPerHour) <= m.Medium:
			best, found, high = m, true, middle
		case found:
			low = middle
		default:
			best, low = m, middle
		}
	}
	best.High = max(f.threshold(best, f.settings.HighPerHour), f.settings.High)
	return best, found
}

func (f *Fitter) round(weights []float64) Model {
	m := Model{Weights: map[fact.Kind]int{}, Medium: f.settings.Medium}
	for i, kind := range f.kinds {
		m.Weights[kind] = int(math.Round(weights[i]))
	}
	return m
}

// threshold returns the lowest score that no more ordinary incidents reach than the budget allows.
// The budget holds for all the hours together. One recording may exceed it by chance: by two standard deviations of a Poisson count.
func (f *Fitter) threshold(m Model, perHour float64) int {
	threshold, hours, all := math.MinInt, 0.0, []int(nil)
	for _, r := range f.recordings {
		var scores []int
		for _, s := range r.Samples {
			if isOrdinary(s) {
				scores = append(scores, m.Score(s))
			}
		}
		expected := perHour * r.Hours
		threshold = max(threshold, cutoff(scores, expected+2*math.Sqrt(expected)))
		hours, all = hours+r.Hours, append(all, scores...)
	}
	return max(threshold, cutoff(all, perHour*hours))
}

// cutoff returns the lowest score that no more than so many reach.
func cutoff(scores []int, allowed float64) int {
	if int(allowed) >= len(scores) {
		return math.MinInt
	}
	slices.Sort(scores)
	return scores[len(scores)-1-int(allowed)] + 1
}
