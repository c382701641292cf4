package main

import (
	"cmp"
	"fmt"
	"os"
	"os/user"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/monitor/scan"
	"github.com/bgpscope/bgpscope/store"
)

func newAlertsAckCommand() *cobra.Command {
	return onIncidents(scandb.Ack, &cobra.Command{
		Use:     "ack ID...",
		Short:   "Mark incidents as known, until they grow more severe",
		Example: `  bgpscope alerts ack 1 --comment "ticket 4711"`,
	})
}

func newAlertsAcceptCommand() *cobra.Command {
	return onIncidents(scandb.Accept, &cobra.Command{
		Use:   "accept ID...",
		Short: "Say that an incident's routes are fine from now on",
		Long: `Say that an incident's origins, or its link or leak, are fine from now on. The
incident ends, and the same routes raise nothing again. 'bgpscope alerts undo' takes it back.`,
		Example: `  bgpscope alerts accept 2 --comment "our scrubbing provider"`,
	})
}

func newAlertsUndoCommand() *cobra.Command {
	return onIncidents(scandb.Undo, &cobra.Command{
		Use:   "undo ID...",
		Short: "Take back an ack or an accept",
		Long: `Take back the ack or the accept of each incident; if it has both, the later one.
Routes that are no longer accepted count as suspect again.`,
		Example: `  bgpscope alerts undo 2 --comment "the wrong incident"`,
	})
}

// outcomes says what an incident is after each action and, where the detector has to take note, until it has.
var outcomes = map[scandb.Verb]struct{ done, pending string }{
	scandb.Ack:        {"acknowledged", ""},
	scandb.UndoAck:    {"no longer acknowledged", ""},
	scandb.Accept:     {"accepted", "; the scan that is running will end it"},
	scandb.UndoAccept: {"no longer accepted", "; the scan that is running will judge its routes again"},
}

// onIncidents makes cmd do something to each incident that its arguments name.
func onIncidents(verb scandb.Verb, cmd *cobra.Command) *cobra.Command {
	path, operator := dbFlag(cmd), operatorFlag(cmd)
	comment := cmd.Flags().String("comment", "", "a `TEXT` for the record, which 'alerts show' prints")
	cmd.Args = cobra.MinimumNArgs(1)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ids, err := convertEach(args, parseIncidentID)
		if err != nil {
			return err
		}
		ids = slices.Compact(slices.Sorted(slices.Values(ids)))
		return withStore(cmd, *path, store.ReadWrite, func(db *store.Store) error {
			done, err := (*scandb.Store)(db).Act(cmd.Context(), scandb.Action{Verb: verb, Operator: operator(), Time: time.Now(), Comment: *comment}, ids...)
			applied := true
			if err == nil && slices.ContainsFunc(done, func(v scandb.Verb) bool { return outcomes[v].pending != "" }) {
				applied, err = scan.ApplyAcceptances(cmd.Context(), *path)
			}
			for i := 0; i < len(done) && err == nil; i++ {
				outcome := outcomes[done[i]]
				if !applied {
					outcome.done += outcome.pending
				}
				_, err = fmt.Fprintf(cmd.OutOrStdout(), "Incident %d is %s.\n", ids[i], outcome.done)
			}
			return err
		})
	}
	return cmd
}

// operatorFlag adds --operator, and returns the function that says who is at work.
func operatorFlag(cmd *cobra.Command) func() string {
	given := cmd.Flags().String("operator", "", "your `NAME`, for the record (default: who is logged in, also under sudo)")
	return func() string {
		name := cmp.Or(*given, os.Getenv("SUDO_USER"))
		if account, err := user.Current(); err == nil {
			return cmp.Or(name, account.Username)
		}
		return name
	}
}
