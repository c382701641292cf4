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

The job file, if there is one, gives the defaults. A gap in the files exits 3.`,
		Example: `  bgpscope fetch --collector route-views2 --date 2008-02-24
  bgpscope fetch --collector rrc00,rrc01 --since 2008-02-24T18:00 --until 2008-02-24T22:00 --ribs none`,
		Args: cobra.NoArgs,
	}
	var format output.Format
	order := nightly.Order{RIBs: nightly.FirstRIBs, Now: time.Now()}
	load := fetchJobFlags(cmd)
	var date, since, until time.Time
	dayFlag(cmd, &date, "one whole day, in UTC")
	timeFlag(cmd, &since, "since", "the start of the range")
	timeFlag(cmd, &until, "until", "the end of the range, which is left out (default: an hour ago)")
	enumFlag(cmd, &order.RIBs, "ribs", "which RIBs of each day", nightly.FirstRIBs, nightly.AllRIBs, nightly.NoRIBs)
	cmd.Flags().BoolVar(&order.NoUpdates, "no-updates", false, "fetch only RIBs")
	formatFlag(cmd, &format)
	cmd.RunE = func(cmd *cobra.Command, _ []string) (err error) {
		if order.NoUpdates && order.RIBs == nightly.NoRIBs {
			return usageErrorf("--ribs none and --no-updates leave nothing to fetch")
		}
		if order.Period, err = nightly.FetchPeriod(date, since, until, order.Now); err != nil {
			return usageErrorf("%v", err)
		}
		j, err := load()
		if err != nil {
			return err
		}
		files, err := nightly.Fetch(cmd.Context(), j, order, warner(cmd))
		return errors.Join(err, output.WriteAll(cmd.OutOrStdout(), format, files, nightly.FetchColumns...),
			incompleteIf(slices.ContainsFunc(files, func(f nightly.Fetched) bool { return f.Status != coverage.OK })))
	}
	return cmd
}

// fetchJobFlags adds --config and the flags that override it, or stand in for it.
func fetchJobFlags(cmd *cobra.Command) (load func() (*job.Job, error)) {
	var collectors []archive.Collector
	var mirror job.Mirror
	loadFile := configFlag(cmd)
	listFlag(cmd, &collectors, "collector", "NAME", "collectors, such as route-views2 or rrc00", archive.ParseCollector)
	cache := cmd.Flags().String("cache", "", "the `FOLDER` to download into (default: the job's, or cache)")
	valueFlag(cmd, &mirror, "mirror", "URL", "a mirror to use in place of the public archives", job.ParseMirror)
	return func() (j *job.Job, err error) {
		if _, missing := os.Stat(job.DefaultName); missing != nil && !cmd.Flags().Changed("config") {
			j = job.Default()
		} else if j, err = loadFile(); err != nil {
			return nil, err
		}
		if j.Cache = cmp.Or(*cache, j.Cache); mirror.IsURL() {
			j.Archives = job.Archives{RouteViews: mirror, RIS: mirror}
		}
		if len(collectors) > 0 {
			j.Collectors = slices.Compact(slices.Sorted(slices.Values(collectors)))
		}
		if len(j.Collectors) == 0 {
			return nil, usageErrorf("no collector is named; give one, as in --collector route-views2")
		}
		return j, nil
	}
}
