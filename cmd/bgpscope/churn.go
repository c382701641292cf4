package main

import (
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/analyze/churn"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

func newChurnCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "churn FILE...",
		GroupID: groupAnalyze,
		Short:   "Measure updates, session resets, convergence and flap damping",
		Long: `Measure how routes change: updates over time; the noisiest prefixes, origins and
peers; session resets, apart from real change; convergence time and path exploration;
each prefix's availability; and the routes that flap damping would suppress.
Give one collector's updates, and the RIB dump before them if you have it.

Only with --show come the age of routes, stuck routes (which a few peers keep after
nearly all withdrew them), and how long announcements and blackholings last.`,
		Example: `  bgpscope churn fixtures/youtube-2008
  bgpscope churn fixtures/youtube-2008 --within 208.65.152.0/22 --show events
  bgpscope churn fixtures/youtube-2008 --show durations
  bgpscope churn cache/route-views2 --show timeline --interval 5m --format csv`,
		Args: cobra.MinimumNArgs(1),
	}
	var (
		opts   = churn.Options{Gap: churn.DefaultGap, StuckAfter: churn.DefaultStuckAfter}
		layout output.Layout
		fields []string
	)
	enumFlag(cmd, &opts.Only, "show", "print one table, in full", append(churn.Sections(), churn.LifetimeSections()...)...)
	limitFlag(cmd, &opts.Top, " (default: 10, and all with --show)")
	releasedAs(cmd, "limit", "top")
	spanFlag(cmd, &opts.Interval, "interval", "the length of a row of the timeline, in whole minutes (default: to fit a screen)")
	spanFlag(cmd, &opts.Gap, "gap", "a longer silence ends a prefix's event")
	spanFlag(cmd, &opts.StuckAfter, "stuck-after", "how long a route must outlast the withdrawal to count as stuck")
	formatFlag(cmd, &layout.Format)
	listFlag(cmd, &fields, "fields", "KEY", fieldsUsage, func(key string) (string, error) { return key, nil })
	in := routeFilterFlags(cmd, namesFlag)
	in.periodFlags()
	cmd.Flag("prefix").Hidden = true
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if layout.Fields, err = convertEach(fields, oneOf(opts.Only.Keys()...)); err != nil { // the keys depend on --show
			return usageErrorf("--fields: %v", err)
		}
		if opts.Interval%time.Minute != 0 || opts.Gap < time.Second {
			return usageErrorf("--interval takes whole minutes, such as 5m or 1h, and --gap at least 1s")
		}
		if opts.Only == "" && !cmd.Flags().Changed("limit") {
			opts.Top = 10
		}
		if f := &in.filter; !cmd.Flags().Changed("match") { // as released, --prefix means --within here
			f.Within.Wanted, f.Within.Unwanted = append(f.Within.Wanted, f.Prefixes.Wanted...), append(f.Within.Unwanted, f.Prefixes.Unwanted...)
			f.Prefixes.Wanted, f.Prefixes.Unwanted = nil, nil
		}
		source, err := in.table(args)
		if err != nil {
			return err
		}
		opts.Filter = in.filter
		warnWithoutRIB(cmd, source.Files, "a route is known only from its first update, and availability counts only the peers heard from")
		if slices.Contains(churn.LifetimeSections(), opts.Only) {
			return in.status(churn.PrintLifetimes(cmd.Context(), source, opts, cmd.OutOrStdout(), layout, in.Names))
		}
		report, err := churn.Measure(cmd.Context(), source.Files, in.options(), opts)
		if err != nil {
			return err
		}
		if report.Updates == 0 {
			warnf(cmd, "no updates were found; churn needs update files, and the filters must match some of them")
		}
		return in.status(report.Print(cmd.OutOrStdout(), layout, opts.Only, in.Names))
	}
	return cmd
}
