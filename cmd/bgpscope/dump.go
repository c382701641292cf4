package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/analyze/dump"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/pathexpr"
	"github.com/bgpscope/bgpscope/mrt"
)

func newDumpCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "dump FILE...",
		GroupID: groupAnalyze,
		Short:   "Print the routes in MRT files, filtered",
		Long: `Print the routes, withdrawals and state changes in MRT files, in the order given.
The default output is that of "bgpdump -m"; with --rpki, --names or --messages,
which it has no room for, it is a table. --format mrt cuts a smaller MRT file.

An event must pass every filter, and any one value of a filter that has several.
A withdrawal has no path, so --origin, --path and --community leave it out.`,
		Example: `  bgpscope dump fixtures/youtube-2008 --prefix 208.65.152.0/22 --match covered
  bgpscope dump fixtures/youtube-2008 --path '_17557$' --format table
  bgpscope dump rib.20260730.1400.bz2 --peer AS3356 --format mrt > lumen.mrt
  bgpscope dump rib.20260730.1400.bz2 --rpki vrps.json --rov invalid`,
		Args: cobra.MinimumNArgs(1),
	}
	var job dump.Job
	formatFlag(cmd, &job.Format, dump.FormatBGPDump, output.FormatTable, output.FormatJSONL, output.FormatCSV, dump.FormatMRT)
	dumpFilterFlags(cmd, &job.Filter)
	cmd.Flags().BoolVar(&job.Messages, "messages", false, "also show OPEN, NOTIFICATION, KEEPALIVE, ROUTE-REFRESH and End-of-RIB")
	listFlag(cmd, &job.ROV, "rov", "STATE", "only routes whose origin is valid, invalid or not-found", oneOf(rpki.Valid, rpki.Invalid, rpki.NotFound))
	listFlag(cmd, &job.ASPA, "aspa", "STATE", "only routes whose path is valid, invalid or unknown", oneOf(rpki.PathValid, rpki.PathInvalid, rpki.PathUnknown))
	in := feedFlags(cmd, rpkiFlag, aspaDirectionFlag, namesFlag)
	in.printsAsItReads = true
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if err := settleDumpFlags(cmd, &job); err != nil {
			return err
		}
		files, err := in.list(args)
		if err != nil {
			return err
		}
		job.RPKI, job.Direction, job.Names = in.RPKI, in.direction, in.Names
		err = job.Run(cmd.Context(), files, in.options(), cmd.OutOrStdout())
		if at, judged := job.JudgedTime(); judged {
			warnAll(cmd, in.RPKI.AgeWarnings(at))
		}
		return in.status(err)
	}
	return cmd
}

func dumpFilterFlags(cmd *cobra.Command, f *dump.Filter) {
	listFlag(cmd, &f.Prefixes, "prefix", "PREFIX", "only these prefixes, or those that hold these addresses", dump.ParsePrefix)
	matchFlag(cmd, &f.Matches)
	enumFlag(cmd, &f.Family, "family", "only prefixes of one family", dump.IPv4, dump.IPv6)
	asnListFlag(cmd, &f.Origins, "origin", "only routes that these ASes originate")
	listFlag(cmd, &f.Peers, "peer", "PEER", "only these peers, by address or AS", dump.ParsePeer)
	valueFlag(cmd, &f.Path, "path", "EXPR", "only paths that match a router-style expression, such as _3356_", pathexpr.Compile)
	listFlag(cmd, &f.Communities, "community", "COMMUNITY", "only routes with one of these, such as 64500:1, 64500:1:2 or no-export", dump.ParseCommunity)
	listFlag(cmd, &f.Kinds, "type", "TYPE", "only these events: rib, announce, withdraw, state, message", oneOf(mrt.RIB, mrt.Announce, mrt.Withdraw, mrt.StateChange, mrt.Message))
	timeFlag(cmd, &f.Since, "since", "only events at or after this time")
	timeFlag(cmd, &f.Until, "until", "only events before this time")
}

// settleDumpFlags chooses the default format, and refuses flags that would silently do nothing.
func settleDumpFlags(cmd *cobra.Command, job *dump.Job) error {
	given, f := cmd.Flags().Changed, &job.Filter
	job.Messages = job.Messages || slices.Contains(f.Kinds, mrt.Message)
	if !given("format") && (job.Messages || given("rpki") || given("names")) {
		job.Format = output.FormatTable
	}
	switch filtersByRPKI := given("rov") || given("aspa"); {
	case given("match") && !given("prefix"):
		return usageErrorf("--match needs --prefix")
	case filtersByRPKI && !given("rpki"):
		return usageErrorf("--rov and --aspa need --rpki")
	case !f.Until.IsZero() && !f.Since.Before(f.Until):
		return usageErrorf("--since must be before --until, which is left out")
	case job.Format == dump.FormatBGPDump && job.Messages:
		return usageErrorf("bgpdump's format has no line for a message; use --format table, jsonl, csv or mrt")
	case job.Format == dump.FormatMRT && isTerminal(cmd.OutOrStdout()):
		return usageErrorf("MRT is binary; send it to a file, as in: > cut.mrt")
	case (job.Format == dump.FormatBGPDump || job.Format == dump.FormatMRT) && given("rpki") && !filtersByRPKI:
		warnf(cmd, "--format %s has no room for the verdicts of --rpki; filter with --rov or --aspa, or use table, jsonl or csv", job.Format)
	}
	return nil
}
