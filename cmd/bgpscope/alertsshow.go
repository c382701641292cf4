package main

import (
	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/alerts"
	"github.com/bgpscope/bgpscope/store"
)

func newAlertsShowCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "show ID",
		Short:   "Show an incident's evidence, and the paths before and during it",
		Example: `  bgpscope alerts show 1`,
		Args:    cobra.ExactArgs(1),
	}
	onDatabase(cmd, func(db *store.Store, printer alerts.Printer, args []string) error {
		ids, err := parseIncidentIDs(args)
		if err != nil {
			return err
		}
		incident, err := db.Incident(cmd.Context(), ids[0])
		if err != nil {
			return err
		}
		return printer.Show(incident)
	})
	return cmd
}
