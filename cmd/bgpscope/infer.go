package main

import (
	"errors"
	"io"
	"os"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/internet/infer"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

func newInferCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "infer FILE...",
		GroupID: groupWhatIf,
		Short:   "Infer AS relationships from MRT files, in CAIDA's format",
		Long: `Infer who buys transit from whom and who peers, from the AS paths in RIB dumps
and updates. The result is in CAIDA's serial-1 format, which --relationships reads.
The tier-1 clique and the route servers of exchange points are found on the way.
More vantage points give a better graph.`,
		Example: `  bgpscope infer fixtures/youtube-2008 > as-rel.txt
  bgpscope infer fixtures/youtube-2008 --ranking -
  bgpscope infer rib.20260730.1400.bz2 --ranking ranks.csv --format csv > as-rel.txt`,
		Args: cobra.MinimumNArgs(1),
	}
	ranking := cmd.Flags().String("ranking", "", "also write each AS's rank, customer cone and class to `FILE`; - prints them instead")
	var format output.Format
	formatFlag(cmd, &format)
	in := feedFlags(cmd, namesFlag)
	in.needsRIB = true
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *ranking == "" && (cmd.Flags().Changed("format") || cmd.Flags().Changed("names")) {
			return usageErrorf("--format and --names apply to --ranking; relationships are always in CAIDA's format")
		}
		files, err := in.list(args)
		if err != nil {
			return err
		}
		if holdsRoutes(*ranking) { // as after "--ranking rib.*", where the flag takes the first dump for its value
			return usageErrorf("--ranking would overwrite the routing data in %s; give it a file of its own, or - to print", *ranking)
		}
		paths, err := infer.Collect(cmd.Context(), files, in.options())
		if err != nil {
			return err
		}
		graph, err := paths.Graph()
		if err != nil {
			return err
		}
		printRanking := func(out io.Writer) error { return infer.PrintRanking(out, format, graph, in.Names) }
		if *ranking == "-" {
			return in.status(printRanking(cmd.OutOrStdout()))
		}
		if err = graph.Write(cmd.OutOrStdout()); err == nil && *ranking != "" {
			err = printToFile(*ranking, printRanking)
		}
		return in.status(err)
	}
	return cmd
}

func holdsRoutes(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() == 0 {
		return false
	}
	dumps, _ := feed.Find([]string{path}, feed.Options{})
	return len(dumps) > 0
}

func printToFile(path string, write func(io.Writer) error) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	return errors.Join(write(file), file.Close())
}
