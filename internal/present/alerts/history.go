package alerts

import (
	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// History prints who originated which prefix, and when.
func (p Printer) History(origins []anomaly.Origin) error {
	type origin = anomaly.Origin
	return output.WriteAll(p.Out, p.Format, origins,
		output.Column[origin]{Header: "PREFIX", Cell: func(o origin) string { return o.Prefix.String() }},
		output.Column[origin]{Header: "ORIGIN", Cell: func(o origin) string { return p.Names.Label(o.ASN) }},
		output.Column[origin]{Header: "FIRST SEEN", Cell: func(o origin) string { return phrase.Time(o.FirstSeen) }},
		output.Column[origin]{Header: "LAST SEEN", Cell: lastSeen},
	)
}

func lastSeen(o anomaly.Origin) string {
	if o.Routed {
		return phrase.Time(o.LastSeen) + ", still routed"
	}
	return phrase.Time(o.LastSeen)
}
