// Package rpkiaudit lists what the holder of a watchlist should fix before anything
// goes wrong, and proposes the ROAs and ASPAs that fix it.
package rpkiaudit

import (
	"context"
	"net/netip"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
)

// Kind is what is wrong.
type Kind string

// The kinds of [Finding].
const (
	Invalid         Kind = "invalid"
	Expiring        Kind = "expiring"
	MissingProvider Kind = "missing-provider"
	NoROA           Kind = "no-roa"
	LooseMaxLength  Kind = "loose-max-length"
	NoASPA          Kind = "no-aspa"
	SingleUpstream  Kind = "single-upstream"
)

// urgency puts first what drops routes today.
var urgency = []Kind{Invalid, Expiring, MissingProvider, NoROA, LooseMaxLength, NoASPA, SingleUpstream}

// A Finding is one thing to fix, about a prefix or about an AS.
type Finding struct {
	Kind    Kind         `json:"kind"`
	Prefix  netip.Prefix `json:"prefix,omitzero"`
	ASN     bgp.ASN      `json:"asn,omitzero"`
	Origin  bgp.ASN      `json:"origin_asn,omitzero"`
	Problem string       `json:"problem"`
	Fix     string       `json:"fix"`
	Expires time.Time    `json:"expires,omitzero"`

	ROAs      []rpki.VRP `json:"proposed_roas,omitempty"`
	Providers []bgp.ASN  `json:"proposed_providers,omitempty"` // of the AS's whole ASPA
}

// Report is the outcome of an audit.
type Report struct {
	Findings []Finding
	Warnings []string // what could not be checked
}

// Run audits the watchlist in refs by its RPKI data and by the routes of source, which are of the given time.
func Run(ctx context.Context, source snapshot.Source, at time.Time, refs refdata.Data) (*Report, error) {
	s := newSurvey(refs)
	err := source.Each(ctx, snapshot.Handler{
		Routes:  func(routes []bgp.Route) error { return s.add(routes) },
		Restart: func() { s = newSurvey(refs) },
	})
	if err != nil {
		return nil, err
	}
	return s.report(refs.RPKI.Time(at)), nil
}

func (s *survey) report(now time.Time) *Report {
	r := &Report{Findings: slices.Concat(s.checkOrigins(), s.checkUnused(), s.checkMaxLengths(), s.checkASPAs(), s.checkUpstreams())}
	if s.RPKI.DatesROAs(now) {
		r.Findings = append(r.Findings, s.checkExpiry(now)...)
	} else {
		r.Warnings = append(r.Warnings, rpki.UndatedWarning)
	}
	if s.origins.Len() == 0 {
		r.Warnings = append(r.Warnings, "the files have no route of the watchlist, so only what it lists is checked; give a whole RIB")
	}
	slices.SortStableFunc(r.Findings, func(a, b Finding) int { return slices.Index(urgency, a.Kind) - slices.Index(urgency, b.Kind) })
	return r
}
