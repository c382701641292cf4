// Package alerts prints incidents and the history behind them for people to read.
package alerts

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/store"
)

// Printer prints in one format. Names may be nil.
type Printer struct {
	Out    io.Writer
	Format output.Format
	Names  *registry.Names
}

// List prints the incidents that q chooses, and under a table how many there are of each severity.
func (p Printer) List(ctx context.Context, db *store.Store, q scandb.Query) error {
	if p.Format == output.FormatTable {
		q.MaxPrefixes = 1
	}
	incidents, err := (*scandb.Store)(db).Alerts(ctx, q)
	if err != nil {
		return err
	}
	if err := output.WriteAll(p.Out, p.Format, incidents, p.columns()...); err != nil || p.Format != output.FormatTable {
		return err
	}
	counts, err := (*scandb.Store)(db).Count(ctx, q)
	if err != nil {
		return err
	}
	_, err = io.WriteString(p.Out, footer(incidents, counts))
	return err
}

func (p Printer) columns() []output.Column[scandb.Alert] {
	type incident = scandb.Alert
	return []output.Column[incident]{
		{Header: "ID", Right: true, Cell: func(i incident) string { return strconv.FormatInt(i.ID, 10) }},
		{Header: "SEVERITY", Cell: func(i incident) string { return i.Severity.String() }},
		{Header: "SCORE", Right: true, Cell: func(i incident) string { return strconv.Itoa(i.Score) }},
		{Header: "KIND", Cell: func(i incident) string { return string(i.Kind) }},
		{Header: "SUSPECT", Cell: func(i incident) string { return p.Names.Label(i.Suspect) }},
		{Header: "VICTIM", Cell: func(i incident) string { return firstOf(i.Victims, len(i.Victims), p.Names.Label) }},
		{Header: "PREFIX", Cell: func(i incident) string {
			return firstOf(i.Prefixes, i.PrefixCount, func(a anomaly.Affected) string { return a.Prefix.String() })
		}},
		{Header: "PEERS", Right: true, Cell: func(i incident) string { return phrase.Count(i.Peers) }},
		{Header: "FIRST SEEN", Cell: func(i incident) string { return phrase.Time(i.FirstSeen) }},
		{Header: "STATE", Cell: describeState},
	}
}

func firstOf[T any](items []T, total int, text func(T) string) string {
	switch {
	case len(items) == 0:
		return "-"
	case total > 1:
		return text(items[0]) + " +" + phrase.Count(total-1)
	}
	return text(items[0])
}

func describeState(i scandb.Alert) string {
	state := string(i.State)
	if lasted := i.LastSeen.Sub(i.FirstSeen); i.State == anomaly.Ended && lasted > 0 {
		state += " after " + phrase.Duration(lasted)
	}
	if !i.Acknowledged.IsZero() {
		state += ", acknowledged"
	}
	if i.Muted {
		state += ", muted"
	}
	return state
}

func footer(shown []scandb.Alert, counts map[anomaly.Severity]int) string {
	if len(shown) == 0 {
		return "No incidents.\n"
	}
	total, parts := 0, []string{}
	for severity := anomaly.High; severity >= anomaly.Info; severity-- {
		if n := counts[severity]; n > 0 {
			total, parts = total+n, append(parts, phrase.Count(n)+" "+severity.String())
		}
	}
	text := fmt.Sprintf("\n%s: %s.", phrase.Plural(total, "incident"), strings.Join(parts, ", "))
	if len(shown) < total {
		text += fmt.Sprintf(" These are the first %d.", len(shown))
	}
	return text + fmt.Sprintf(" 'bgpscope alerts show %d' gives the evidence.\n", shown[0].ID)
}

// LiveColumns are those of a table to which incidents are added as they change.
func LiveColumns() []output.Column[anomaly.Incident] {
	type incident = anomaly.Incident
	return []output.Column[incident]{
		{Header: "LAST SEEN", Cell: func(i incident) string { return phrase.Time(i.LastSeen) }},
		{Header: "INCIDENT", Right: true, Cell: func(i incident) string { return strconv.FormatInt(i.ID, 10) }},
		{Header: "SEVERITY", Cell: func(i incident) string { return i.Severity.String() }},
		{Header: "STATE", Cell: func(i incident) string { return string(i.State) }},
		{Header: "SUMMARY", Cell: func(i incident) string { return i.Summary }},
	}
}

// ParseInvolvedASN reads the AS by which incidents are chosen. AS0 would choose them all.
func ParseInvolvedASN(s string) (bgp.ASN, error) {
	asn, err := bgp.ParseASN(s)
	if err == nil && asn == 0 {
		err = errors.New("AS0 is never a suspect or a victim; give a network's number")
	}
	return asn, err
}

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
