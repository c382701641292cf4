package main

import (
	"os"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/report"
	"github.com/bgpscope/bgpscope/internal/network/whatif"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

// tableRows is how many changes a table lists unless told otherwise.
const tableRows = 20

type whatIfOptions struct {
	*routingSetup
	changes                []network.Change
	after, traffic, router string
	limit                  int
	summaryOnly            bool
}

func newWhatIfCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "whatif FILE...",
		GroupID: groupWhatIf,
		Short:   "Show which routes of your network would move after a change",
		Long: `Whatif runs your network on the routes in the files, before and after a change,
and shows the prefixes that move or are lost. Changes combine, in the order given,
and each may be repeated. With --after they are made to that network.
With --configs the files are optional.`,
		Example: `  bgpscope whatif fixtures/youtube-2008 --network fixtures/youtube-2008.network.yml --drop-neighbor transit-a
  bgpscope whatif rib.bz2 --network network.yml --fail-link core,east --traffic traffic.csv
  bgpscope whatif rib.bz2 --network network.yml --relationships as-rel.txt.bz2 \
      --add-neighbor asn=6939,router=west,role=peer
  bgpscope whatif rib.bz2 --configs today --after tomorrow`,
	}
	o := &whatIfOptions{routingSetup: routingFlags(cmd, rpkiFlag, aspaDirectionFlag, namesFlag)}
	cmd.Args = o.network.filesAfter(0)
	flags := cmd.Flags()
	for _, kind := range network.ChangeKinds() {
		changeFlag(cmd, &o.changes, kind)
	}
	flags.StringVar(&o.after, "after", "", "compare with the network in this `FILE`, or this folder of configurations")
	flags.StringVar(&o.traffic, "traffic", "", "`FILE` with lines of PREFIX MBIT/S [ROUTER], to weigh the changes")
	flags.StringVar(&o.router, "router", "", "count only the choices of the router with this `NAME`")
	limitFlag(cmd, &o.limit, " (default: 20 in a table, else all)")
	flags.BoolVar(&o.summaryOnly, "summary", false, "print only the summary")
	cmd.RunE = func(_ *cobra.Command, args []string) error { return o.run(args) }
	return cmd
}

// changeFlag adds the flag for one kind of change. All kinds share a list, which keeps their order.
func changeFlag(cmd *cobra.Command, changes *[]network.Change, kind network.ChangeKind) {
	add := func(value string) { *changes = append(*changes, network.Change{Kind: kind, Value: value}) }
	if kind.Syntax() != "" {
		valueFlag(cmd, new(string), string(kind), kind.Syntax(), kind.Usage(), func(value string) (string, error) {
			add(value)
			return "", nil
		})
		return
	}
	cmd.Flags().BoolFunc(string(kind), kind.Usage(), func(value string) error {
		on, err := strconv.ParseBool(value)
		if on {
			add("")
		}
		return err
	})
}

func (o *whatIfOptions) run(names []string) error {
	question, err := o.question()
	if err != nil {
		return err
	}
	printer := whatif.Printer{Layout: report.Layout{Format: o.format, SummaryOnly: o.summaryOnly}}
	source, err := o.routes(names)
	if err != nil {
		return err
	}
	question.References, printer.Names = o.Data, o.Names
	summary, err := printer.Print(o.cmd.Context(), question, source, o.cmd.OutOrStdout())
	if summary != nil {
		warnAll(o.cmd, summary.Warnings)
	}
	return o.status(err)
}

func (o *whatIfOptions) question() (q whatif.Question, err error) {
	if q.Before, err = o.loadNetwork(); err != nil {
		return q, err
	}
	if len(o.changes) == 0 && o.after == "" {
		return q, usageErrorf("say what changes, as with --drop-neighbor NAME or --fail-link A,B, or give a second network with --after")
	}
	if q.After = q.Before; o.after != "" {
		info, statErr := os.Stat(o.after)
		if q.After, err = o.network.readAs(o.after, statErr == nil && info.IsDir()); err != nil {
			return q, err
		}
		q.After = o.override(q.After)
	}
	if q.After, err = q.After.With(o.changes...); err != nil {
		return q, usageErrorf("--%w", err)
	}
	if _, err := q.Before.FindRouter(o.router); o.router != "" && err != nil {
		return q, usageErrorf("--router: %w", err)
	}
	if q.Router, q.Limit = o.router, o.limit; o.format == output.FormatTable && !o.cmd.Flags().Changed("limit") {
		q.Limit = tableRows
	}
	q.ASPADirection = o.aspaDirection()
	q.Traffic, err = whatif.LoadTraffic(o.traffic)
	return q, err
}
