package main

import (
	"net/netip"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/export/clickhouse"
	"github.com/bgpscope/bgpscope/internal/ingest/filter"
	"github.com/bgpscope/bgpscope/store"
)

func newHistoryCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "history PREFIX",
		GroupID: groupAlert,
		Short:   "Show who originated a prefix, and when",
		Long: `Show who originated a prefix, and when. For an address, show every prefix that contains it.

The answer comes from the database that scan fills or, with --clickhouse, from the
rows that export has loaded.`,
		Example: `  bgpscope history 208.65.153.0/24
  bgpscope history 208.65.152.0/22 --match covered
  bgpscope history 208.65.153.0/24 --clickhouse http://localhost:8123`,
		Args: cobra.ExactArgs(1),
	}
	lookUp, loadPrinter := historyFlags(cmd), printerFlag(referenceFlags(cmd, namesFlag))
	var matches []filter.Match
	matchFlag(cmd, &matches)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		prefix, err := bgp.ParsePrefix(args[0])
		if err != nil {
			return usageErrorf("%w", err)
		}
		printer, err := loadPrinter()
		if err != nil {
			return err
		}
		origins, err := lookUp(prefix, historyScope(prefix, matches))
		if err != nil {
			return err
		}
		if len(origins) == 0 {
			warnf(cmd, "no origin of %v is on record; --match covering,covered looks further", prefix)
		}
		return printer.History(origins)
	}
	return cmd
}

// historyFlags adds the flags that say where history is kept, and returns the function that asks there.
func historyFlags(cmd *cobra.Command) func(netip.Prefix, store.Scope) ([]anomaly.Origin, error) {
	var server clickhouse.Server
	var table clickhouse.Table
	path := dbFlag(cmd)
	valueFlag(cmd, &server, "clickhouse", "URL", "ask this ClickHouse server instead", clickhouse.ParseServer)
	tableFlag(cmd, &table)
	return func(prefix netip.Prefix, scope store.Scope) (origins []anomaly.Origin, err error) {
		if err := onlyWithClickHouse(cmd, "table"); err != nil {
			return nil, err
		}
		if server != (clickhouse.Server{}) {
			if cmd.Flags().Changed("db") {
				return nil, usageErrorf("give either --db or --clickhouse")
			}
			return clickhouse.History(cmd.Context(), server, table, prefix, scope)
		}
		err = withStore(cmd, *path, store.ReadOnly, func(db *store.Store) (err error) {
			origins, err = db.History(cmd.Context(), prefix, scope)
			return err
		})
		return origins, err
	}
}

func historyScope(prefix netip.Prefix, given []filter.Match) (scope store.Scope) {
	if given == nil && prefix.IsSingleIP() {
		return store.Covering
	}
	for _, match := range given {
		scope |= map[filter.Match]store.Scope{filter.Covering: store.Covering, filter.Covered: store.Covered}[match]
	}
	return scope
}
