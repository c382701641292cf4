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
	if s.network != "" {
		newChooser = s.networkView
	}
	chooser, err := newChooser()
	if err != nil {
		return err
	}
	source, err := s.snapshot(names)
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
		return nil, usageErrorf("--router needs --network, which says what routers there are")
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
		return nil, usageErrorf("--local-as and --igp-costs do not go with --network, whose file gives the AS and the costs")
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
