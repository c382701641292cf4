// Package audit looks for what is wrong with a network's BGP: prefixes that
// never settle or could settle in several ways, packets that loop or are
// dropped, routes that reflectors hide, sessions that are missing, and leaks.
package audit

import (
	"context"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network/model"
)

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
