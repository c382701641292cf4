package drill

import (
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Print writes the results and, under a table, what to do about them.
func Print(out io.Writer, format output.Format, results []Result) error {
	err := output.WriteAll(out, format, results,
		output.TextColumn("PREFIX", func(r Result) string { return r.Prefix.String() }),
		output.TextColumn("ATTACK", func(r Result) string { return string(r.Attack) }),
		output.CountColumn("PEERS", func(r Result) int { return r.Peers }),
		output.NumberColumn("UNSEEN", func(r Result) string { return fmt.Sprintf("%d/%d", r.Unseen, r.Tried) }),
		output.TextColumn("SEVERITY", func(r Result) string { return string(r.Severity) }),
		output.TextColumn("WOULD EXPOSE IT", remediesCell),
	)
	if err == nil && format == output.FormatTable {
		_, err = io.WriteString(out, "\n"+summary(results))
	}
	return err
}

func remediesCell(r Result) string {
	if len(r.Remedies) == 0 {
		return "-"
	}
	names := make([]string, len(r.Remedies))
	for i, remedy := range r.Remedies {
		names[i] = string(remedy)
	}
	return strings.Join(names, ", ")
}

func summary(results []Result) string {
	missed := slices.DeleteFunc(slices.Clone(results), Result.Noticed)
	count := func(match func(Result) bool) int {
		return len(missed) - len(slices.DeleteFunc(slices.Clone(missed), match))
	}
	var text strings.Builder
	fmt.Fprintf(&text, "%s of %s would rank medium or high.\n", phrase.Count(len(results)-len(missed)), phrase.Plural(len(results), "attack"))
	for _, a := range advice {
		if n := count(func(r Result) bool { return slices.Contains(r.Remedies, a.Remedy) }); n > 0 {
			fmt.Fprintf(&text, "%s That would expose %s of the rest.\n", a.text, phrase.Count(n))
		}
	}
	if n := count(func(r Result) bool { return r.Peers == 0 }); n > 0 {
		fmt.Fprintf(&text, "No peer would see %s of the rest. Add collectors with other peers.\n", phrase.Count(n))
	}
	return text.String()
}
