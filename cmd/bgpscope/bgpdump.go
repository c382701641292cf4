package main

import (
	"errors"
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/analyze/bgpdump"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
)

func newBGPDumpCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "bgpdump [-m|-M|-H] FILE...",
		GroupID: groupAnalyze,
		Short:   "Take bgpdump's flags and print what it prints",
		Long: `Print MRT files exactly as bgpdump does. bgpscope also acts so when it is called
through a link named bgpdump. For filters and other formats, use 'bgpscope dump'.`,
		Example: `  bgpscope bgpdump -m fixtures/youtube-2008/updates.20080224.1845.gz
  ln -s "$(command -v bgpscope)" ~/bin/bgpdump`,
		Args: cobra.MinimumNArgs(1),
	}
	var opts bgpdump.Options
	flags, in := cmd.Flags(), feedFlags(cmd)
	mode := func(mode bgpdump.Mode) func(string) error { return func(string) error { opts.Mode = mode; return nil } }
	flags.BoolFuncP("long", "H", "a paragraph for each record (the default)", mode(bgpdump.Long))
	flags.BoolFuncP("lines", "m", "a line for each route, with Unix times", mode(bgpdump.Lines))
	flags.BoolFuncP("short", "M", "a shorter line for each route, with dates", mode(bgpdump.Short))
	flags.FuncP("time", "t", "give a RIB entry the time of the dump, or of its last change (`dump|change`)", func(s string) error {
		if opts.ChangeTimes = s == "change"; s != "change" && s != "dump" {
			return errors.New("write dump or change")
		}
		return nil
	})
	flags.BoolVarP(&opts.RecordIndex, "index", "p", false, "add the record's number as the second field")
	flags.BoolVarP(&opts.LargeCommunities, "large-communities", "l", false, "add a field of large communities")
	flags.BoolVarP(&opts.UnknownAttrs, "unknown-attributes", "u", false, "add a field of the attributes that bgpdump does not decode")
	path := flags.StringP("output", "O", "", "write to this `FILE`")
	quiet := flags.BoolP("quiet", "q", false, "print no warnings; the exit status still tells of damage")
	flags.BoolP("verbose", "v", false, "print warnings on standard error (the default)")
	flags.BoolP("syslog", "s", false, "is accepted, but warnings go to standard error")
	cmd.RunE = func(cmd *cobra.Command, args []string) (err error) {
		files, err := in.list(args)
		if err != nil {
			return err
		}
		if opts.NeedsRecords() {
			if err := needRecords(files, "bgpdump's -H, -p or -u", "use -m or -M alone"); err != nil {
				return err
			}
		}
		out, reading := cmd.OutOrStdout(), in.options()
		if reading.Progress = nil; *quiet {
			reading.Warn = func(w feed.Warning) { in.lost = in.lost || w.Lost }
		}
		if *path != "" {
			file, createErr := os.Create(*path)
			if createErr != nil {
				return createErr
			}
			defer func() { err = errors.Join(err, file.Close()) }()
			out = file
		}
		return in.status(bgpdump.Print(cmd.Context(), files, reading, opts, out))
	}
	return cmd
}

// commandLine returns the arguments, after "bgpdump" if the program was called by that name.
func commandLine() []string {
	if strings.TrimSuffix(filepath.Base(os.Args[0]), ".exe") == "bgpdump" {
		return append([]string{"bgpdump"}, os.Args[1:]...)
	}
	return os.Args[1:]
}
