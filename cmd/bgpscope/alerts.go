package main

import (
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/monitor/job"
	"github.com/bgpscope/bgpscope/internal/present/advice"
	"github.com/bgpscope/bgpscope/internal/present/alerts"
	"github.com/bgpscope/bgpscope/internal/present/impact"
	"github.com/bgpscope/bgpscope/store"
)

func newAlertsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "alerts",
		GroupID: groupAlert,
		Short:   "List the incidents in the database, the most serious first",
		Example: `  bgpscope alerts --min-severity medium --since 24h
  bgpscope alerts --watched --state open
  bgpscope alerts --asn AS36561 --format jsonl`,
		Args: cobra.NoArgs,
	}
	var q scandb.Query
	timeFlag(cmd, &q.ActiveSince, "since", "only incidents that were seen at or after this time, or are still open")
	timeFlag(cmd, &q.Until, "until", "only incidents that began before this time")
	severityFlag(cmd, &q.MinSeverity, "min-severity", "only incidents of this severity or more")
	listFlag(cmd, &q.Kinds, "kind", "KIND", "only incidents of these kinds, such as route-leak", oneOf(anomaly.Kinds()...))
	enumFlag(cmd, &q.State, "state", "only incidents in this state", anomaly.Open, anomaly.Ended)
	valueFlag(cmd, &q.ASN, "asn", "ASN", "only incidents with this suspect or victim", alerts.ParseInvolvedASN)
	prefixFlag(cmd, &q.Overlaps, "only incidents with a prefix that lies in this one, or holds it")
	cmd.Flags().BoolVar(&q.Unacked, "unacked", false, "only incidents that nobody has acknowledged")
	cmd.Flags().BoolVar(&q.Watched, "watched", false, "only incidents that fall under a watchlist rule")
	cmd.Flags().StringSliceVar(&q.Groups, "group", nil, "only incidents under a watchlist rule of these groups, each a `NAME`")
	limitFlag(cmd, &q.Limit, " (default: all)")
	onDatabase(referenceFlags(cmd, namesFlag), func(db *store.Store, printer alerts.Printer, _ []string) error {
		return printer.List(cmd.Context(), db, q)
	})
	cmd.AddCommand(newAlertsShowCommand(), newAlertsWhyCommand(), newAlertsAckCommand(), newAlertsAcceptCommand(), newAlertsUndoCommand())
	return cmd
}

func parseIncidentID(arg string) (int64, error) {
	id, err := strconv.ParseInt(strings.TrimPrefix(arg, "#"), 10, 64)
	if err != nil {
		return 0, usageErrorf("%q is not an incident's ID; 'bgpscope alerts' lists them", arg)
	}
	return id, nil
}

func newAlertsWhyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "why PREFIX",
		Short:   "Explain why a prefix raised an incident, or raised none",
		Example: `  bgpscope alerts why 208.65.153.0/24`,
		Args:    cobra.ExactArgs(1),
	}
	onDatabase(referenceFlags(cmd, namesFlag), func(db *store.Store, printer alerts.Printer, args []string) error {
		prefix, err := bgp.ParsePrefix(args[0])
		if err != nil {
			return usageErrorf("%w", err)
		}
		return printer.Why(cmd.Context(), db, prefix)
	})
	return cmd
}

func newAlertsShowCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "show ID",
		Short: "Show an incident's evidence, the next steps, its reach and its paths",
		Example: `  bgpscope alerts show 1
  bgpscope alerts show 1 --relationships fixtures/youtube-2008.as-rel.txt --network fixtures/youtube-2008.network.yml
  bgpscope alerts show 1 --config /etc/bgpscope/bgpscope.yaml`,
		Args: cobra.ExactArgs(1),
	}
	refs := referenceFlags(cmd, namesFlag, relationshipsFlag("to estimate the incident's reach"), rpkiFlag, peeringDBFlag, aspaDirectionFlag)
	cmd.Flag("aspa-direction").Hidden = true // the role of each neighbour says that
	loadNetwork := networkFlag(cmd)
	config := cmd.Flags().String("config", "", "a job `FILE`, which gives the defaults of --db, --relationships, --rpki and --peeringdb")
	onDatabase(refs, func(db *store.Store, printer alerts.Printer, args []string) error {
		id, err := parseIncidentID(args[0])
		if err != nil {
			return err
		}
		incident, err := (*scandb.Store)(db).Alert(cmd.Context(), id)
		if err != nil {
			return err
		}
		ours, err := loadNetwork()
		if err != nil {
			return err
		}
		refs.warnOfGraph(refs.Graph.CycleWarnings())
		did, err := impact.Assess(incident.Incident, refs.Data, ours)
		if err != nil {
			return err
		}
		if did.Reach == nil && (refs.Graph != nil || ours != nil) {
			warnf(cmd, "incident %d has no bad route, so there is nothing to simulate", incident.ID)
		}
		return printer.Show(incident, did, advice.Steps(incident, refs.Data))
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

func peeringDBFlag(r *references) {
	r.cmd.Flags().StringVar(&r.files.PeeringDB, "peeringdb", "", "a PeeringDB dump `FILE`, for the contacts in the next steps")
}
