package simulate

import (
	"slices"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
)

func TestDrawsAreThoseOfSingleRuns(t *testing.T) {
	m, defenses := modelOf(t, triangle+" 1>20 20>7"), Defenses{ROV: Adopters{Share: .5}, ASPA: Adopters{Share: .5}}
	for _, attack := range []Attack{Hijack{Victim: 10, Attacker: 20, Type: MoreSpecific, Defenses: defenses}, Leak{Victim: 10, Leaker: 20, Defenses: defenses}} {
		var counts []int
		sum := 0
		for draw := range uint64(40) {
			one, _ := attack.withDraw(draw)
			counts = append(counts, run(t, m, one).Captured.Count)
			sum += counts[draw]
		}
		slices.Sort(counts)
		got, err := Draws(40).Run(t.Context(), m, attack)
		if err != nil {
			t.Fatal(err)
		}
		if want := (Spread{40, counts[0], counts[39], float64(sum) / 40, got.Captured.Of}); *got.Spread != want || got.Captured.Count != counts[20] || want.Min == want.Max {
			t.Errorf("%T: %v, with a median of %d, for %v", attack, got.Spread, got.Captured.Count, counts)
		}
	}
}

func TestOnlySharesLeftToChanceAreDrawn(t *testing.T) {
	for _, d := range []Defenses{{}, {ROV: listed(1)}, {ROV: Adopters{Share: 1}}, {ROV: Adopters{Share: .5}, Order: Order{LargestFirst: true}}} {
		if got, err := DefaultDraws.Run(t.Context(), modelOf(t, triangle), Hijack{Victim: 10, Attacker: 20, Defenses: d}); err != nil || got.Spread != nil {
			t.Errorf("%+v: %v, %v", d, got, err)
		}
	}
}

func TestAdopterLists(t *testing.T) {
	const list = "AS 50, 3356 30 %,as7"
	if got, err := ParseAdopterList(list); err != nil || got.Share != .3 || !slices.Equal(got.ASNs, []bgp.ASN{50, 3356, 7}) {
		t.Errorf("got %+v, %v", got, err)
	}
	for text, doubtful := range map[string]bool{list: false, "50%": false, "50": true, "174,100": true} {
		if got := AdopterListDoubt(text); (got != "") != doubtful {
			t.Errorf("%q: %q", text, got)
		}
	}
}
