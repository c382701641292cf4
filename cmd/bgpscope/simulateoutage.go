package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet"
	"github.com/bgpscope/bgpscope/internal/internet/simulate"
	"github.com/bgpscope/bgpscope/internal/internet/simulate/report"
)

func newSimulateOutageCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "outage [FILE...]",
		Short: "Say who loses reach, and whose paths grow, when the graph changes",
		Example: `  bgpscope simulate outage --relationships fixtures/youtube-2008.as-rel.txt --fail-link 174,3356
  bgpscope simulate outage --relationships as-rel.txt.bz2 --fail-as 3356 --origin 3333 --list
  bgpscope simulate outage --relationships as-rel.txt.bz2 --add-peering 174,6939`,
	}
	s, o := simulationFlags(cmd, namesFlag), simulate.Outage{Sample: 1000}
	pairsFlag(cmd, &o.FailLinks, "fail-link", "take away the link between two ASes; may be repeated")
	asnListFlag(cmd, &o.FailASes, "fail-as", "take away these ASes")
	pairsFlag(cmd, &o.AddPeerings, "add-peering", "let two ASes peer; may be repeated")
	asnListFlag(cmd, &o.Origins, "origin", "look at the paths to these ASes (default: a sample)")
	valueFlag(cmd, &o.Sample, "sample", "N", "how many origins to draw, or 0 for all", parseCount)
	list := cmd.Flags().Bool("list", false, "print every AS whose paths change")
	cmd.MarkFlagsMutuallyExclusive("origin", "sample")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(o.FailLinks)+len(o.FailASes)+len(o.AddPeerings) == 0 {
			return usageErrorf("say what changes, with --fail-link, --fail-as or --add-peering")
		}
		o.Seed, o.Workers = s.seed, s.workers
		return s.run(args, nil, func(m internet.Model, printer report.Printer) error {
			switch effect, err := o.Run(cmd.Context(), m); {
			case err != nil:
				return err
			case *list:
				return printer.Affected(effect)
			default:
				return printer.Effect(effect)
			}
		})
	}
	return cmd
}

func pairsFlag(cmd *cobra.Command, pairs *[]simulate.Pair, name, usage string) {
	valueFlag(cmd, pairs, name, "ASN,ASN", usage, func(s string) ([]simulate.Pair, error) {
		ends := splitList(s)
		if len(ends) != 2 {
			return nil, fmt.Errorf("%q is not a link; write its two ASes, as in 174,3356", s)
		}
		a, errA := bgp.ParseASN(ends[0])
		b, errB := bgp.ParseASN(ends[1])
		return append(*pairs, simulate.Pair{a, b}), cmp.Or(errA, errB)
	})
}
