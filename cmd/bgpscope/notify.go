package main

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/monitor/job"
	"github.com/bgpscope/bgpscope/internal/monitor/notify"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

func newNotifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "notify",
		GroupID: groupAlert,
		Short:   "Try the destinations of a job file",
		Long: `nightly and live tell the destinations under notify in the job file: Slack,
Teams, Telegram, PagerDuty, e-mail, Alertmanager, syslog, webhooks and programs.
These commands look after them.`,
		Example: "  bgpscope notify test --config bgpscope.yaml",
	}
	cmd.AddCommand(newNotifyTestCommand(), newNotifyDiscardCommand())
	return cmd
}

func newNotifyTestCommand() *cobra.Command {
	test := func(cmd *cobra.Command, j *job.Job) error { return tryDestinations(cmd, j, notify.Test) }
	return onJob(test, &cobra.Command{
		Use:   "test",
		Short: "Send a test alert to each destination",
		Long: `Send each destination a made-up incident of high severity. It takes the way of a
real one, through an outbox, but the job's database is not touched.`,
		Example: "  bgpscope notify test --config bgpscope.yaml",
	})
}

func newNotifyDiscardCommand() *cobra.Command {
	return onJob(discardMessages, &cobra.Command{
		Use:   "discard",
		Short: "Give up on the messages that could not be delivered",
		Long: `Delete the messages that wait for another try, for all destinations. Use it when a
destination refuses one for good. The incidents stay, and 'bgpscope alerts' lists them.`,
		Example: "  bgpscope notify discard --config bgpscope.yaml",
	})
}

// onJob gives cmd the flag --config, and work to do on that job.
func onJob(work func(*cobra.Command, *job.Job) error, cmd *cobra.Command) *cobra.Command {
	load := configFlag(cmd)
	cmd.Args = cobra.NoArgs
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		j, err := load()
		if err != nil {
			return err
		}
		return work(cmd, j)
	}
	return cmd
}

func tryDestinations(cmd *cobra.Command, j *job.Job, trial notify.Trial) error {
	if len(j.Notify) == 0 {
		return j.Place.Errorf("has no destination; add one under notify")
	}
	// A watchlist that is a URL is not fetched for this, so its groups cannot be checked.
	if local := j.LocalReferences().Watch; len(local) == len(j.Watch) {
		watched, err := watch.Load(local...)
		if err != nil {
			return err
		}
		warnAll(cmd, j.Notify.Warnings(watched))
	}
	deliveries, err := notify.Try(cmd.Context(), trial, j.Notify, notify.Options{
		Warn: warner(cmd), Report: j.Reporter(refdata.Files{}),
		References: j.AdviceReferences(cmd.Context(), refdata.Files{}, warner(cmd)),
	})
	if err != nil {
		return err
	}
	table := output.NewTable("DESTINATION", "RESULT", "TAKES")
	for _, d := range deliveries {
		result := "sent"
		if d.Err != nil {
			result, err = "failed", errors.Join(err, d.Err)
		}
		table.Add(d.Destination.String(), result, d.Destination.Takes())
	}
	return errors.Join(table.Print(cmd.OutOrStdout()), err)
}

func discardMessages(cmd *cobra.Command, j *job.Job) error {
	discarded, err := notify.Discard(cmd.Context(), j.DB)
	if err == nil {
		fmt.Fprintf(cmd.OutOrStdout(), "Discarded %s.\n", phrase.Plural(discarded, "message"))
	}
	return err
}
