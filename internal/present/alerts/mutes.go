package alerts

import (
	"cmp"
	"io"
	"strconv"

	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Mutes prints what is muted, when and why.
func (p Printer) Mutes(mutes []scandb.Mute) error {
	if len(mutes) == 0 && p.Format == output.FormatTable {
		_, err := io.WriteString(p.Out, "No mutes.\n")
		return err
	}
	type mute = scandb.Mute
	return output.WriteAll(p.Out, p.Format, mutes,
		output.Column[mute]{Header: "ID", Right: true, Cell: func(m mute) string { return strconv.FormatInt(m.ID, 10) }},
		output.Column[mute]{Header: "PREFIX", Cell: func(m mute) string { return cmp.Or(string(m.Prefix.AppendTo(nil)), "-") }},
		output.Column[mute]{Header: "AS", Cell: func(m mute) string { return p.Names.Label(m.ASN) }},
		output.Column[mute]{Header: "KIND", Cell: func(m mute) string { return cmp.Or(string(m.Kind), "-") }},
		output.Column[mute]{Header: "SINCE", Cell: func(m mute) string { return phrase.Time(m.Since) }},
		output.Column[mute]{Header: "UNTIL", Cell: func(m mute) string { return phrase.Time(m.Until) }},
		output.Column[mute]{Header: "BY", Cell: func(m mute) string { return cmp.Or(m.Operator, "-") }},
		output.Column[mute]{Header: "REASON", Cell: func(m mute) string { return m.Reason }},
	)
}
