package dump

import (
	"fmt"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

func (j *Job) columns() []output.Column[*row] {
	return []output.Column[*row]{
		output.TextColumn("TIME", func(r *row) string { return phrase.Time(r.Time) }),
		output.TextColumn("TYPE", (*row).typeCell),
		output.TextColumn("PEER", func(r *row) string { return r.PeerIP.String() }),
		output.TextColumn("PEER AS", func(r *row) string { return j.Names.Label(r.PeerASN) }),
		output.TextColumn("PREFIX", (*row).prefixCell),
		output.TextColumn("ROV", func(r *row) string { return r.ROV }).If(j.RPKI != nil),
		output.TextColumn("ASPA", func(r *row) string { return r.ASPA }).If(j.RPKI != nil),
		output.TextColumn("ORIGIN", j.originCell).If(j.Names != nil),
		output.TextColumn("PATH OR EVENT", (*row).lastCell),
	}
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
