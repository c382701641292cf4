package fit

import (
	"cmp"
	"fmt"
	"io"
	"text/tabwriter"

	"github.com/bgpscope/bgpscope/internal/detect/attack"
)

// Tally counts samples by how a model ranks them.
type Tally struct{ All, Raised, Medium, High int } // each count includes the next

// Tally counts the chosen samples of the recordings.
func (m Model) Tally(recordings []Recording, chosen func(Sample) bool) (t Tally) {
	for _, r := range recordings {
		for _, s := range r.Samples {
			if !chosen(s) {
				continue
			}
			if t.All++; len(s.Facts) == 0 {
				continue
			}
			t.Raised++
			if sum := m.Score(s); sum >= m.High {
				t.Medium, t.High = t.Medium+1, t.High+1
			} else if sum >= m.Medium {
				t.Medium++
			}
		}
	}
	return t
}

func isAttack(s Sample) bool   { return s.Attack != "" }
func isOrdinary(s Sample) bool { return s.Attack == "" }

func newTable(out io.Writer, header string) *tabwriter.Writer {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, header)
	return w
}

// WriteRecall writes, for each recording, the noise and the share of each kind of attack that is found.
func (m Model) WriteRecall(out io.Writer, recordings []Recording) {
	for _, r := range recordings {
		one := []Recording{r}
		if noise := m.Tally(one, isOrdinary); r.Hours > 0 {
			fmt.Fprintf(out, "%s: %d incidents in %.1f ordinary hours; %d medium or high (%.2f an hour), %d high\n", r.Name, noise.All, r.Hours, noise.Medium, float64(noise.Medium)/r.Hours, noise.High)
		}
		w := newTable(out, "ATTACK\tPLAYED\tATTACKER NAMED\tMEDIUM OR HIGH\tHIGH")
		row := func(name string, chosen func(Sample) bool) {
			if t := m.Tally(one, chosen); t.All > 0 {
				fmt.Fprintf(w, "%s\t%d\t%d%%\t%d%%\t%d%%\n", name, t.All, 100*t.Raised/t.All, 100*t.Medium/t.All, 100*t.High/t.All)
			}
		}
		for _, kind := range attack.Kinds {
			row(string(kind), func(s Sample) bool { return s.Attack == kind })
		}
		row("all in IPv6", func(s Sample) bool { return isAttack(s) && s.IPv6 })
		row("all", isAttack)
		w.Flush()
		fmt.Fprintln(out)
	}
}

// WriteMistakes lists the attacks that rank below medium, and the ordinary incidents that do not.
func (m Model) WriteMistakes(out io.Writer, recordings []Recording) {
	for _, r := range recordings {
		for _, s := range r.Samples {
			if sum := m.Score(s); isAttack(s) != (sum >= m.Medium) {
				fmt.Fprintf(out, "%s %s %d %v %s\n", r.Name, cmp.Or(s.Attack, "ordinary"), sum, s.Facts, s.Summary)
			}
		}
	}
}

// WriteWeights writes a row for each fact. With ablate, it refits without each, and says how many fewer attacks are then found within the budget.
func (f *Fitter) WriteWeights(out io.Writer, m Model, ablate bool) {
	w, found := newTable(out, "FACT\tATTACKS\tORDINARY\tSTATED\tFITTED\tLOST WITHOUT IT"), m.Tally(f.recordings, isAttack).Medium
	for i, kind := range f.kinds {
		fitted, lost := "kept", "-"
		if f.regression.signs[i] != Held {
			fitted = fmt.Sprint(m.Weights[kind])
		}
		if ablate && m.Weights[kind] == 0 {
			lost = "0"
		} else if ablate {
			lost = "over budget"
			if without, inBudget := f.Without(kind); inBudget {
				lost = fmt.Sprint(found - without.Tally(f.recordings, isAttack).Medium)
			}
		}
		fmt.Fprintf(w, "%s\t%d\t%d\t%d\t%s\t%s\n", kind, f.support[kind].Attacks, f.support[kind].Ordinary, f.settings.Terms(kind).Weight, fitted, lost)
	}
	w.Flush()
	fmt.Fprintln(out)
}
