package main

import (
	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/internet"
	"github.com/bgpscope/bgpscope/internal/internet/simulate"
	"github.com/bgpscope/bgpscope/internal/internet/simulate/report"
)

func newSimulateCatchmentCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "catchment [FILE...]",
		Short: "Divide the Internet among the sites or providers of one prefix",
		Long: `Catchment says which ASes arrive at which site. Without --origin, each site's AS
originates the prefix (anycast). With it, each site is a provider that the origin
announces to (multihoming); those that you do not name get the prefix as it is.

A site is an ASN and then options, parted by commas:

  name=TEXT       what to call it
  prepend=N       add the origin to the path N more times
  only-to=A+B     the site's AS passes the prefix only to these neighbours
  not-to=A+B      or to all but these
  aggregate       the site's AS announces only a covering prefix
  no-export       the site's AS keeps the prefix to itself
  withdraw        the site does not get the prefix`,
		Example: `  bgpscope simulate catchment --relationships fixtures/youtube-2008.as-rel.txt --origin 36561
  bgpscope simulate catchment --relationships as-rel.txt.bz2 --site 3333,name=ams --site 2497,name=nrt,prepend=2
  bgpscope simulate catchment --relationships as-rel.txt.bz2 --origin 3333 --site 1273,aggregate --site 12859,prepend=5`,
	}
	s := simulationFlags(cmd, namesFlag)
	var c simulate.Catchment
	asnFlag(cmd, &c.Origin, "origin", "the AS that originates the prefix, if the sites are its providers")
	valueFlag(cmd, &c.Sites, "site", "SITE", "a place where the prefix is announced; may be repeated", func(s string) ([]simulate.Site, error) {
		site, err := simulate.ParseSite(s)
		return append(c.Sites, site), err
	})
	list := cmd.Flags().Bool("list", false, "print the site of every AS")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if c.Origin == 0 && len(c.Sites) == 0 {
			return usageErrorf("give --site for each anycast site, or --origin for a multihomed AS")
		}
		return s.run(args, nil, func(m internet.Model, printer report.Printer) error {
			switch division, err := c.Run(cmd.Context(), m); {
			case err != nil:
				return err
			case *list:
				return printer.Arrivals(division)
			default:
				return printer.Division(division)
			}
		})
	}
	return cmd
}
