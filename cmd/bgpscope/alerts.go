package main

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/monitor/job"
	"github.com/bgpscope/bgpscope/internal/monitor/scan"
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
  bgpscope alerts --asn AS36561 --format jsonl`,
		Args: cobra.NoArgs,
	}
	var q store.Query
	timeFlag(cmd, &q.Since, "since", "only incidents that were last seen at or after this time")
	timeFlag(cmd, &q.Until, "until", "only incidents that began before this time")
	severityFlag(cmd, &q.MinSeverity, "min-severity", "only incidents of this severity or more")
	listFlag(cmd, &q.Kinds, "kind", "KIND", "only incidents of these kinds, such as route-leak", oneOf(anomaly.Kinds()...))
	enumFlag(cmd, &q.State, "state", "only incidents in this state", anomaly.Open, anomaly.Ended)
	valueFlag(cmd, &q.ASN, "asn", "ASN", "only incidents with this suspect or victim", alerts.ParseInvolvedASN)
	prefixFlag(cmd, &q.Prefix, "prefix", "only incidents about this prefix, or a part of it that was taken")
	cmd.Flags().BoolVar(&q.Unacked, "unacked", false, "only incidents that nobody has acknowledged")
	limitFlag(cmd, &q.Limit, " (default: all)")
	onDatabase(referenceFlags(cmd, namesFlag), func(db *store.Store, printer alerts.Printer, _ []string) error {
		return printer.List(cmd.Context(), db, q)
	})
	cmd.AddCommand(newAlertsShowCommand(), newAlertsWhyCommand(), newAlertsAckCommand(), newAlertsAcceptCommand())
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

func newAlertsAckCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "ack ID...",
		Short:   "Mark incidents as known, until they grow more severe",
		Example: `  bgpscope alerts ack 1`,
	}
	onIncidents(cmd, func(db *store.Store, id int64) error { return db.Acknowledge(cmd.Context(), id, time.Now()) },
		func(string) (string, error) { return "acknowledged", nil })
	return cmd
}

func newAlertsAcceptCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "accept ID...",
		Short: "Say that an incident's routes are fine from now on",
		Long: `Say that an incident's origins, or its link or leak, are fine from now on. The
incident ends, and the same routes raise nothing again.`,
		Example: `  bgpscope alerts accept 2`,
	}
	onIncidents(cmd, func(db *store.Store, id int64) error { return db.Accept(cmd.Context(), id) },
		func(path string) (string, error) {
			if applied, err := scan.ApplyAcceptances(cmd.Context(), path); !applied {
				return "accepted; the scan that is running will end it", err
			}
			return "accepted", nil
		})
	return cmd
}

// onIncidents makes cmd change each incident that its arguments name, and then say what finish returns.
func onIncidents(cmd *cobra.Command, change func(*store.Store, int64) error, finish func(path string) (string, error)) {
	path := dbFlag(cmd)
	cmd.Args = cobra.MinimumNArgs(1)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ids, err := convertEach(args, parseIncidentID)
		if err != nil {
			return err
		}
		return withStore(cmd, *path, store.ReadWrite, func(db *store.Store) error {
			for _, id := range ids { // so that a mistyped ID changes nothing
				if _, err := db.Incident(cmd.Context(), id); err != nil {
					return err
				}
			}
			for _, id := range ids {
				if err := change(db, id); err != nil {
					return err
				}
			}
			outcome, err := finish(*path)
			for i := 0; i < len(ids) && err == nil; i++ {
				_, err = fmt.Fprintf(cmd.OutOrStdout(), "Incident %d is %s.\n", ids[i], outcome)
			}
			return err
		})
	}
}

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
		id, err := parseIncidentID(args[0])
		if err != nil {
			return err
		}
		incident, err := db.Incident(cmd.Context(), id)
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
