package main

import (
	"cmp"
	"errors"
	"os"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/db/coverage"
	"github.com/bgpscope/bgpscope/internal/ingest/archive"
	"github.com/bgpscope/bgpscope/internal/monitor/job"
	"github.com/bgpscope/bgpscope/internal/monitor/nightly"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

func newFetchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "fetch",
		GroupID: groupAnalyze,
		Short:   "Download RIBs and updates from RouteViews and RIPE RIS",
		Long: `Download the files of some collectors and a range of time into the cache, and list
them. Without a time it is yesterday (UTC). What is in the cache is not downloaded again.
With --since it also takes the last RIB before the range, as a baseline.

The job file, if there is one, gives the defaults. A gap in the files exits 3.`,
		Example: `  bgpscope fetch --collector route-views2 --date 2008-02-24
  bgpscope fetch --collector rrc00,rrc01 --since 2008-02-24T18:00 --until 2008-02-24T22:00 --ribs none`,
		Args: cobra.NoArgs,
	}
	var format output.Format
	order := nightly.Order{RIBs: nightly.FirstRIBs, Now: time.Now()}
	configFlag(cmd)
	listFlag(cmd, new([]archive.Collector), "collector", "NAME", "collectors, such as route-views2 or rrc00", archive.ParseCollector)
	downloadFlags(cmd)
	var date, since, until time.Time
	dayFlag(cmd, &date, "one whole day, in UTC")
	timeFlag(cmd, &since, "since", "the start of the range")
	timeFlag(cmd, &until, "until", "the end of the range, which is left out (default: an hour ago)")
	ribsFlag(cmd, &order.RIBs, "which RIBs of each day")
	cmd.Flags().BoolVar(&order.NoUpdates, "no-updates", false, "fetch only RIBs")
	formatFlag(cmd, &format)
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		if order.NoUpdates && order.RIBs == nightly.NoRIBs {
			return usageErrorf("--ribs none and --no-updates leave nothing to fetch")
		}
		if order.Period, err = nightly.FetchPeriod(date, since, until, order.Now); err != nil {
			return usageErrorf("%v", err)
		}
		if !since.IsZero() && order.RIBs != nightly.NoRIBs {
			order.Lead = nightly.RIBOnly
		}
		j, err := loadFetchJob(cmd)
		if err != nil {
			return err
		}
		files, err := nightly.Fetch(cmd.Context(), j, order, warner(cmd))
		return errors.Join(err, output.WriteAll(cmd.OutOrStdout(), format, files, nightly.FetchColumns...),
			incompleteIf(slices.ContainsFunc(files, func(f nightly.Fetched) bool { return f.Status != coverage.OK })))
	}
	return cmd
}

func ribsFlag(cmd *cobra.Command, ribs *nightly.RIBs, usage string) {
	enumFlag(cmd, ribs, "ribs", usage, nightly.FirstRIBs, nightly.AllRIBs, nightly.NoRIBs)
}

// downloadFlags adds --cache and --mirror, for loadFetchJob.
func downloadFlags(cmd *cobra.Command) {
	cmd.Flags().String("cache", "", "the `FOLDER` to download into (default: the job's, or cache)")
	valueFlag(cmd, new(job.Mirror), "mirror", "URL", "a mirror to use in place of the public archives", job.ParseMirror)
}

// loadFetchJob returns the job file's settings, if there is one, as the flags override them.
func loadFetchJob(cmd *cobra.Command) (*job.Job, error) {
	j, err := loadJobOrDefaults(cmd)
	if err != nil {
		return nil, err
	}
	j.Cache = cmp.Or(cmd.Flag("cache").Value.String(), j.Cache)
	if mirror := flagValue[job.Mirror](cmd, "mirror"); mirror.IsURL() {
		j.Archives = job.Archives{RouteViews: mirror, RIS: mirror}
	}
	collectors, err := namedCollectors(cmd)
	switch {
	case err != nil:
		return nil, err
	case len(collectors) > 0:
		j.Collectors = slices.Compact(slices.Sorted(slices.Values(collectors)))
	case len(j.Collectors) == 0:
		return nil, usageErrorf("no collector is named; give one, as in --collector route-views2")
	}
	return j, nil
}

func loadJobOrDefaults(cmd *cobra.Command) (*job.Job, error) {
	if cmd.Flags().Changed("config") {
		return job.Load(cmd.Flag("config").Value.String())
	}
	if _, err := os.Stat(job.DefaultName); err == nil {
		return job.Load(job.DefaultName)
	}
	return job.Default(), nil
}
