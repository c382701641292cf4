package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/present/alerts"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/spelling"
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
	names := []string{anomaly.Info.String(), anomaly.Low.String(), anomaly.Medium.String(), anomaly.High.String()}
	valueFlag(cmd, severity, name, "SEVERITY", usage+": "+strings.Join(names, ", "), func(s string) (parsed anomaly.Severity, err error) {
		if s, err = spelling.Choose(s, names...); err == nil {
			err = parsed.UnmarshalText([]byte(s))
		}
		return parsed, err
	}, names...)
}

// printerFlags adds --format and --names, and returns the function that makes the printer for them.
func printerFlags(cmd *cobra.Command) (load func() (alerts.Printer, error)) {
	var format output.Format
	formatFlag(cmd, &format)
	loadNames := namesFlag(cmd)
	return func() (alerts.Printer, error) {
		names, err := loadNames()
		return alerts.Printer{Out: cmd.OutOrStdout(), Format: format, Names: names}, err
	}
}

// onDatabase gives cmd the flags of a command that prints from the database, and work to do.
func onDatabase(cmd *cobra.Command, work func(db *store.Store, printer alerts.Printer, args []string) error) {
	path, loadPrinter := dbFlag(cmd), printerFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		printer, err := loadPrinter()
		if err != nil {
			return err
		}
		return withStore(cmd, *path, store.ReadOnly, func(db *store.Store) error { return work(db, printer, args) })
	}
}
