package main

import (
	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network/report"
)

func newRouteCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "route ADDRESS|PREFIX FILE...",
		GroupID: groupAnalyze,
		Short:   "Show the routes to an address, and why the best one wins",
		Long: `Route finds the most specific prefix that covers an address and has routes, and
chooses among them as a router with a session to every peer in the files would.
It gives the step at which each other route lost, and the values that were compared.
With --network it shows what each of your routers chooses, the way that packets take
to the exit, and the policy terms that touched each route.`,
		Example: `  bgpscope route 208.65.153.238 fixtures/youtube-2008 --at 2008-02-24T19:00
  bgpscope route 8.8.8.0/24 rib.bz2 --local-as 3333 --relationships as-rel.txt.bz2
  bgpscope route 208.65.152.1 fixtures/youtube-2008 --network fixtures/youtube-2008.network.yml`,
		Args: cobra.MinimumNArgs(2),
	}
	setup := selectionFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		asked, err := bgp.ParsePrefix(args[0])
		if err != nil {
			return usageErrorf("%w", err)
		}
		return setup.run(args[1:], func(chooser report.Chooser, source snapshot.Source) error {
			found, err := chooser.PrintRoute(cmd.Context(), source, asked, setup.format, cmd.OutOrStdout())
			if err == nil && !found {
				warnf(cmd, "no route covers %s%s", args[0], setup.when())
			}
			return err
		})
	}
	return cmd
}
