package main

import (
	"errors"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/monitor/job"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/present/narrative"
	"github.com/bgpscope/bgpscope/internal/present/report"
)

func newReportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "report",
		GroupID: groupAlert,
		Short:   "Write a night's incidents as one HTML file",
		Long: `Report writes what serve shows of one day in UTC as a single HTML file that loads
nothing: the nights with data, the ranked incidents, and the pages of the most severe.`,
		Example: `  bgpscope report > night.html
  bgpscope report --date 2008-02-24 --min-severity medium --output night.html`,
		Args: cobra.NoArgs,
	}
	var day time.Time
	var floor anomaly.Severity
	var webURL job.WebURL
	loadSources := siteFlags(cmd)
	valueFlag(cmd, &day, "date", "DAY", "the day to report on, in UTC (default: the last whole one)", parseTime)
	severityFlag(cmd, &floor, "min-severity", "only incidents of this severity or more")
	valueFlag(cmd, &webURL, "web-url", "URL", "where people reach 'bgpscope serve', for links to what the file leaves out", func(s string) (url job.WebURL, err error) {
		err = url.UnmarshalText([]byte(s))
		return url, err
	})
	path := cmd.Flags().StringP("output", "o", "", "the `FILE` to write (default: standard output)")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		sources, err := loadSources()
		if err != nil {
			return err
		}
		sources.WebURL = string(webURL)
		site, err := report.Open(cmd.Context(), sources)
		if err != nil {
			return err
		}
		defer site.Close()
		page, err := site.Report(cmd.Context(), day, floor)
		if err != nil {
			return err
		}
		if *path != "" && *path != "-" {
			if isSameFile(*path, site.DB) {
				return usageErrorf("--output %s is the database; name another file", *path)
			}
			return os.WriteFile(*path, page, 0o666)
		}
		_, err = cmd.OutOrStdout().Write(page)
		return err
	}
	return cmd
}

func isSameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// siteFlags adds the flags that serve and report share, and returns the function that loads their sources.
func siteFlags(cmd *cobra.Command) (load func() (report.Sources, error)) {
	db, loadNetwork := dbFlag(cmd), networkFlag(cmd)
	refs := referenceFlags(cmd, namesFlag, orgsFlag, relationshipsFlag("to simulate hijacks and estimate their reach"), rpkiFlag, peeringDBFlag)
	return func() (report.Sources, error) {
		ours, err := loadNetwork()
		if *db == "" {
			err = errors.Join(err, usageErrorf("--db is empty; name a database"))
		}
		err = errors.Join(err, refs.load())
		return report.Sources{DB: *db, Narrator: narrative.Narrator{Data: refs.Data}, Network: ours}, err
	}
}

// networkFlag adds --network and --configs for a command that can do without, and returns the function that loads the network.
func networkFlag(cmd *cobra.Command) (load func() (*network.Network, error)) {
	return networkFlags(cmd, "your network `FILE`, to see what its routers choose").read
}
