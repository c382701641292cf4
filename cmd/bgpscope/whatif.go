package main

import (
	"errors"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/report"
	"github.com/bgpscope/bgpscope/internal/network/whatif"
	"github.com/bgpscope/bgpscope/internal/present/inbound"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// tableRows is how many changes a table lists unless told otherwise.
const tableRows = 20

type whatIfOptions struct {
	*routingSetup
	changes                          []network.Change
	after, traffic, circuits, router string
	limit                            int
	summaryOnly, exports             bool
	eachFailure, candidates          bool
	failOn                           []whatif.Outcome
}

func newWhatIfCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "whatif FILE...",
		GroupID: groupWhatIf,
		Short:   "Show which routes of your network would move after a change",
		Long: `Whatif runs your network on the routes in the files, before and after a change,
and shows the prefixes that move or are lost, and what each neighbour hears.
Changes combine, in the order given, and each may be repeated. With --after they
are made to that network. With --configs the files are optional.

--each-failure and --candidates ask about the network as the changes leave it.`,
		Example: `  bgpscope whatif fixtures/youtube-2008 --network fixtures/youtube-2008.network.yml --drop-neighbor transit-a
  bgpscope whatif rib.bz2 --network network.yml --fail-link core,east --traffic traffic.csv
  bgpscope whatif rib.bz2 --network network.yml --relationships as-rel.txt.bz2 \
      --add-neighbor asn=6939,router=west,role=peer
  bgpscope whatif rib.bz2 --configs today --after tomorrow --fail-on lost,withdrawn --format markdown
  bgpscope whatif rib.bz2 --network network.yml --traffic traffic.csv --each-failure
  bgpscope whatif rib.bz2 --network network.yml --relationships as-rel.txt.bz2 --candidates`,
	}
	o := &whatIfOptions{routingSetup: reviewFlags(cmd, rpkiFlag, aspaDirectionFlag, namesFlag)}
	cmd.Args = o.network.filesAfter(0)
	flags := cmd.Flags()
	for _, kind := range network.ChangeKinds() {
		changeFlag(cmd, &o.changes, kind)
	}
	flags.StringVar(&o.after, "after", "", "compare with the network in this `FILE`, or this folder of configurations")
	flags.StringVar(&o.traffic, "traffic", "", "`FILE` with lines of PREFIX MBIT/S [ROUTER], or a series under the header time,prefix,mbps, to weigh the changes")
	flags.StringVar(&o.circuits, "circuits", "", "`FILE` with the capacities and prices of neighbours and links, which configurations lack")
	flags.StringVar(&o.router, "router", "", "count only the choices of the router with this `NAME`")
	limitFlag(cmd, &o.limit, " (default: 20 in a table, else all)")
	flags.BoolVar(&o.summaryOnly, "summary", false, "print only the summary")
	flags.BoolVar(&o.exports, "exports", false, "list what the neighbours hear, in place of the routers' choices")
	flags.BoolVar(&o.eachFailure, "each-failure", false, "fail every link, router and neighbour in turn, and rank them")
	flags.BoolVar(&o.candidates, "candidates", false, "rank the ASes that you might peer with; needs --relationships")
	cmd.MarkFlagsMutuallyExclusive("exports", "each-failure", "candidates")
	listFlag(cmd, &o.failOn, "fail-on", "OUTCOME", "exit 4 if anything is: "+phrase.All(whatif.Outcomes()), oneOf(whatif.Outcomes()...))
	cmd.MarkFlagsMutuallyExclusive("fail-on", "candidates")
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
	source, err := o.routes(names)
	if err != nil {
		return err
	}
	question.References = o.Data
	found, err := o.answer(question, source)
	if len(found) > 0 {
		err = errors.Join(err, findingsErrorf("--fail-on: %s", strings.Join(found, ", ")))
	}
	return o.status(err)
}

