// Package audit looks for what is wrong with a network's BGP: prefixes that
// never settle or could settle in several ways, packets that loop or are
// dropped, routes that reflectors hide, sessions that are missing, and leaks.
package audit

import (
	"context"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/model"
)

// Kind is a kind of finding.
type Kind string

// The kinds of finding.
const (
	BrokenIBGP     Kind = "broken-ibgp"
	Oscillation    Kind = "oscillation"
	ForwardingLoop Kind = "forwarding-loop"
	BlackHole      Kind = "black-hole"
	Leak           Kind = "leak"
	SeveralStates  Kind = "several-stable-states"
	HiddenRoute    Kind = "hidden-route"

	BrokenEBGP         Kind = "broken-ebgp"
	MaxPrefixes        Kind = "max-prefixes"
	UndefinedReference      = Kind(config.UndefinedReference)
	NotModelled             = Kind(config.NotModelled)
)

// Kinds returns every kind, the gravest first.
func Kinds() []Kind {
	return []Kind{BrokenIBGP, BrokenEBGP, MaxPrefixes, Oscillation, ForwardingLoop, BlackHole, Leak, UndefinedReference, SeveralStates, HiddenRoute, NotModelled}
}

// Finding is one fault.
type Finding struct {
	Kind     Kind         `json:"kind"`
	Prefix   netip.Prefix `json:"prefix"` // absent for a fault of the sessions themselves
	Routers  []string     `json:"routers"`
	Neighbor string       `json:"neighbor,omitempty"` // to which a route leaks, or whose session it is about
	File     string       `json:"file,omitempty"`
	Line     int          `json:"line,omitzero"`
	Detail   string       `json:"detail"`           // a sentence that is the same for all prefixes with this cause
	Cycle    []string     `json:"cycle,omitempty"`  // the moves of an oscillation
	States   []string     `json:"states,omitempty"` // how the stable states differ
	Fixes    []Fix        `json:"cures,omitempty"`  // that were tried, and work
}

// Findings receives the findings.
type Findings interface {
	// Reset must forget all findings so far.
	Reset()
	Write(Finding) error
}

// Run examines a model's sessions, and then each prefix of a table.
func Run(ctx context.Context, m *model.Model, table snapshot.Table, findings Findings) (prefixes int, err error) {
	a := &auditor{Model: m, out: findings}
	if err := model.Run(ctx, table, a, m); err != nil {
		return 0, err
	}
	return a.prefixes, a.write(netip.Prefix{}, slices.Concat(a.sessionFaults(), a.overflows(), LineFindings(m.Network)))
}

type auditor struct {
	*model.Model
	out      Findings
	prefixes int
	fixed    []fixedNetwork // once needed
}

// Reset implements model.Visitor.
func (a *auditor) Reset() {
	a.prefixes = 0
	a.out.Reset()
}

// Visit implements model.Visitor.
func (a *auditor) Visit(prefix netip.Prefix) error {
	a.prefixes++
	for _, examine := range [...]func() []Finding{a.oscillation, a.forwardingFaults, a.leaks, a.severalStates, a.hiddenRoutes} {
		if err := a.write(prefix, examine()); err != nil {
			return err
		}
	}
	return nil
}

func (a *auditor) write(prefix netip.Prefix, findings []Finding) error {
	for _, finding := range findings {
		finding.Prefix = prefix
		if err := a.out.Write(finding); err != nil {
			return err
		}
	}
	return nil
}
