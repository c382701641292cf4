package main

import (
	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/present/alerts"
	"github.com/bgpscope/bgpscope/internal/present/impact"
	"github.com/bgpscope/bgpscope/internal/present/report"
	"github.com/bgpscope/bgpscope/store"
)

func newAlertsShowCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "show ID",
		Short: "Show an incident's evidence, its reach, and the paths before and during it",
		Example: `  bgpscope alerts show 1
  bgpscope alerts show 1 --relationships fixtures/youtube-2008.as-rel.txt --network fixtures/youtube-2008.network.yml`,
		Args: cobra.ExactArgs(1),
	}
	loadReferences := impactFlags(cmd)
	onDatabase(cmd, func(db *store.Store, printer alerts.Printer, args []string) error {
		ids, err := parseIncidentIDs(args)
		if err != nil {
			return err
		}
		incident, err := db.Incident(cmd.Context(), ids[0])
		if err != nil {
			return err
		}
		refs, err := loadReferences()
		if err != nil {
			return err
		}
		did, err := impact.Assess(incident, refs.Data, refs.Network)
		if err != nil {
			return err
		}
		if did.Reach == nil && (refs.Graph != nil || refs.Network != nil) {
			warnf(cmd, "incident %d has no bad route, so there is nothing to simulate", incident.ID)
		}
		return printer.Show(incident, did)
	})
	return cmd
}

type impactSources = report.Sources

// impactFlags adds --relationships, --network and --rpki, and returns the function that loads them.
func impactFlags(cmd *cobra.Command) (load func() (impactSources, error)) {
	var relationships string
	var validation rpkiOptions
	relationshipsFlag(cmd, &relationships, "to estimate the incident's reach")
	networkFile := cmd.Flags().String("network", "", "a `FILE` that describes our network, to say what its routers would have chosen")
	validation.addFlags(cmd)
	cmd.Flag("aspa-direction").Hidden = true // the role of each neighbour says that
	return func() (refs impactSources, err error) {
		if relationships != "" {
			if refs.Graph, err = loadGraph(cmd, relationships); err != nil {
				return refs, err
			}
		}
		if *networkFile != "" {
			if refs.Network, err = network.Load(*networkFile); err != nil {
				return refs, err
			}
		}
		refs.RPKI, err = validation.load(cmd)
		return refs, err
	}
}
