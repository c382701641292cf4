package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network/netview"
	"github.com/bgpscope/bgpscope/internal/network/report"
	"github.com/bgpscope/bgpscope/internal/network/selection"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/policy"
)

// A selectionSetup is what route and best share: the router or network that they play.
type selectionSetup struct {
	*routingSetup
	costs, router, exportTo string
}

func selectionFlags(cmd *cobra.Command) *selectionSetup {
	s := &selectionSetup{routingSetup: routingFlags(cmd, rpkiFlag, aspaDirectionFlag, namesFlag)}
	flags := cmd.Flags()
	asnFlag(cmd, &s.selection.LocalAS, "local-as", "our AS: its peers are iBGP, paths that hold it are rejected, and --relationships sets LOCAL_PREF")
	flags.StringVar(&s.costs, "igp-costs", "", "`FILE` with lines of ADDRESS|PREFIX COST; other next hops are unreachable")
	flags.StringVar(&s.exportTo, "export-to", "", "show what the neighbour with this `ASN` (or, with --network, name) is sent")
	flags.StringVar(&s.router, "router", "", "with --network: show only the router with this `NAME`")
	return s
}

// run sets up the chooser and the routes of the named files, and ends the command with the outcome of work.
func (s *selectionSetup) run(names []string, work func(report.Chooser, snapshot.Source) error) error {
	newChooser := s.loneRouter
	if s.network.path() != "" {
		newChooser = s.networkView
	}
	chooser, err := newChooser()
	if err != nil {
		return err
	}
	source, err := s.routes(names)
	if err != nil {
		return err
	}
	err = work(chooser, source)
	warnAll(s.cmd, chooser.Warnings())
	return s.status(err)
}

func (s *selectionSetup) loneRouter() (_ report.Chooser, err error) {
	config := selection.Config{Options: s.selection, ASPADirection: s.aspaDirection()}
	switch {
	case s.router != "":
		return nil, usageErrorf("--router needs --network or --configs, which say what routers there are")
	case s.exportTo != "" && (config.LocalAS == 0 || s.files.Relationships == ""):
		return nil, usageErrorf("--export-to needs --local-as and --relationships, or --network, to say what that neighbour is to us; for the relationship file, %s", asgraph.HowToMake)
	case s.exportTo != "":
		if config.ExportTo, err = bgp.ParseASN(s.exportTo); err != nil {
			return nil, usageErrorf("--export-to: %w", err)
		}
	}
	if s.costs != "" {
		if config.Costs, err = selection.LoadCosts(s.costs); err != nil {
			return nil, err
		}
	}
	if err := s.load(); err != nil {
		return nil, err
	}
	if s.Graph != nil && config.LocalAS != 0 {
		if _, known := s.Graph.Node(config.LocalAS); !known {
			return nil, fmt.Errorf("%s: has no link of %s; check the local AS, or add a line for each of its neighbours", s.files.Relationships, config.LocalAS)
		}
	}
	config.Relationships, config.RPKI, config.Names = (*policy.Relationships)(s.Graph), s.RPKI, s.Names
	return report.Router{Router: selection.NewRouter(config)}, nil
}

func (s *selectionSetup) networkView() (report.Chooser, error) {
	if s.selection.LocalAS != 0 || s.costs != "" {
		return nil, usageErrorf("--local-as and --igp-costs do not go with --network or --configs, which give the AS and the costs")
	}
	m, err := s.loadModel()
	if err != nil {
		return nil, err
	}
	view := netview.New(m)
	if s.router != "" {
		if err := view.Focus(s.router); err != nil {
			return nil, usageErrorf("--router: %w", err)
		}
	}
	if s.exportTo != "" {
		if err := view.ExportTo(s.exportTo); err != nil {
			return nil, usageErrorf("--export-to: %w", err)
		}
	}
	view.ASPADirection, view.Names = s.aspaDirection(), s.Names
	return report.Network{View: view}, nil
}

func newRouteCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "route ADDRESS|PREFIX FILE...",
		GroupID: groupAnalyze,
		Short:   "Show the routes to an address, and why the best one wins",
		Long: `Route finds the most specific prefix that covers an address and has routes, and
chooses among them as a router with a session to every peer in the files would.
It gives the step at which each other route lost, and the values that were compared.
With --network it shows what each of your routers chooses, the way that packets take
to the exit, and the policy terms that touched each route. With --configs the
routers' own configurations describe them, and the files are optional.`,
		Example: `  bgpscope route 208.65.153.238 fixtures/youtube-2008 --at 2008-02-24T19:00
  bgpscope route 8.8.8.0/24 rib.bz2 --local-as 3333 --relationships as-rel.txt.bz2
  bgpscope route 208.65.152.1 fixtures/youtube-2008 --network fixtures/youtube-2008.network.yml`,
	}
	setup := selectionFlags(cmd)
	cmd.Args = setup.network.filesAfter(1)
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

func newBestCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "best FILE...",
		GroupID: groupAnalyze,
		Short:   "Choose the best route to every prefix",
		Long: `Best chooses a route to each prefix as a router with a session to every peer in
the files would, and counts which step of route selection decided how many.
With --network it shows the choice of each router of your own network. With
--configs their own configurations describe them, and the files are optional.`,
		Example: `  bgpscope best fixtures/youtube-2008
  bgpscope best rib.bz2 --summary --always-compare-med
  bgpscope best rib.bz2 --local-as 3333 --relationships as-rel.txt.bz2 --export-to 1103
  bgpscope best fixtures/youtube-2008 --network fixtures/youtube-2008.network.yml --router paris
  bgpscope best --configs fixtures/configs`,
	}
	setup := selectionFlags(cmd)
	cmd.Args = setup.network.filesAfter(0)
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
