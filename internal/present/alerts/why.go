package alerts

import (
	"context"
	"fmt"
	"io"
	"net/netip"
	"strings"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/store"
)

// reasoning is a row of Why.
type reasoning struct {
	anomaly.Explanation
	Incidents []int64 `json:"incidents"`
}

// Why prints what the detector made of each origin of a prefix and of its covers.
func (p Printer) Why(ctx context.Context, db *store.Store, prefix netip.Prefix) error {
	explanations, err := db.Explain(ctx, prefix)
	if err != nil {
		return err
	}
	asked := prefix
	if prefix.IsSingleIP() && len(explanations) > 0 {
		asked = explanations[0].Prefix
	}
	incidents, err := db.Incidents(ctx, store.Query{Prefix: asked})
	if err != nil {
		return err
	}
	var rows []reasoning
	for _, e := range explanations {
		rows = append(rows, reasoning{e, incidentsAbout(incidents, e)})
	}
	if p.Format != output.FormatTable {
		return output.WriteAll(p.Out, p.Format, rows)
	}
	_, err = io.WriteString(p.Out, p.whyText(asked, rows, incidents))
	return err
}

func incidentsAbout(incidents []anomaly.Incident, e anomaly.Explanation) (ids []int64) {
	for _, i := range incidents {
		for _, a := range i.Prefixes {
			if a.Prefix == e.Prefix && a.Origin == e.ASN {
				ids = append(ids, i.ID)
			}
		}
	}
	return ids
}

func (p Printer) whyText(prefix netip.Prefix, rows []reasoning, incidents []anomaly.Incident) string {
	var b strings.Builder
	if len(rows) == 0 || rows[0].Prefix != prefix {
		fmt.Fprintf(&b, "No scanned file has a route to exactly %v.\n", prefix)
	}
	for _, r := range rows {
		now := "gone since " + phrase.Time(r.LastSeen)
		if r.Routed {
			now = "now at " + phrase.Plural(r.Peers, "peer")
		}
		fmt.Fprintf(&b, "%v from %s: first seen %s, %s\n  %s\n", r.Prefix, phrase.Safe(p.Names.Label(r.ASN)), phrase.Time(r.FirstSeen), now, r.Reason)
	}
	if len(incidents) == 0 {
		fmt.Fprintf(&b, "\nNo incident is about %v.\n", prefix)
	}
	t := output.NewTable().AlignRight(0)
	for _, i := range incidents {
		t.Add(fmt.Sprint(i.ID), i.Severity.String(), string(i.State), i.Summary)
	}
	section(&b, "Incidents", t)
	return b.String()
}
