package main

import (
	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network/report"
)

func newBestCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "best FILE...",
		GroupID: groupAnalyze,
		Short:   "Choose the best route to every prefix",
		Long: `Best chooses a route to each prefix as a router with a session to every peer in
the files would, and counts which step of route selection decided how many.
With --network it shows the choice of each router of your own network.`,
		Example: `  bgpscope best fixtures/youtube-2008
  bgpscope best rib.bz2 --summary --always-compare-med
  bgpscope best rib.bz2 --local-as 3333 --relationships as-rel.txt.bz2 --export-to 1103
  bgpscope best fixtures/youtube-2008 --network fixtures/youtube-2008.network.yml --router paris`,
		Args: cobra.MinimumNArgs(1),
	}
	setup := selectionFlags(cmd)
	summaryOnly := cmd.Flags().Bool("summary", false, "print only how many prefixes each step decided")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return setup.run(args, func(chooser report.Chooser, source snapshot.Source) error {
			layout := report.Layout{Format: setup.format, SummaryOnly: *summaryOnly}
			prefixes, err := chooser.PrintBest(cmd.Context(), source, layout, cmd.OutOrStdout())
			if err == nil && prefixes == 0 {
				warnf(cmd, "the files hold no route%s", setup.when())
			}
			return err
		})
	}
	return cmd
}
