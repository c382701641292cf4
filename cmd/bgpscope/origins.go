package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/analyze/origins"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

func newOriginsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "origins FILE...",
		GroupID: groupAnalyze,
		Short:   "Print the table of prefixes and the ASes that originate them",
		Long: `Print each prefix that has a route, with its origins, the most widely seen first,
and its number of peers. The table is that at the end of the files, or at --at.
--format pfx2as writes the format of CAIDA's prefix-to-AS files.`,
		Example: `  bgpscope origins fixtures/youtube-2008 --at 2008-02-24T20:30 --moas
  bgpscope origins rib.20260730.1400.bz2 --format pfx2as > 20260730.pfx2as`,
		Args: cobra.MinimumNArgs(1),
	}
	var layout output.Layout
	moas := cmd.Flags().Bool("moas", false, "only prefixes with more than one origin")
	layoutFlags[origins.Entry](cmd, &layout, origins.FormatPfx2AS)
	in := routeFilterFlags(cmd, namesFlag)
	in.atFlag()
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := checkLayout(layout); err != nil {
			return err
		}
		table, err := in.origins(args)
		if err != nil {
			return err
		}
		if *moas {
			table = table.MOAS()
		}
		return in.status(table.Print(cmd.OutOrStdout(), layout, in.Names))
	}
	return cmd
}

func (in *filteredFeed) origins(names []string) (origins.Table, error) {
	source, err := in.table(names)
	if err != nil {
		return nil, err
	}
	warnWithoutRIB(in.cmd, source.Files, "the table has only the prefixes that the updates announce")
	return origins.Collect(in.cmd.Context(), source)
}

func newLookupCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "lookup ADDRESSES FILE...",
		GroupID: groupAnalyze,
		Short:   "Map addresses to their prefixes and ASes",
		Long: `Print the longest match of each address, and the ASes that originate it. A default
route is no match. There is one row for each line of the input, in order.

ADDRESSES is a file with an address at the start of each line, "-" for standard
input, or the addresses themselves, parted by commas. FILE is routing data, or a
prefix-to-AS file from CAIDA or from "bgpscope origins --format pfx2as".`,
		Example: `  bgpscope lookup 208.65.153.238,208.65.152.1 fixtures/youtube-2008 --at 2008-02-24T19:00
  bgpscope lookup addresses.txt routeviews-rv2-20260730-1200.pfx2as.gz --format csv`,
		Args: cobra.MinimumNArgs(2),
	}
	var layout output.Layout
	layoutFlags[origins.Answer](cmd, &layout)
	in := routeFilterFlags(cmd, namesFlag)
	in.atFlag()
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if args[0] == "-" && slices.Contains(args[1:], "-") {
			return usageErrorf("only one of ADDRESSES and FILE can be standard input")
		}
		addresses, err := openAddresses(args[0])
		if err != nil {
			return err
		}
		defer addresses.Close()
		table, err := in.originsOrPfx2AS(args[1:])
		if err != nil {
			return err
		}
		unread, err := table.Index().Lookup(cmd.Context(), addresses, cmd.OutOrStdout(), layout, in.Names)
		if unread.Lines > 0 {
			in.lost = true
			warnf(cmd, "%v, so its row has no match (%s in all); start each line with one", unread.First, phrase.Plural(unread.Lines, "such line"))
		}
		return in.status(err)
	}
	return cmd
}

// openAddresses takes the name of a file or, if there is no such file, a list of addresses.
func openAddresses(name string) (*textfile.Text, error) {
	items := splitList(name)
	_, notAddresses := convertEach(items, bgp.ParsePrefix)
	if _, missing := os.Stat(name); missing != nil && notAddresses == nil && len(items) > 0 {
		return textfile.NewText(strings.NewReader(strings.Join(items, "\n")), "ADDRESSES", origins.AddressFormat)
	} else if errors.Is(missing, fs.ErrNotExist) && notAddresses != nil && name != "-" {
		return nil, fmt.Errorf("%s: there is no such file, and %w, or check the path of the list of addresses", name, notAddresses)
	}
	return textfile.OpenText(name, origins.AddressFormat)
}

func (in *filteredFeed) originsOrPfx2AS(names []string) (origins.Table, error) {
	if !slices.ContainsFunc(names, registry.HoldsPrefixOrigins) {
		return in.origins(names)
	}
	if err := in.settleWithoutVerdicts(); err != nil {
		return nil, err
	}
	if !in.at.IsZero() || in.filter.PeerTest() != nil || in.filter.RouteTest() != nil {
		return nil, usageErrorf("a prefix-to-AS file has no times, peers or routes; with one, only the filters on prefixes apply")
	}
	return origins.Load(names, in.filter.PrefixTest())
}
