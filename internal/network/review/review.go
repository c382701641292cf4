// Package review runs all that the command check looks for, and prints it as one report.
package review

import (
	"context"
	"fmt"
	"io"

	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network/agreement"
	"github.com/bgpscope/bgpscope/internal/network/audit"
	"github.com/bgpscope/bgpscope/internal/network/expect"
	"github.com/bgpscope/bgpscope/internal/network/hygiene"
	"github.com/bgpscope/bgpscope/internal/network/model"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Request says what to look for besides the faults of package audit, and how to print it.
type Request struct {
	ExpectFile string // besides the expectations that come with the network
	Hygiene    bool
	Ignore     []audit.Kind
	Format     output.Format
}

// Result is what is left to tell once the report is printed.
type Result struct {
	Findings int
	Warnings []string
	Notes    []string // the summary, where the format has no room for one
}

// Print reviews a model's network. The printed tables in source that are named after its
// routers are compared with the prediction. If there are no other files, they also give the neighbours' routes.
func (r Request) Print(ctx context.Context, m *model.Model, refs refdata.Data, source snapshot.Source, out io.Writer) (Result, error) {
	v := &review{Request: r, model: m, refs: refs, source: source, report: audit.NewReport(r.Format, r.Ignore)}
	defer v.report.Close()
	for _, step := range []func(context.Context) error{v.prepare, v.audit, v.checkExpectations, v.compareTables, v.checkHygiene} {
		if err := step(ctx); err != nil {
			return v.Result, err
		}
	}
	if v.Findings = v.report.Count(); !r.Format.ForPeople() {
		return v.Result, v.report.Print(out)
	}
	err := v.report.Print(out, append(v.Notes, v.scope())...)
	v.Notes = nil
	return v.Result, err
}

type review struct {
	Request
	Result
	model  *model.Model
	refs   refdata.Data
	source snapshot.Source // once it has been read, for reading again
	report *audit.Report

	expectations expect.List
	tables       *agreement.Tables
	routes       snapshot.Table
	prefixes     int
}

func (v *review) prepare(ctx context.Context) (err error) {
	if v.expectations, err = expect.Load(v.model.Network, v.ExpectFile); err != nil {
		return err
	}
	all := v.source.Files
	v.tables, v.source.Files, v.Warnings = agreement.Pick(v.model.Network, all)
	if err := v.tables.Read(ctx, all, v.source.Options); err != nil {
		return err
	}
	if v.routes = v.table(); len(v.expectations) > 0 || v.tables.Len() > 0 {
		v.source, err = v.source.Again()
	}
	return err
}

func (v *review) table() snapshot.Table {
	if len(v.source.Files) == 0 {
		return snapshot.RIB{RIB: v.tables.Received}
	}
	return v.source
}

func (v *review) audit(ctx context.Context) (err error) {
	v.prefixes, err = audit.Run(ctx, v.model, v.routes, v.report)
	v.Warnings = append(v.Warnings, v.model.InputWarnings()...)
	return err
}

func (v *review) checkExpectations(ctx context.Context) (err error) {
	if len(v.expectations) == 0 {
		return nil
	}
	rib, source := v.tables.Received, v.source
	if source.Options.Keep = v.expectations.Needs(v.model.Network); len(source.Files) > 0 {
		if rib, err = source.Table(ctx); err != nil {
			return err
		}
	}
	outcome, err := v.expectations.Check(ctx, v.model.Network, v.refs, rib)
	if err != nil {
		return err
	}
	note := fmt.Sprintf("Expectations that hold: %s of %s", phrase.Count(outcome.Held), phrase.Count(len(v.expectations)))
	if outcome.Failures > 0 {
		note += fmt.Sprintf(", with %s tried", phrase.Plural(outcome.Failures, "single failure"))
	}
	v.Notes = append(v.Notes, note+".")
	return v.report.WriteAll(outcome.Findings)
}

func (v *review) compareTables(ctx context.Context) error {
	if v.tables.Len() == 0 {
		return nil
	}
	outcome, err := v.tables.Compare(ctx, v.model, v.table())
	if err != nil {
		return err
	}
	total := outcome.Agree + len(outcome.Findings)
	v.Notes = append(v.Notes, fmt.Sprintf("Routes in %s that agree with the prediction: %s of %s (%s).",
		phrase.Plural(v.tables.Len(), "router table"), phrase.Count(outcome.Agree), phrase.Count(total), phrase.Percent(outcome.Agree, total)))
	return v.report.WriteAll(outcome.Findings)
}

func (v *review) checkHygiene(ctx context.Context) error {
	if !v.Hygiene {
		return nil
	}
	findings, err := hygiene.Check(ctx, v.model.Network, v.model.Relationships)
	if err != nil {
		return err
	}
	return v.report.WriteAll(findings)
}

func (v *review) scope() string {
	sessions := phrase.Plural(v.model.Sessions(), "iBGP session")
	if v.model.Network.Configured() {
		sessions = phrase.Plural(v.model.Sessions(), "session") + " between them"
	}
	return fmt.Sprintf("Checked %s, %s and %s: %s.", phrase.Plural(len(v.model.Network.Routers), "router"),
		sessions, phrase.Plural(v.prefixes, "prefix"), phrase.Plural(v.Findings, "finding"))
}
