package rpkiaudit

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Print writes the findings. For people it adds the proposals, as the tables that a registry's form asks for.
func (r *Report) Print(out io.Writer, format output.Format) error {
	if format != output.FormatTable {
		return output.WriteAll(out, format, r.Findings)
	}
	var parts []string
	for _, f := range r.Findings {
		parts = append(parts, phrase.SafeLines(fmt.Sprintf("%s: %s\n  %s\n  %s", f.subject(), f.Kind, f.Problem, f.Fix)))
	}
	if parts == nil {
		parts = append(parts, "Nothing to fix.")
	}
	_, err := io.WriteString(out, phrase.Sections(append(parts, r.proposedROAs(), r.proposedASPAs())...))
	return err
}

func (f Finding) subject() string {
	if f.Prefix.IsValid() {
		return f.Prefix.String()
	}
	return f.ASN.String()
}

func (r *Report) proposedROAs() string {
	var roas []announcement
	for _, f := range r.Findings {
		for _, roa := range f.ROAs {
			roas = append(roas, announcement{roa.Prefix, roa.ASN})
		}
	}
	if roas == nil {
		return ""
	}
	slices.SortFunc(roas, announcement.compare)
	return "Proposed ROAs\n" + output.Filled(slices.Compact(roas),
		output.TextColumn("PREFIX", func(a announcement) string { return a.prefix.String() }),
		output.NumberColumn("MAX LENGTH", func(a announcement) string { return strconv.Itoa(a.prefix.Bits()) }),
		output.TextColumn("ORIGIN", func(a announcement) string { return a.origin.String() }),
	).String()
}

func (r *Report) proposedASPAs() string {
	aspas := slices.DeleteFunc(slices.Clone(r.Findings), func(f Finding) bool { return len(f.Providers) == 0 })
	if len(aspas) == 0 {
		return ""
	}
	return "Proposed ASPAs\n" + output.Filled(aspas,
		output.TextColumn("CUSTOMER", Finding.subject),
		output.TextColumn("PROVIDERS", func(f Finding) string { return strings.Trim(fmt.Sprint(f.Providers), "[]") }),
	).String()
}
