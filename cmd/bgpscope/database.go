package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/present/alerts"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/store"
)

// dbFlag adds --db.
func dbFlag(cmd *cobra.Command) *string {
	return cmd.Flags().String("db", "bgpscope.db", "the SQLite `FILE` of history and incidents")
}

// withStore runs work on the database at path.
func withStore(cmd *cobra.Command, path string, mode store.Mode, work func(*store.Store) error) error {
	db, err := store.Open(cmd.Context(), path, mode)
	if err != nil {
		return err
	}
	defer db.Close()
	return work(db)
}

func severityFlag(cmd *cobra.Command, severity *anomaly.Severity, name, usage string) {
	choices := []anomaly.Severity{anomaly.Info, anomaly.Low, anomaly.Medium, anomaly.High}
	valueFlag(cmd, severity, name, "SEVERITY", usage+": "+strings.Join(namesOf(choices), ", "), oneOf(choices...), namesOf(choices)...)
}

// printerFlag adds --format, and returns the function that loads the references and makes the printer.
func printerFlag(refs *references) (load func() (alerts.Printer, error)) {
	var format output.Format
	formatFlag(refs.cmd, &format)
	return func() (alerts.Printer, error) {
		err := refs.load()
		return alerts.Printer{Out: refs.cmd.OutOrStdout(), Format: format, Names: refs.Names}, err
	}
}

// onDatabase gives the command of refs the flags of one that prints from the database, and work to do.
func onDatabase(refs *references, work func(db *store.Store, printer alerts.Printer, args []string) error) {
	path, loadPrinter := dbFlag(refs.cmd), printerFlag(refs)
	refs.cmd.RunE = func(cmd *cobra.Command, args []string) error {
		printer, err := loadPrinter()
		if err != nil {
			return err
		}
		return withStore(cmd, *path, store.ReadOnly, func(db *store.Store) error { return work(db, printer, args) })
	}
}
