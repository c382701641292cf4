package main

import (
	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/analyze/timeline"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

func newTimelineCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "timeline PREFIX FILE...",
		GroupID: groupAnalyze,
		Short:   "Tell who announced a prefix and its parts, and which peers followed",
		Long: `Follow a prefix and all that lies inside it through the files. There is a row for
each second in which an origin of a prefix gained or lost peers. --format svg
draws them as a figure, and --format html makes a page of the figure and the rows.

Give the RIB dump before the updates: it tells who the owner is.`,
		Example: `  bgpscope timeline 208.65.152.0/22 fixtures/youtube-2008
  bgpscope timeline 208.65.152.0/22 fixtures/youtube-2008 --format svg > youtube.svg`,
		Args: cobra.MinimumNArgs(2),
	}
	var (
		opts   timeline.Options
		layout output.Layout
	)
	asnListFlag(cmd, &opts.Owners, "owner", "the rightful origins (default: those in the first RIB dump)")
	layoutFlags[timeline.Step](cmd, &layout, timeline.FormatSVG, timeline.FormatHTML)
	in := routeFilterFlags(cmd, namesFlag)
	in.periodFlags()
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if opts.Prefix, err = bgp.ParsePrefix(args[0]); err != nil {
			return usageErrorf("%v", err)
		}
		if err := checkLayout(layout); err != nil {
			return err
		}
		source, err := in.table(args[1:])
		if err != nil {
			return err
		}
		warnWithoutRIB(cmd, source.Files, "a peer counts only from its first update, and only --owner can tell who the owner is")
		opts.Since = in.filter.Since
		t, err := timeline.Trace(cmd.Context(), source, opts)
		switch {
		case err != nil:
			return err
		case len(t.Steps) == 0 && len(t.Covering) > 0:
			warnf(cmd, "no route is to %v or a part of it; the longest prefix around it is %v", t.Prefix, t.Covering[0])
		case len(t.Steps) == 0:
			warnf(cmd, "no route is to %v or a part of it", t.Prefix)
		}
		return in.status(t.Print(cmd.OutOrStdout(), layout, in.Names))
	}
	return cmd
}
