package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/analyze/rpkiaudit"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

func newWatchAuditCommand() *cobra.Command {
	var format output.Format
	cmd := &cobra.Command{
		Use:   "audit FILE...",
		Short: "List what to fix in your ROAs and ASPAs, and propose them",
		Long: `Compare a watchlist with a RIB and a validator's export. List missing, invalid,
loose and expiring ROAs, missing or incomplete ASPAs, and prefixes that have one
upstream. The exit status is 4 if there is anything to fix.`,
		Example: "  bgpscope watch audit rib.20250720.0000.bz2 --watch prefixes.yml --rpki rpki-client.json",
		Args:    cobra.MinimumNArgs(1),
	}
	in := feedFlags(cmd, watchFlag, rpkiFlag, relationshipsFlag("they tell providers from peers and customers"))
	in.atFlag()
	formatFlag(cmd, &format)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(in.files.Watch) == 0 || len(in.files.RPKI) == 0 {
			return usageErrorf("watch audit needs --watch FILE, your watchlist, and --rpki FILE, a validator's export")
		}
		source, err := in.snapshot(args)
		if err != nil {
			return in.status(err)
		}
		warnAll(cmd, in.Watch.Warnings())
		report, err := rpkiaudit.Run(cmd.Context(), source, cmp.Or(source.At, source.Files[len(source.Files)-1].Start), in.Data)
		if err != nil {
			return in.status(err)
		}
		warnAll(cmd, report.Warnings)
		if err = report.Print(cmd.OutOrStdout(), format); err == nil && len(report.Findings) > 0 {
			err = findingsErrorf("the audit has %s", phrase.Plural(len(report.Findings), "finding"))
		}
		return in.status(err)
	}
	return cmd
}
