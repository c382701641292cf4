package fit

import (
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/detect/attack"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
)

// known is a model from which samples are drawn. The sign stated for "wrong" is wrong.
var known = []struct {
	kind   fact.Kind
	sign   Sign
	weight int
}{{"event", Free, 35}, {"strong", Raises, 30}, {"weak", Raises, 10}, {"excuse", Lowers, -25}, {"idle", Raises, 0}, {"wrong", Lowers, 6}, {"policy", Held, 12}}

func terms(kind fact.Kind) Term {
	for _, k := range known {
		if k.kind == kind && k.sign == Held {
			return Term{Held, k.weight}
		} else if k.kind == kind {
			return Term{k.sign, 1}
		}
	}
	return Term{Raises, 7}
}

func drawn(t *testing.T) *Fitter {
	dice, r := rand.New(rand.NewPCG(1, 2)), Recording{Name: "drawn", Hours: 1000}
	for range 20000 {
		s, sum := Sample{}, 0
		for i, k := range known {
			if i == 0 || dice.IntN(3) == 0 {
				s.Facts, sum = append(s.Facts, k.kind), sum+k.weight
			}
		}
		if dice.Float64() < 1/(1+math.Exp(float64(50-sum)/10)) {
			s.Attack = attack.Exact
		}
		r.Samples = append(r.Samples, s)
	}
	r.Samples = append(r.Samples, Sample{Attack: attack.Typo}, Sample{Attack: attack.Exact, Facts: []fact.Kind{"event", "rare"}})
	f, err := NewFitter([]Recording{r}, Settings{Terms: terms, Medium: 50, High: 80, MediumPerHour: 0.5, HighPerHour: 0.02, Ridge: 1, Lasso: 1})
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestKnownWeightsAreRecovered(t *testing.T) {
	f := drawn(t)
	weights := f.start()
	f.regression.points = 10
	f.regression.solve(weights, 1)
	got := f.round(weights).Weights
	// The intercept takes up the mean of the fact that may not have its weight.
	for kind, want := range map[fact.Kind]int{"event": 37, "strong": 30, "weak": 10, "excuse": -25, "idle": 0} {
		if got[kind] < want-2 || got[kind] > want+2 {
			t.Errorf("%s weighs %d, want about %d", kind, got[kind], want)
		}
	}
	if got["wrong"] != 0 || got["policy"] != 12 || got["rare"] != 7 {
		t.Errorf("a sign or a held weight was not respected: %v", got)
	}
}

func TestTheBudgetIsKeptAndUsed(t *testing.T) {
	f := drawn(t)
	m, inBudget := f.Fit()
	if noise := m.Tally(f.recordings, isOrdinary); !inBudget || noise.Medium > 500 || noise.Medium < 250 || noise.High > 20 {
		t.Errorf("noise %+v with %v", noise, m)
	}
	lostWithout := func(kind fact.Kind) int {
		without, _ := f.Without(kind)
		return m.Tally(f.recordings, isAttack).Medium - without.Tally(f.recordings, isAttack).Medium
	}
	if strong, idle := lostWithout("strong"), lostWithout("idle"); strong < 1000 || idle > strong/10 {
		t.Errorf("%d attacks are lost without the strong fact, and %d without the idle one", strong, idle)
	}
}

func TestBadRecordings(t *testing.T) {
	for _, text := range []string{"", "{}", "[1]"} {
		path := testenv.File(t, "r.json", text)
		_, err := Load(path)
		testenv.WantError(t, err, path+": ")
	}
	_, err := NewFitter([]Recording{{Samples: []Sample{{Facts: []fact.Kind{"event"}}}}}, Settings{Terms: terms})
	testenv.WantError(t, err, "a fit needs both")
}

func TestWriteSource(t *testing.T) {
	root := t.TempDir()
	for _, folder := range []string{"fact", "score"} {
		if err := os.CopyFS(filepath.Join(root, folder), os.DirFS(filepath.Join("..", folder))); err != nil {
			t.Fatal(err)
		}
	}
	if err := (Model{Weights: map[fact.Kind]int{fact.Accepted: -777}, High: 888}).WriteSource(root); err != nil {
		t.Fatal(err)
	}
	sources, _ := readSources(filepath.Join(root, "score"))
	all := ""
	for text := range maps.Values(sources) {
		all += text
	}
	if strings.Count(all, "-777") != 1 || strings.Count(all, "888") != 1 {
		t.Errorf("got %s", all)
	}
	testenv.WantError(t, Model{Weights: map[fact.Kind]int{"gone": 1}}.WriteSource(root), filepath.Join(root, "score")+` has no weight for "gone"`)
}
