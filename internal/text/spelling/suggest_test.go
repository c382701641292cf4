package spelling

import (
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

func TestSuggest(t *testing.T) {
	candidates := []string{"east", "core", "relationships", "asn"}
	for word, want := range map[string]string{
		"eats": "east", "EAST": "east", "est": "east", "rel": "relationships", "realtionship": "relationships",
		"as": "asn", "north": "", "x": "", "": "",
	} {
		if got := Suggest(word, candidates); got != want {
			t.Errorf("Suggest(%q) = %q, want %q", word, got, want)
		}
	}
}

func TestChoose(t *testing.T) {
	if got, err := Choose("More_Specific", "exact", "more-specific"); got != "more-specific" || err != nil {
		t.Errorf("got %q, %v", got, err)
	}
	_, err := Choose("json", "table", "jsonl")
	testenv.WantError(t, err, `"json" is not one of table, jsonl (did you mean "jsonl"?)`)
}
