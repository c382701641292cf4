package main

import (
	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/monitor/job"
	"github.com/bgpscope/bgpscope/internal/present/alerts"
	"github.com/bgpscope/bgpscope/internal/present/impact"
	"github.com/bgpscope/bgpscope/store"
)

func newAlertsShowCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "show ID",
		Short: "Show an incident's evidence, its reach, and the paths before and during it",
		Example: `  bgpscope alerts show 1
  bgpscope alerts show 1 --relationships fixtures/youtube-2008.as-rel.txt --network fixtures/youtube-2008.network.yml
  bgpscope alerts show 1 --config /etc/bgpscope/bgpscope.yaml`,
		Args: cobra.ExactArgs(1),
	}
	refs := referenceFlags(cmd, namesFlag, relationshipsFlag("to estimate the incident's reach"), rpkiFlag, aspaDirectionFlag)
	cmd.Flag("aspa-direction").Hidden = true // the role of each neighbour says that
	loadNetwork := networkFlag(cmd)
	config := cmd.Flags().String("config", "", "a job `FILE`, which gives the defaults of --db, --relationships and --rpki")
	onDatabase(refs, func(db *store.Store, printer alerts.Printer, args []string) error {
		ids, err := parseIncidentIDs(args)
		if err != nil {
			return err
		}
		incident, err := db.Incident(cmd.Context(), ids[0])
		if err != nil {
			return err
		}
		ours, err := loadNetwork()
		if err != nil {
			return err
		}
		refs.warnOfGraph(refs.Graph.CycleWarnings())
		did, err := impact.Assess(incident, refs.Data, ours)
		if err != nil {
			return err
		}
		if did.Reach == nil && (refs.Graph != nil || ours != nil) {
			warnf(cmd, "incident %d has no bad route, so there is nothing to simulate", incident.ID)
		}
		return printer.Show(incident, did)
	})
	show := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *config != "" {
			if err := takeJobDefaults(refs, *config); err != nil {
				return err
			}
		}
		return show(cmd, args)
	}
	return cmd
}

// takeJobDefaults fills in what the flags have left open from the job file at path.
func takeJobDefaults(refs *references, path string) error {
	j, err := job.Load(path)
	if err != nil {
		return err
	}
	if refs.files, err = j.CompleteForImpact(refs.cmd.Context(), refs.files, warner(refs.cmd)); err != nil || refs.cmd.Flags().Changed("db") {
		return err
	}
	return refs.cmd.Flags().Set("db", j.DB)
}
