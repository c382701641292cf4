package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet"
	"github.com/bgpscope/bgpscope/internal/internet/simulate"
	"github.com/bgpscope/bgpscope/internal/internet/simulate/report"
)

func newSimulatePathsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "paths [FILE...]",
		Short: "Show every AS's path to an origin, and why it chose that one",
		Example: `  bgpscope simulate paths --relationships fixtures/youtube-2008.as-rel.txt --origin 36561
  bgpscope simulate paths rib.bz2 --relationships as-rel.txt.bz2 --origin 3333 --asn 7018`,
	}
	s := simulationFlags(cmd, namesFlag)
	var origin bgp.ASN
	var asns []bgp.ASN
	asnFlag(cmd, &origin, "origin", "the AS that announces")
	asnListFlag(cmd, &asns, "asn", "only these ASes, each with the routes that it turned down")
	releasedAs(cmd, "asn", "as")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return s.run(args, []string{"origin"}, func(m internet.Model, printer report.Printer) error {
			paths, err := simulate.PathsTo(m, origin)
			if err != nil {
				return err
			}
			if len(asns) == 0 {
				return printer.Choices(paths.All())
			}
			var choices []simulate.Choice
			for _, asn := range asns {
				heard, err := paths.Of(asn)
				if err != nil {
					return err
				}
				if choices = append(choices, heard...); len(heard) == 0 {
					warnf(cmd, "%s has no route to %s: no neighbour that has one may pass it on", asn, origin)
				}
			}
			return printer.Choices(slices.Values(choices))
		})
	}
	return cmd
}
