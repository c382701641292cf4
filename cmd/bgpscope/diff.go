package main

import (
	"net/netip"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/analyze/ribdiff"
	"github.com/bgpscope/bgpscope/internal/ingest/filter"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
)

func newDiffCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "diff OLD NEW",
		GroupID: groupAnalyze,
		Short:   "Compare two RIB dumps",
		Long: `List the prefixes that were added or removed, or whose origin or path changed,
after a summary. OLD and NEW are each a RIB dump, or a folder with a dump and
updates, which stands for the table at its end.`,
		Example: `  bgpscope diff fixtures/youtube-2008/rib.20080224.1800.gz fixtures/youtube-2008
  bgpscope diff rib.20260729.bz2 rib.20260730.bz2 --change origin --names asn.txt
  bgpscope diff rib.20260729.bz2 rib.20260730.bz2 --by-peer --summary`,
		Args: cobra.ExactArgs(2),
	}
	var (
		printer ribdiff.Printer
		peers   []filter.Peer
		within  func(netip.Prefix) bool
	)
	cmd.Flags().BoolVar(&printer.ByPeer, "by-peer", false, "compare each peer's table by itself")
	cmd.Flags().BoolVar(&printer.SummaryOnly, "summary", false, "print only the counts")
	listFlag(cmd, &printer.Kinds, "change", "KIND", "list only these changes: added, removed, origin, path", oneOf(ribdiff.Kinds()...))
	listFlag(cmd, &peers, "peer", "PEER", "only these peers, by address or AS", filter.ParsePeer)
	withinFlag(cmd, &within)
	formatFlag(cmd, &printer.Format)
	in := feedFlags(cmd, namesFlag)
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if args[0] == "-" && args[1] == "-" {
			return usageErrorf("only one of OLD and NEW can be standard input")
		}
		var sides [2]snapshot.Source
		for i := range sides {
			if sides[i].Files, err = in.find(args[i : i+1]); err != nil {
				return err
			}
			sides[i].At, sides[i].Options = in.rangeEnd, in.options()
			sides[i].Options.Keep = within
			warnWithoutRIB(cmd, sides[i].Files, strings.TrimPrefix(args[i], "\x00")+" stands only for the routes that its updates mention")
		}
		diff, err := ribdiff.Load(cmd.Context(), sides[0], sides[1], func(peer bgp.Peer) bool {
			return len(peers) == 0 || slices.ContainsFunc(peers, func(p filter.Peer) bool { return p.Matches(peer) })
		})
		if err != nil {
			return err
		}
		printer.Names = in.Names
		return in.status(printer.Print(cmd.Context(), cmd.OutOrStdout(), diff))
	}
	return cmd
}
