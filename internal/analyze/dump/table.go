package dump

import (
	"fmt"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

func (j *Job) columns() []output.Column[*row] {
	columns := []output.Column[*row]{
		{Header: "TIME", Cell: func(r *row) string { return phrase.Time(r.Time) }},
		{Header: "TYPE", Cell: (*row).typeCell},
		{Header: "PEER", Cell: func(r *row) string { return r.PeerIP.String() }},
		{Header: "PEER AS", Cell: func(r *row) string { return j.Names.Label(r.PeerASN) }},
		{Header: "PREFIX", Cell: (*row).prefixCell},
	}
	if j.RPKI != nil {
		columns = append(columns,
			output.Column[*row]{Header: "ROV", Cell: func(r *row) string { return r.ROV }},
			output.Column[*row]{Header: "ASPA", Cell: func(r *row) string { return r.ASPA }})
	}
	if j.Names != nil {
		columns = append(columns, output.Column[*row]{Header: "ORIGIN", Cell: j.originCell})
	}
	return append(columns, output.Column[*row]{Header: "PATH OR EVENT", Cell: (*row).lastCell})
}

func (j *Job) originCell(r *row) string {
	if r.OriginASN == nil {
		return ""
	}
	return j.Names.Label(*r.OriginASN)
}

func (r *row) typeCell() string {
	if r.Local {
		return r.Type + " (sent)"
	}
	return r.Type
}

func (r *row) prefixCell() string {
	if !r.Prefix.IsValid() {
		return ""
	}
	cell := r.Prefix.String()
	if r.PathID != nil {
		cell += fmt.Sprintf(" #%d", *r.PathID)
	}
	if r.Multicast {
		cell += " (multicast)"
	}
	return cell
}

func (r *row) lastCell() string {
	switch {
	case r.Path != nil:
		return r.Path.String()
	case r.NewState != "":
		return r.OldState + " -> " + r.NewState
	}
	return strings.TrimSpace(r.Message + " " + r.Detail)
}
