package main

import (
	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/analyze/stats"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

func newStatsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "stats FILE...",
		GroupID: groupAnalyze,
		Short:   "Count the routes, prefixes, peers and damage in MRT files",
		Long: `Count what MRT files hold: RIB routes, announcements and withdrawals; distinct
prefixes by length; each peer with the size of its tables; BGP messages by type;
and damage by kind. The counts are over all the files together, and over the
events that pass the filters, which are those of dump.`,
		Example: `  bgpscope stats fixtures/youtube-2008
  bgpscope stats rib.20260730.1400.bz2 --format jsonl`,
		Args: cobra.MinimumNArgs(1),
	}
	var layout output.Layout
	layoutFlags[stats.Report](cmd, &layout)
	in := eventFilterFlags(cmd, namesFlag)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := in.settleWithoutVerdicts(); err != nil {
			return err
		}
		files, err := in.list(args)
		if err != nil {
			return err
		}
		report, err := stats.Collect(cmd.Context(), files, in.filter.Options(in.options()))
		if err != nil {
			return err
		}
		return in.status(report.Print(cmd.OutOrStdout(), layout, in.Names))
	}
	return cmd
}