// answer prints the answer, and returns what it has of the outcomes to fail on.
func (o *whatIfOptions) answer(q whatif.Question, table snapshot.Table) (found []string, _ error) {
	ctx, out := o.cmd.Context(), o.cmd.OutOrStdout()
	printer := whatif.Printer{Layout: report.Layout{Format: o.format, SummaryOnly: o.summaryOnly}, Names: o.Names, Exports: o.exports}
	switch {
	case o.eachFailure:
		sweep, err := whatif.EachFailure(ctx, q, table)
		if err != nil {
			return nil, err
		}
		defer warnAll(o.cmd, sweep.Warnings)
		return sweep.Find(o.failOn), printer.Sweep(sweep, q.Limit, out)
	case o.candidates:
		ranking, err := whatif.Candidates(ctx, q, table)
		if err != nil {
			return nil, err
		}
		defer warnAll(o.cmd, ranking.Warnings)
		return nil, printer.Ranking(ranking, q.Limit, out)
	}
	printer.Complete = func(s *whatif.Summary) error { return inbound.Estimate(ctx, o.Graph, s) }
	summary, err := printer.Print(ctx, q, table, out)
	if summary == nil {
		return nil, err
	}
	warnAll(o.cmd, summary.Warnings)
	return summary.Find(o.failOn), err
}

// checkFlags refuses a question without a subject, and a gate that could never close.
func (o *whatIfOptions) checkFlags(after *network.Network) error {
	unswept := slices.IndexFunc(o.failOn, func(outcome whatif.Outcome) bool { return !slices.Contains(whatif.FailureOutcomes(), outcome) })
	switch overloads := slices.Contains(o.failOn, whatif.Overloaded); {
	case len(o.changes) == 0 && o.after == "" && !o.eachFailure && !o.candidates:
		return usageErrorf("say what changes, as with --drop-neighbor NAME or --fail-link A,B, or give a second network with --after; or ask for --each-failure or --candidates")
	case o.candidates && o.files.Relationships == "":
		return usageErrorf("--candidates needs --relationships FILE; %s", asgraph.HowToMake)
	case o.eachFailure && unswept >= 0:
		return usageErrorf("--each-failure does not find what is %s; it can fail on %s", o.failOn[unswept], phrase.All(whatif.FailureOutcomes()))
	case overloads && o.traffic == "":
		return usageErrorf("--fail-on overloaded needs --traffic FILE")
	case overloads && !whatif.HasCapacities(after):
		return usageErrorf("--fail-on overloaded needs a capacity on a neighbor or a link, in the network file or in --circuits FILE")
	}
	return nil
}

// networks returns the network before and after.
func (o *whatIfOptions) networks() (before, after *network.Network, err error) {
	if before, err = o.loadNetwork(); err != nil {
		return nil, nil, err
	}
	if after = before; o.after != "" {
		info, statErr := os.Stat(o.after)
		if after, err = o.network.readAs(o.after, statErr == nil && info.IsDir()); err != nil {
			return nil, nil, err
		}
		after = o.override(after)
	}
	if after, err = after.With(o.changes...); err != nil {
		return nil, nil, usageErrorf("--%w", err)
	}
	if o.circuits == "" {
		return before, after, nil
	}
	circuits, err := network.LoadCircuits(o.circuits)
	if err != nil {
		return nil, nil, err
	}
	return circuits.Apply(before, after)
}

func (o *whatIfOptions) question() (q whatif.Question, err error) {
	if q.Before, q.After, err = o.networks(); err != nil {
		return q, err
	}
	if err := o.checkFlags(q.After); err != nil {
		return q, err
	}
	if _, err := q.Before.FindRouter(o.router); o.router != "" && err != nil {
		return q, usageErrorf("--router: %w", err)
	}
	if q.Router, q.Limit = o.router, o.limit; o.format.ForPeople() && !o.cmd.Flags().Changed("limit") {
		q.Limit = tableRows
	}
	q.ASPADirection = o.aspaDirection()
	q.Traffic, err = whatif.LoadTraffic(o.traffic)
	return q, err
}
