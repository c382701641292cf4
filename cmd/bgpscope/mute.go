package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/present/alerts"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/internal/text/timetext"
	"github.com/bgpscope/bgpscope/store"
)

func newMuteCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "mute",
		GroupID: groupAlert,
		Short:   "Silence incidents for a while, such as during maintenance",
		Long: `A muted incident is stored and shown as muted, but nobody is told of it unless it
outlasts the window. These commands work while live or a scan is running.`,
		Example: `  bgpscope mute add --prefix 192.0.2.0/24 --for 2h --reason "moving to the new router"
  bgpscope mute list`,
	}
	cmd.AddCommand(newMuteAddCommand(), newMuteListCommand(), newMuteRemoveCommand())
	return cmd
}

func newMuteAddCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "add",
		Short: "Mute the incidents of a prefix, an AS or a kind",
		Long:  `Mute the incidents that match all of --prefix, --asn and --kind that you give, within a window in UTC.`,
		Example: `  bgpscope mute add --asn AS64500 --for 2h --reason "DDoS scrubbing is on"
  bgpscope mute add --kind visibility-loss --since 2030-01-15T22:00 --until 2030-01-16T02:00 --reason maintenance`,
		Args: cobra.NoArgs,
	}
	var m scandb.Mute
	var span time.Duration
	path, operator := dbFlag(cmd), operatorFlag(cmd)
	prefixFlag(cmd, &m.Prefix, "incidents about this prefix and those inside it")
	valueFlag(cmd, &m.ASN, "asn", "ASN", "incidents with this suspect or victim", alerts.ParseInvolvedASN)
	enumFlag(cmd, &m.Kind, "kind", "incidents of this kind", anomaly.Kinds()...)
	timeFlag(cmd, &m.Since, "since", "the start of the window (default: now)")
	valueFlag(cmd, &m.Until, "until", "TIME", "the end of the window", parseWindowEnd)
	spanFlag(cmd, &span, "for", "the length of the window, in place of --until")
	cmd.Flags().StringVar(&m.Reason, "reason", "", "why, as a `TEXT` for the next person on call")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		m.Made, m.Operator = time.Now().UTC(), operator()
		if err := completeMute(&m, span); err != nil {
			return usageErrorf("%w", err)
		}
		return withStore(cmd, *path, store.Create, func(db *store.Store) error {
			id, err := (*scandb.Store)(db).AddMute(cmd.Context(), m)
			if err == nil {
				_, err = fmt.Fprintf(cmd.OutOrStdout(), "Mute %d holds in %s from %s until %s UTC.\n", id, *path, phrase.Time(m.Since), phrase.Time(m.Until))
			}
			return err
		})
	}
	return cmd
}

// parseWindowEnd refuses a span, which as a time counts back from now.
func parseWindowEnd(s string) (time.Time, error) {
	if _, err := timetext.ParseSpan(strings.TrimPrefix(s, "+")); err == nil {
		return time.Time{}, fmt.Errorf("for a length of time, write --for %s", strings.TrimPrefix(s, "+"))
	}
	return parseTime(s)
}

// completeMute works out the window, and says what the flags lack.
func completeMute(m *scandb.Mute, span time.Duration) error {
	switch {
	case !m.Prefix.IsValid() && m.ASN == 0 && m.Kind == "":
		return errors.New("say what to mute, with --prefix, --asn or --kind")
	case m.Until.IsZero() == (span == 0):
		return errors.New("say when the mute ends, with either --until or --for")
	case strings.TrimSpace(m.Reason) == "":
		return errors.New("say why, with --reason")
	}
	if m.Since.IsZero() {
		m.Since = m.Made
	}
	if span != 0 {
		m.Until = m.Since.Add(span)
	}
	if m.Until.Unix() <= m.Since.Unix() {
		return fmt.Errorf("the window would end before it starts, at %s UTC; give a later --until, or an earlier --since", phrase.Time(m.Since))
	}
	return nil
}

func newMuteListCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "list",
		Short:   "List the mutes",
		Example: "  bgpscope mute list",
		Args:    cobra.NoArgs,
	}
	onDatabase(referenceFlags(cmd, namesFlag), func(db *store.Store, printer alerts.Printer, _ []string) error {
		mutes, err := (*scandb.Store)(db).Mutes(cmd.Context())
		if err != nil {
			return err
		}
		return printer.Mutes(mutes)
	})
	return cmd
}

func newMuteRemoveCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "remove ID...",
		Short:   "End mutes now, so that their open incidents are told",
		Example: "  bgpscope mute remove 1",
		Args:    cobra.MinimumNArgs(1),
	}
	path := dbFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ids, err := convertEach(args, func(arg string) (int64, error) { return strconv.ParseInt(arg, 10, 64) })
		if err != nil {
			return usageErrorf("a mute's ID is a number; 'bgpscope mute list' lists them")
		}
		return withStore(cmd, *path, store.ReadWrite, func(db *store.Store) error {
			err := (*scandb.Store)(db).RemoveMutes(cmd.Context(), ids)
			for i := 0; i < len(ids) && err == nil; i++ {
				_, err = fmt.Fprintf(cmd.OutOrStdout(), "Mute %d is removed.\n", ids[i])
			}
			return err
		})
	}
	return cmd
}
