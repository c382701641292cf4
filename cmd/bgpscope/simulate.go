package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet"
	"github.com/bgpscope/bgpscope/internal/internet/calibrate"
	"github.com/bgpscope/bgpscope/internal/internet/simulate"
	"github.com/bgpscope/bgpscope/internal/internet/simulate/report"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

func newSimulateCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "simulate",
		GroupID: groupWhatIf,
		Short:   "Ask what a hijack, leak, outage or anycast site would do to the Internet",
		Long: `Simulate propagates routes over the whole AS graph. Given MRT files as well, it
first learns real links, paths and preferences from them, and says how well it
then predicts paths that it was not shown.`,
		Example: `  bgpscope simulate hijack --relationships fixtures/youtube-2008.as-rel.txt --victim 36561 --attacker 17557`,
	}
	cmd.AddCommand(newSimulatePathsCommand(), newSimulateHijackCommand(), newSimulateLeakCommand(),
		newSimulateOutageCommand(), newSimulateCatchmentCommand(), newSimulateAccuracyCommand())
	return cmd
}

// scoredPairs bounds the work that goes into the score under a calibrated answer.
const scoredPairs = 20_000

// A simulation is what the subcommands of simulate share: a model and a printer.
type simulation struct {
	*fileFeed
	seed   uint64
	format output.Format
}

func simulationFlags(cmd *cobra.Command, refs ...referenceFlag) *simulation {
	s := &simulation{fileFeed: feedFlags(cmd, append(refs, relationshipsFlag("the graph to simulate on"))...)}
	cmd.Args = cobra.ArbitraryArgs
	cmd.Flags().Uint64Var(&s.seed, "seed", simulate.DefaultSeed, "the `NUMBER` that fixes whatever is drawn at random")
	formatFlag(cmd, &s.format)
	return s
}

// require checks that the named flags were given, and --relationships.
func (s *simulation) require(flags ...string) error {
	var missing []string
	for _, name := range flags {
		if !s.cmd.Flags().Changed(name) {
			missing = append(missing, "--"+name)
		}
	}
	if len(missing) > 0 {
		return usageErrorf("give %s", strings.Join(missing, " and "))
	}
	if s.files.Relationships == "" {
		return usageErrorf("give --relationships FILE; %s, and CAIDA's as-rel files work too", asgraph.HowToMake)
	}
	return nil
}

// prepare checks the required flags, and reads the graph, and the pairs in the named files if there are any.
func (s *simulation) prepare(names, required []string) (pairs []calibrate.Pair, printer report.Printer, err error) {
	if err := s.require(required...); err != nil {
		return nil, printer, err
	}
	if err := s.load(); err != nil {
		return nil, printer, err
	}
	s.warnOfGraph(s.Graph.CycleWarnings())
	printer = report.Printer{Out: s.cmd.OutOrStdout(), Format: s.format, Names: s.Names}
	if len(names) == 0 {
		return nil, printer, nil
	}
	files, err := s.find(names)
	if err == nil {
		pairs, err = calibrate.Read(s.cmd.Context(), files, s.options())
	}
	return pairs, printer, err
}

// run gives work the model, calibrated on the named files if there are any, and then prints its score.
func (s *simulation) run(names, required []string, work func(internet.Model, report.Printer) error) error {
	pairs, printer, err := s.prepare(names, required)
	if err != nil {
		return s.status(err)
	}
	if pairs == nil {
		return work(internet.Model{Graph: s.Graph}, printer)
	}
	score, err := calibrate.Trial{Seed: s.seed, Limit: scoredPairs, Workers: s.workers}.Run(s.cmd.Context(), s.Graph, pairs)
	if err != nil {
		return s.status(err)
	}
	printer.Score = &score
	if err := work(calibrate.Learn(s.Graph, pairs), printer); err != nil {
		return s.status(err)
	}
	if s.format == output.FormatTable {
		_, err = fmt.Fprintf(s.cmd.OutOrStdout(), "\n%s\n", score)
	} else {
		warnf(s.cmd, "%s", score)
	}
	return s.status(err)
}

func newSimulateAccuracyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "accuracy FILE...",
		Short: "Measure how well real paths are predicted, with and without calibration",
		Long: `Accuracy holds out a fifth of the files' pairs of a vantage AS and an origin,
learns from the rest, and compares its predictions with each held-out pair's
commonest path, prepends collapsed.`,
		Example: `  bgpscope simulate accuracy fixtures/youtube-2008 --relationships fixtures/youtube-2008.as-rel.txt`,
	}
	s := simulationFlags(cmd)
	cmd.Args = cobra.MinimumNArgs(1)
	var limit int
	valueFlag(cmd, &limit, "sample", "N", "score only about this many of the held-out pairs (default: all)", parseCount)
	releasedAs(cmd, "sample", "limit")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		pairs, printer, err := s.prepare(args, nil)
		if err != nil {
			return s.status(err)
		}
		score, err := calibrate.Trial{Seed: s.seed, Limit: limit, Workers: s.workers}.Run(cmd.Context(), s.Graph, pairs)
		if err == nil {
			err = printer.Accuracy(score)
		}
		return s.status(err)
	}
	return cmd
}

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
