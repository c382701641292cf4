package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/analyze/asprofile"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

func newASCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "as ASN FILE...",
		GroupID: groupAnalyze,
		Short:   "Describe one AS: its prefixes, neighbours and dependencies",
		Long: `Describe an AS as the routes show it: its prefixes and address space; its
upstreams, peers and customers; its class and customer cone; the transit ASes that
it depends on; its prepending; its RPKI coverage; and what it could aggregate.`,
		Example: `  bgpscope as AS36561 fixtures/youtube-2008
  bgpscope as 13335 rib.20260730.1400.bz2 --rpki rpki.json --names asn.txt --limit 0`,
		Args: cobra.MinimumNArgs(2),
	}
	var format output.Format
	limit := 10
	in := feedFlags(cmd, relationshipsFlag("without it they are inferred from the routes"), rpkiFlag, namesFlag)
	in.atFlag()
	limitFlag(cmd, &limit, "")
	releasedAs(cmd, "limit", "top")
	formatFlag(cmd, &format)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		asn, err := bgp.ParseASN(args[0])
		if err != nil {
			return usageErrorf("%w; the AS comes before the files", err)
		}
		source, err := in.snapshot(args[1:])
		if err != nil {
			return err
		}
		warnWithoutRIB(cmd, source.Files, "the profile has only the routes that the updates mention")
		profile, err := asprofile.Of(cmd.Context(), source, asn, in.Data)
		if errors.Is(err, asprofile.ErrNotSeen) {
			return fmt.Errorf("%w in this table; check the number, or choose another moment with --at", err)
		} else if err != nil {
			return err
		}
		return in.status(profile.Print(cmd.OutOrStdout(), format, limit, in.Names))
	}
	return cmd
}
