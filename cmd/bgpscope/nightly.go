package main

import (
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/monitor/job"
	"github.com/bgpscope/bgpscope/internal/monitor/nightly"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

func newNightlyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "nightly",
		GroupID: groupAlert,
		Short:   "Download what is new, scan it, and notify",
		Long: `Download each day's first RIB and its updates from the job's collectors, search
them for incidents, and tell each destination once. Without --date, catch up from
where the database stands to the end of yesterday (UTC), and try earlier gaps again.

A run may be stopped at any moment; the next one goes on from there.
Exit status: 0 done; 1 failed, or a notice is undelivered; 3 the data has gaps.`,
		Example: `  bgpscope init
  bgpscope nightly --dry-run
  bgpscope nightly --config /etc/bgpscope/bgpscope.yaml --date 2008-02-24`,
		Args: cobra.NoArgs,
	}
	var format output.Format
	options := nightly.Options{Now: time.Now}
	load, in := configFlag(cmd), feedFlags(cmd)
	formatFlag(cmd, &format)
	dayFlag(cmd, &options.Date, "do this day, in UTC, and no other")
	dryRun := cmd.Flags().Bool("dry-run", false, "check the job file and show the plan; change nothing and contact nobody")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		j, err := load()
		if err != nil {
			return err
		}
		options.Feed, options.Warn = in.options(), in.warnText
		if *dryRun {
			return nightly.DryRun(cmd.Context(), cmd.OutOrStdout(), j, options)
		}
		report, err := nightly.Run(cmd.Context(), j, options)
		if report == nil {
			return err
		}
		return errors.Join(err, report.Print(cmd.OutOrStdout(), format), incompleteIf(report.Gaps > 0))
	}
	return cmd
}

// configFlag adds --config, and returns the function that loads the job file.
func configFlag(cmd *cobra.Command) (load func() (*job.Job, error)) {
	path := cmd.Flags().String("config", job.DefaultName, "the job `FILE`; 'bgpscope init' writes one")
	return func() (*job.Job, error) { return job.Load(*path) }
}

// dayFlag adds --date, which takes a day of which the archives can have something.
func dayFlag(cmd *cobra.Command, day *time.Time, usage string) {
	valueFlag(cmd, day, "date", "DAY", usage, func(s string) (time.Time, error) { return nightly.ParseDay(s, time.Now()) })
}

func newInitCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "init [FILE]",
		GroupID: groupAlert,
		Short:   "Write a commented job file for nightly",
		Long: `Write a job file that explains each setting: bgpscope.yaml, or FILE, or with "-"
standard output. A file that exists is never overwritten.`,
		Example: `  bgpscope init
  bgpscope init --watch prefixes.yml --notify 'slack=${SLACK_URL}'
  bgpscope init /etc/bgpscope/bgpscope.yaml`,
		Args: cobra.MaximumNArgs(1),
	}
	config := cmd.Flags().String("config", job.DefaultName, "the `FILE` to write, as the other commands name it")
	var starter job.Starter
	cmd.Flags().StringVar(&starter.Watch, "watch", "", "the watchlist `FILE` to name, relative to the job file; it need not exist yet")
	recipients := cmd.Flags().StringArray("notify", nil, "a destination for what is watched, as `SERVICE=ADDRESS`; may be repeated")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		if starter.Notify, err = convertEach(*recipients, job.ParseRecipient); err != nil {
			return usageErrorf("--notify: %w", err)
		}
		if len(starter.Notify) > 0 && starter.Watch == "" {
			return usageErrorf("--notify needs a watchlist; add --watch prefixes.yml")
		}
		path := append(args, *config)[0]
		if path == "-" {
			_, err := io.WriteString(cmd.OutOrStdout(), starter.Text())
			return err
		}
		if err := starter.Write(path); err != nil {
			return err
		}
		if starter.Watch != "" {
			_, err = fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. If you have no %s yet, write it with 'bgpscope fetch --no-updates' and 'bgpscope watch init'.\n", path, starter.Watch)
			return err
		}
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. Edit it, then check it with: bgpscope nightly --config %[1]s --dry-run\n", path)
		return err
	}
	return cmd
}
