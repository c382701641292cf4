package main

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/analyze/asprofile"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

func init() { register(newASCommand) }

func newASCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "as ASN FILE...",
		GroupID: groupAnalyze,
		Short:   "Describe one AS: its prefixes, neighbours and dependencies",
		Long: `Describe an AS as the routes show it: its prefixes and address space; its
upstreams, peers and customers; its class and customer cone; the transit ASes that
it depends on; its prepending; its RPKI coverage; and what it could aggregate.`,
		Example: `  bgpscope as AS36561 fixtures/youtube-2008
  bgpscope as 13335 rib.20260730.1400.bz2 --rpki rpki.json --names asn.txt --top 0`,
		Args: cobra.MinimumNArgs(2),
	}
	var (
		at     time.Time
		format output.Format
		roas   rpkiOptions
		top    = 10
	)
	timeFlag(cmd, &at, "at", "use the routes as they were at this time (default: the end of the files)")
	var relationships string
	relationshipsFlag(cmd, &relationships, "without it they are inferred from the routes")
	roas.addFileFlag(cmd)
	valueFlag(cmd, &top, "top", "N", "lines in each list of the table; 0 for all", parseCount)
	formatFlag(cmd, &format)
	loadNames := namesFlag(cmd)
	in := feedFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		asn, err := bgp.ParseASN(args[0])
		if err != nil {
			return usageErrorf("%w; the AS comes before the files", err)
		}
		var refs refdata.Data
		if refs.Names, err = loadNames(); err != nil {
			return err
		}
		if refs.RPKI, err = roas.load(cmd); err != nil {
			return err
		}
		if relationships != "" {
			if refs.Graph, err = asgraph.Load(relationships); err != nil {
				return err
			}
			warnAll(cmd, refs.Graph.Warnings())
		}
		files, err := in.find(args[1:])
		if err != nil {
			return err
		}
		warnWithoutRIB(cmd, files, "the profile has only the routes that the updates mention")
		roas.checkAge(cmd, cmp.Or(at, files[len(files)-1].Start))
		profile, err := asprofile.FromSnapshot(cmd.Context(), snapshot.Source{Files: files, At: at, Options: in.options()}, asn, refs)
		if errors.Is(err, asprofile.ErrNotSeen) {
			return fmt.Errorf("%w in this table; check the number, or choose another moment with --at", err)
		} else if err != nil {
			return err
		}
		return in.status(profile.Print(cmd.OutOrStdout(), format, top, refs.Names))
	}
	return cmd
}
