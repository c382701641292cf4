package main

import (
	"errors"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/monitor/job"
	"github.com/bgpscope/bgpscope/internal/monitor/live"
	"github.com/bgpscope/bgpscope/internal/present/alerts"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

func newLiveCommand() *cobra.Command {
	var format output.Format
	cmd := onJob(func(cmd *cobra.Command, j *job.Job) error { return runLive(cmd, j, format) }, &cobra.Command{
		Use:     "live",
		GroupID: groupAlert,
		Short:   "Watch your prefixes on RIS Live or by BMP, and notify within seconds",
		Long: `Follow the job's watchlist on RIPE's RIS Live until interrupted, with the detectors
and destinations of nightly. Incidents are printed as they begin, end or change
severity. A lost or silent connection is made again, and a long break is told as a gap.

With the key bmp it listens to your own routers instead.
It keeps its database locked, so give it another one than nightly's.`,
		Example: "  bgpscope live --config live.yaml",
	})
	formatFlag(cmd, &format)
	return cmd
}

func runLive(cmd *cobra.Command, j *job.Job, format output.Format) (err error) {
	rows := output.NewWriter(cmd.OutOrStdout(), format, alerts.LiveColumns()...)
	options := live.Options{DB: j.DB, Notify: j.Notify, Heartbeat: j.Heartbeat, Metrics: j.Metrics}
	options.Warn, options.OriginOnly = warner(cmd), j.LiveOriginOnly
	options.Show = func(i anomaly.Incident) error { return errors.Join(rows.Write(i), rows.Flush()) }
	if options.URL, err = live.ParseURL(j.RISLive); err != nil {
		return err
	}
	if options.BMP = j.BMP; j.BMP != nil && j.RISLive.Value == "" {
		options.URL = nil
	}
	if options.References, err = j.References(cmd.Context(), options.Warn); err != nil {
		return err
	}
	options.Report = j.Reporter(options.References)
	options.Advice, options.WebURL = j.AdviceReferences(cmd.Context(), options.References, options.Warn), string(j.WebURL)
	if err = live.Run(cmd.Context(), options); errors.Is(err, live.ErrNothingWatched) {
		return j.Place.Wrap(err)
	}
	return errors.Join(err, rows.Close())
}
