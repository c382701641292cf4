package routerlab

import (
	"fmt"
	"math/rand/v2"
	"strings"
)

// Text is a configuration while it is written.
type Text struct{ strings.Builder }

// Line adds a line.
func (t *Text) Line(format string, values ...any) { fmt.Fprintf(t, format+"\n", values...) }

// LineIf adds a line if it is wanted.
func (t *Text) LineIf(wanted bool, format string, values ...any) {
	if wanted {
		t.Line(format, values...)
	}
}

// Dice draw the parts of a random network.
type Dice struct{ *rand.Rand }

// OneIn is true once in n times.
func (d Dice) OneIn(n int) bool { return d.IntN(n) == 0 }

// Pick returns one of the choices.
func Pick[T any](dice interface{ IntN(int) int }, choices ...T) T {
	return choices[dice.IntN(len(choices))]
}
