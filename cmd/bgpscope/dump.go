package main

import (
	"cmp"
	"slices"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/analyze/dump"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/mrt"
)

func newDumpCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "dump FILE...",
		GroupID: groupAnalyze,
		Short:   "Print the routes in MRT files, filtered",
		Long: `Print the routes, withdrawals and state changes in MRT files, in the order given.
The default output is that of "bgpdump -m"; with --rpki, --names, --messages or
--fields, which it has no room for, it is a table. --format mrt cuts a smaller MRT file.

An event must pass every filter, and any one value of a filter that has several.
"!" before a value negates it. A withdrawal has no path, so --origin, --path and
--community leave it out.`,
		Example: `  bgpscope dump fixtures/youtube-2008 --prefix 208.65.152.0/22 --match covered
  bgpscope dump fixtures/youtube-2008 --path '_17557$' --format table
  bgpscope dump fixtures/youtube-2008 --at 2008-02-24T19:00 --fields prefix,path,originated
  bgpscope dump rib.20260730.1400.bz2 --peer AS3356 --format mrt > lumen.mrt
  bgpscope dump rib.20260730.1400.bz2 --rpki vrps.json --rov invalid`,
		Args: cobra.MinimumNArgs(1),
	}
	var job dump.Job
	formatFlag(cmd, &job.Format, dump.FormatBGPDump, output.FormatTable, output.FormatJSONL, output.FormatCSV, dump.FormatMRT)
	fieldsFlag(cmd, &job.Fields, dump.Keys())
	cmd.Flags().BoolVar(&job.Merge, "merge", false, "print the events of all files as one stream in time order")
	in := rowFlags(cmd, &job.Selection, namesFlag)
	in.printsAsItReads = true
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := settleDumpFormat(in, &job); err != nil {
			return err
		}
		files, err := in.selected(&job.Selection, args)
		if err != nil {
			return err
		}
		if job.Format == dump.FormatMRT && job.At.IsZero() {
			if err := needRecords(files, "--format mrt", "choose another format"); err != nil {
				return err
			}
		}
		job.Names = in.Names
		return in.status(job.Run(cmd.Context(), files, in.options(), cmd.OutOrStdout()))
	}
	return cmd
}

// rowFlags adds the flags that choose the rows of dump and count.
func rowFlags(cmd *cobra.Command, s *dump.Selection, refs ...referenceFlag) *filteredFeed {
	cmd.Flags().BoolVar(&s.Messages, "messages", false, "also take OPEN, NOTIFICATION, KEEPALIVE, ROUTE-REFRESH and End-of-RIB")
	timeFlag(cmd, &s.At, "at", "take the table as it was at this time, in place of the events")
	return eventFilterFlags(cmd, refs...)
}

func (in *filteredFeed) asksForMessages(s *dump.Selection) bool {
	return s.Messages || slices.Contains(in.filter.Kinds.Wanted, mrt.Message)
}

// selected completes s from the flags, and returns the files in the order that it needs.
func (in *filteredFeed) selected(s *dump.Selection, names []string) ([]*feed.File, error) {
	for _, name := range []string{"since", "until", "type", "messages", "merge"} {
		if !s.At.IsZero() && in.cmd.Flags().Changed(name) {
			return nil, usageErrorf("--%s is about events, but --at gives a table; leave one of them out", name)
		}
	}
	if err := in.settle(); err != nil {
		return nil, err
	}
	s.Filter, s.Judge, s.Messages = in.filter, in.judge(), in.asksForMessages(s)
	if s.At.IsZero() && !s.Merge {
		return in.list(names)
	}
	files, err := in.find(names)
	if err == nil && !s.At.IsZero() {
		warnWithoutRIB(in.cmd, files, "the table has only the routes that the updates announce")
	}
	return files, err
}

// settleDumpFormat chooses the default format, and refuses one that has no room for what is asked.
func settleDumpFormat(in *filteredFeed, job *dump.Job) error {
	given, messages := in.cmd.Flags().Changed, in.asksForMessages(&job.Selection)
	if !given("format") && (messages || given("rpki") || given("names") || given("fields")) {
		job.Format = output.FormatTable
	}
	switch fixed := job.Format == dump.FormatBGPDump || job.Format == dump.FormatMRT; {
	case job.Format == dump.FormatBGPDump && messages:
		return usageErrorf("bgpdump's format has no line for a message; use --format table, jsonl, csv or mrt")
	case job.Format == dump.FormatMRT && isTerminal(in.cmd.OutOrStdout()):
		return usageErrorf("MRT is binary; send it to a file, as in: > cut.mrt")
	case fixed && given("rpki") && !in.verdicts.Filters():
		warnf(in.cmd, "--format %s has no room for the verdicts of --rpki; filter with --rov or --aspa, or use table, jsonl or csv", job.Format)
	}
	return cmp.Or(checkLayout(job.Layout), in.needRPKIFor(job.Fields))
}

// needRPKIFor refuses keys that would stay empty without --rpki.
func (in *filteredFeed) needRPKIFor(keys []string) error {
	if !in.cmd.Flags().Changed("rpki") && (slices.Contains(keys, "rov") || slices.Contains(keys, "aspa")) {
		return usageErrorf("the keys rov and aspa need --rpki")
	}
	return nil
}
