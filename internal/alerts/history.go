package alerts

import (
	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/output"
)

// History prints who originated which prefix, and when.
func (p Printer) History(origins []anomaly.Origin) error {
	type origin = anomaly.Origin
	return output.WriteAll(p.Out, p.Format, origins,
		output.Column[origin]{Header: "PREFIX", Cell: func(o origin) string { return o.Prefix.String() }},
		output.Column[origin]{Header: "ORIGIN", Cell: func(o origin) string { return p.Names.Label(o.ASN) }},
		output.Column[origin]{Header: "FIRST SEEN", Cell: func(o origin) string { return output.Time(o.FirstSeen) }},
		output.Column[origin]{Header: "LAST SEEN", Cell: lastSeen},
	)
}

func lastSeen(o anomaly.Origin) string {
	if o.Routed {
		return output.Time(o.LastSeen) + ", still routed"
	}
	return output.Time(o.LastSeen)
}
