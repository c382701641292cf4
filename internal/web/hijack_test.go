package web

import (
	"net/http"
	"net/url"
	"testing"

	"github.com/bgpscope/bgpscope/internal/internet"
	"github.com/bgpscope/bgpscope/internal/internet/simulate"
)

func TestAShareIsDrawnAsTheCommandDrawsIt(t *testing.T) {
	r := sampleRig(t)
	asked := simulate.Hijack{Victim: 36561, Attacker: 17557, Type: simulate.MoreSpecific}
	asked.Defenses = simulate.Defenses{ROV: simulate.Adopters{Share: .5}, Order: simulate.Order{Seed: simulate.DefaultSeed}}
	want := must(simulate.DefaultDraws.Run(t.Context(), internet.Model{Graph: r.Graph}, asked))
	query := hijackQuery + "&type=more-specific&rov=50%25"
	got := decode[map[string]any](r, apiRoot+query)
	if got["captured"] != float64(want.Captured.Count) || got["draws_max"] != float64(want.Spread.Max) || got["draws_mean"] != want.Spread.Mean || got["draws"] != 100.0 {
		t.Errorf("got %v, want %v", got, want.Spread)
	}
	r.expect(query+"&before="+url.QueryEscape("victim=AS36561&attacker=17557&type=more-specific&roa=strict"), http.StatusOK,
		"Before: rov not set", "Now: rov 50%", want.Spread.Range(), "--type more-specific --rov-adopters 50%")
	r.expect(hijackQuery+"&rov=50", http.StatusBadRequest, "write 50% for a share", `value="50"`)
	r.expect(hijackQuery+"&rov=AS174,+3356", http.StatusOK)
	r.expect(hijackQuery+"&before=x", http.StatusBadRequest, "no such parameter")
}
