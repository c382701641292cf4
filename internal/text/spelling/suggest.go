// Package spelling matches a typed word to the known ones, and suggests the nearest.
package spelling

import (
	"fmt"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// Suggest returns the candidate that word most likely misspells, or "" if none is close.
func Suggest(word string, candidates []string) string {
	word = strings.ToLower(word)
	best, least := "", max(1, (len(word)+1)/3)+1
	for _, candidate := range candidates {
		lower := strings.ToLower(candidate)
		if len(word) > 2*len(lower) {
			continue
		}
		edits := editDistance(word, lower)
		if len(word) >= 3 && strings.HasPrefix(lower, word) {
			edits = min(edits, 1)
		}
		if edits < least && edits < len(word) {
			best, least = candidate, edits
		}
	}
	return best
}

// DidYouMean returns ` (did you mean "east"?)` to end a message, or "" if no candidate is close.
func DidYouMean(word string, candidates []string) string {
	if best := Suggest(word, candidates); best != "" {
		return fmt.Sprintf(" (did you mean %q?)", best)
	}
	return ""
}

// Choose returns the choice that word spells, in any letter case and with "_"
// or a space for "-". Otherwise its error lists the choices.
func Choose[T ~string](word string, choices ...T) (T, error) {
	names := make([]string, len(choices))
	for i, choice := range choices {
		if names[i] = string(choice); Fold(names[i]) == Fold(word) {
			return choice, nil
		}
	}
	return "", fmt.Errorf("%s is not one of %s%s", textfile.Quote(word), strings.Join(names, ", "), DidYouMean(word, names))
}

// Fold reduces a name to what its spellings share: "Local_Pref", "localPref" and "local-pref" are one.
func Fold(name string) string { return dropJoiners.Replace(strings.ToLower(name)) }

var dropJoiners = strings.NewReplacer("-", "", "_", "", " ", "")

// editDistance counts insertions, deletions, substitutions and swaps of neighbours.
func editDistance(a, b string) int {
	older, above, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := 1; i <= len(a); i++ {
		older, above, row = above, row, older
		row[0] = i
		for j := 1; j <= len(b); j++ {
			row[j] = min(above[j], row[j-1], above[j-1]) + 1
			switch {
			case a[i-1] == b[j-1]:
				row[j] = above[j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				row[j] = min(row[j], older[j-2]+1)
			}
		}
	}
	return row[len(b)]
}
