package report

import (
	"cmp"
	"iter"

	"github.com/bgpscope/bgpscope/internal/internet/simulate"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

// Choices prints routes, and why each was chosen or was not.
func (p Printer) Choices(choices iter.Seq[simulate.Choice]) error {
	w := output.NewWriter(p.Out, p.Format, []output.Column[simulate.Choice]{
		{Header: "AS", Cell: func(c simulate.Choice) string { return p.label(c.ASN) }},
		{Header: "FROM", Cell: func(c simulate.Choice) string { return cmp.Or(c.From, "-") }},
		{Header: "REASON", Cell: reason},
		{Header: "PATH", Cell: func(c simulate.Choice) string { return c.Path.String() }},
	}...)
	for choice := range choices {
		if err := w.Write(choice); err != nil {
			return err
		}
	}
	return w.Close()
}

func reason(c simulate.Choice) string {
	if c.LostAt != "" {
		return "lost: " + string(c.LostAt)
	}
	return string(c.DecidedBy)
}
