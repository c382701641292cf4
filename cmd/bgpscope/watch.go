package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

func newWatchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "watch",
		GroupID: groupAlert,
		Short:   "Write, check and audit watchlists of your own prefixes",
		Long: `A watchlist says who may announce your prefixes, and through whom; scan --watch
judges every route by it. It is BGPalerter's prefixes.yml, or a plain list or CSV
of prefixes and their origins.`,
		Example: `  bgpscope watch init AS36561 fixtures/youtube-2008/rib.20080224.1800.gz > prefixes.yml
  bgpscope watch check prefixes.yml`,
	}
	cmd.AddCommand(newWatchInitCommand(), newWatchCheckCommand(), newWatchAuditCommand())
	return cmd
}

func newWatchInitCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "init ASN FILE...",
		Short: "Write a watchlist from a RIB",
		Long: `Print a watchlist of what an AS originates, of other ASes' more-specifics inside
that space, and of its neighbours. It allows all that the files show, even a hijack
in their updates, so give it a RIB alone, and review the result.`,
		Example: "  bgpscope watch init AS36561 fixtures/youtube-2008/rib.20080224.1800.gz > prefixes.yml",
		Args:    cobra.MinimumNArgs(2),
	}
	in := feedFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		asn, err := bgp.ParseASN(args[0])
		if err != nil {
			return usageErrorf("%v", err)
		}
		files, err := in.find(args[1:])
		if err != nil {
			return in.status(err)
		}
		survey := watch.NewSurvey(asn)
		if _, err := feed.Read(cmd.Context(), files, in.options(), feed.Handler{Event: survey.AddEvent}); err != nil {
			return in.status(err)
		}
		text, err := survey.Watchlist()
		if err == nil {
			_, err = io.WriteString(cmd.OutOrStdout(), text)
		}
		return in.status(err)
	}
	return cmd
}

func newWatchCheckCommand() *cobra.Command {
	var format output.Format
	var strict bool
	cmd := &cobra.Command{
		Use:     "check FILE...",
		Short:   "List a watchlist's rules, and warn of those that cannot be honoured",
		Example: "  bgpscope watch check fixtures/youtube-2008.watch.yml",
		Args:    cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			list, err := watch.Load(args...)
			if err != nil {
				return err
			}
			warnAll(cmd, list.Warnings())
			err = list.Print(cmd.OutOrStdout(), format)
			if n := len(list.Warnings()); err == nil && strict && n > 0 {
				return findingsErrorf("the watchlist has %s", phrase.Plural(n, "warning"))
			}
			return err
		},
	}
	formatFlag(cmd, &format)
	cmd.Flags().BoolVar(&strict, "strict", false, "exit with status 4 if there is a warning")
	return cmd
}
