package main

import (
	"net/netip"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/store"
)

func init() { register(newHistoryCommand) }

func newHistoryCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "history PREFIX",
		GroupID: groupAlert,
		Short:   "Show who originated a prefix, and when",
		Long:    `Show who originated a prefix, and when. For an address, show every prefix that contains it.`,
		Example: `  bgpscope history 208.65.153.0/24
  bgpscope history 208.65.152.0/22 --covered`,
		Args: cobra.ExactArgs(1),
	}
	path, loadPrinter := dbFlag(cmd), printerFlags(cmd)
	covering := cmd.Flags().Bool("covering", false, "also the prefixes that contain it")
	covered := cmd.Flags().Bool("covered", false, "also the prefixes inside it")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		prefix, err := bgp.ParsePrefix(args[0])
		if err != nil {
			return usageErrorf("%w", err)
		}
		printer, err := loadPrinter()
		if err != nil {
			return err
		}
		var origins []anomaly.Origin
		err = withStore(cmd, *path, store.ReadOnly, func(db *store.Store) (err error) {
			origins, err = db.History(cmd.Context(), prefix, historyScope(prefix, *covering, *covered))
			return err
		})
		if err != nil {
			return err
		}
		if len(origins) == 0 {
			warnf(cmd, "no origin of %v is on record; --covering and --covered look further", prefix)
		}
		return printer.History(origins)
	}
	return cmd
}

func historyScope(prefix netip.Prefix, covering, covered bool) (scope store.Scope) {
	if covering || prefix.IsSingleIP() {
		scope |= store.Covering
	}
	if covered {
		scope |= store.Covered
	}
	return scope
}
