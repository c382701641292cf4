package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/internet"
	"github.com/bgpscope/bgpscope/internal/internet/calibrate"
	"github.com/bgpscope/bgpscope/internal/internet/simulate/report"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

func init() { register(newSimulateCommand) }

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
	relationships string
	seed          uint64
	format        output.Format
	loadNames     func() (*registry.Names, error)
}

func simulationFlags(cmd *cobra.Command) *simulation {
	s := modelFlags(cmd)
	s.loadNames = namesFlag(cmd)
	return s
}

// modelFlags is simulationFlags for an answer that names no AS.
func modelFlags(cmd *cobra.Command) *simulation {
	s := &simulation{fileFeed: feedFlags(cmd), loadNames: func() (*registry.Names, error) { return nil, nil }}
	cmd.Args = cobra.ArbitraryArgs
	relationshipsFlag(cmd, &s.relationships, "the graph to simulate on")
	cmd.Flags().Uint64Var(&s.seed, "seed", 1, "the `NUMBER` that fixes whatever is drawn at random")
	formatFlag(cmd, &s.format)
	return s
}

// relationshipsFlag adds --relationships, with a note on what the command does with it, or without it.
func relationshipsFlag(cmd *cobra.Command, path *string, note string) {
	cmd.Flags().StringVar(path, "relationships", "", "AS relationships: a `FILE` from CAIDA, or from 'bgpscope infer FILE... > as-rel.txt'; "+note)
}

// loadGraph reads AS relationships, and warns of what is odd in them.
func loadGraph(cmd *cobra.Command, path string) (*asgraph.Graph, error) {
	g, err := asgraph.Load(path)
	if err != nil {
		return nil, err
	}
	warnings := g.Warnings()
	if cycle := g.ProviderCycle(); cycle != nil {
		warnings = append(warnings, fmt.Sprintf("%s form a cycle, each buying transit from the next; no route goes round it, but one of those links is probably wrong", phrase.List(cycle, 20)))
	}
	for _, warning := range warnings {
		warnf(cmd, "%s: %s", path, warning)
	}
	return g, nil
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
	if s.relationships == "" {
		return usageErrorf("give --relationships FILE; %s, and CAIDA's as-rel files work too", asgraph.HowToMake)
	}
	return nil
}

// load reads the graph, and the pairs in the named files if there are any.
func (s *simulation) load(names []string) (g *asgraph.Graph, pairs []calibrate.Pair, printer report.Printer, err error) {
	printer = report.Printer{Out: s.cmd.OutOrStdout(), Format: s.format}
	if printer.Names, err = s.loadNames(); err != nil {
		return nil, nil, printer, err
	}
	if g, err = loadGraph(s.cmd, s.relationships); err != nil || len(names) == 0 {
		return g, nil, printer, err
	}
	files, err := s.find(names)
	if err == nil {
		pairs, err = calibrate.Read(s.cmd.Context(), files, s.options())
	}
	return g, pairs, printer, err
}

// run gives work the model, calibrated on the named files if there are any, and then prints its score.
func (s *simulation) run(names, required []string, work func(internet.Model, report.Printer) error) error {
	if err := s.require(required...); err != nil {
		return err
	}
	g, pairs, printer, err := s.load(names)
	if err != nil {
		return s.status(err)
	}
	if pairs == nil {
		return work(internet.Model{Graph: g}, printer)
	}
	score, err := calibrate.Trial{Seed: s.seed, Limit: scoredPairs, Workers: s.workers}.Run(s.cmd.Context(), g, pairs)
	if err == nil {
		printer.Score = &score
		err = work(calibrate.Learn(g, pairs), printer)
	}
	if err == nil {
		err = s.printScore(score)
	}
	return s.status(err)
}

func (s *simulation) printScore(score calibrate.Score) (err error) {
	if s.format == output.FormatTable {
		_, err = fmt.Fprintf(s.cmd.OutOrStdout(), "\n%s\n", score)
	} else {
		warnf(s.cmd, "%s", score)
	}
	return err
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
	s := modelFlags(cmd)
	cmd.Args = cobra.MinimumNArgs(1)
	var limit int
	valueFlag(cmd, &limit, "limit", "N", "score only about this many of the held-out pairs (default: all)", parseCount)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if err := s.require(); err != nil {
			return err
		}
		g, pairs, printer, err := s.load(args)
		if err != nil {
			return s.status(err)
		}
		score, err := calibrate.Trial{Seed: s.seed, Limit: limit, Workers: s.workers}.Run(cmd.Context(), g, pairs)
		if err == nil {
			err = printer.Accuracy(score)
		}
		return s.status(err)
	}
	return cmd
}
