package igp

import (
	"slices"
	"testing"
)

// twoWays joins s to d over u and over v, which is a little longer. e has no link.
func twoWays(t *testing.T) *Topology {
	t.Helper()
	topology, err := New([]string{"s", "u", "v", "d", "e"}, []Link{{A: "s", B: "u"}, {A: "u", B: "d"}, {A: "s", B: "v"}, {A: "v", B: "d", Cost: 2 * One}})
	if err != nil {
		t.Fatal(err)
	}
	return topology.WithCapacity(100)
}

func TestCarrySharesAmongEqualPathsAndLinks(t *testing.T) {
	equal, err := twoWays(t).WithCost(2, 3, One)
	if err != nil {
		t.Fatal(err)
	}
	doubled := equal.withLinks(append(slices.Clone(equal.links), Link{A: "u", B: "s"}, Link{A: "s", B: "v", Cost: 9 * One}))
	loads, lost := doubled.Carry([]Demand{{0, 3, 80}, {1, 3, 5}, {0, 4, 7}})
	if want := (Loads{{20, 0}, {45, 0}, {40, 0}, {40, 0}, {0, 20}, {0, 0}}); !slices.Equal(loads, want) || lost != 7 {
		t.Errorf("got %v and %g lost, want %v and 7", loads, lost, want)
	}
}

func TestFeedback(t *testing.T) {
	for _, c := range []struct {
		Feedback
		period int
	}{
		{Feedback{}, 1},
		{Feedback{Gain: 0.4}, 1}, // the loaded way costs 2.8, and the other 3
		{Feedback{Gain: 0.6}, 2},
		{Feedback{Gain: 0.6, Threshold: 0.7}, 1},
		{Feedback{Gain: 0.6, Smoothing: 0.5, Threshold: 0.25}, 1},
	} {
		course, err := c.Run(t.Context(), twoWays(t), []Demand{{0, 3, 100}})
		if err != nil || course.Period != c.period {
			t.Errorf("%+v: got a period of %d and %v, want %d", c.Feedback, course.Period, err, c.period)
		}
	}
}
