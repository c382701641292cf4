package main

import (
	"context"
	"fmt"
	"runtime"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/base/version"
	"github.com/bgpscope/bgpscope/internal/text/spelling"
)

// The sections of the help, one of which is a command's GroupID.
const (
	groupAnalyze = "analyze"
	groupWhatIf  = "whatif"
	groupAlert   = "alert"
)

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "bgpscope",
		Short: "Analyze BGP dumps, ask what-if questions, and find hijacks",
		Long: `bgpscope reads MRT data from RouteViews and RIPE RIS. It shows what is in a dump
and which route wins, works out what moves when a policy or a link changes, and
finds hijacks.

Exit status: 0 done; 1 failed; 2 wrong usage; 3 done, but input was damaged or
missing; 4 findings.`,
		Example: `  bgpscope scan fixtures/youtube-2008
  bgpscope route 208.65.153.238 fixtures/youtube-2008 --at 2008-02-24T19:00`,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.AddGroup(
		&cobra.Group{ID: groupAnalyze, Title: "Analyze:"},
		&cobra.Group{ID: groupWhatIf, Title: "What if:"},
		&cobra.Group{ID: groupAlert, Title: "Alert:"},
	)
	root.AddCommand(
		newBGPDumpCommand(),
		newDumpCommand(), newCountCommand(), newStatsCommand(), newRouteCommand(), newBestCommand(), newASCommand(), newDiffCommand(), newChurnCommand(),
		newOriginsCommand(), newLookupCommand(), newTimelineCommand(), newFetchCommand(), newExportCommand(),
		newWhatIfCommand(), newCheckCommand(), newProbeCommand(), newIGPCommand(), newInferCommand(), newSimulateCommand(),
		newScanCommand(), newAlertsCommand(), newHistoryCommand(), newWatchCommand(), newDrillCommand(), newServeCommand(), newReportCommand(),
		newInitCommand(), newNightlyCommand(), newLiveCommand(), newNotifyCommand(), newMuteCommand(),
		newManCommand(), newVersionCommand(),
	)
	root.SetFlagErrorFunc(explainFlagError)
	return root
}

// execute runs the command line and returns its exit status. Whatever fails
// before a command's RunE begins is wrong usage.
func execute(ctx context.Context, root *cobra.Command, args []string) exitStatus {
	root.SetArgs(args)
	root.InitDefaultCompletionCmd()
	root.InitDefaultHelpCmd()
	began := false
	prepare(root, &began)
	cmd, err := root.ExecuteContextC(ctx)
	if err != nil && !began {
		err = &statusError{exitUsage, err}
	}
	return conclude(ctx, cmd, err)
}

// prepare gives cmd and all below it the same ways with wrong usage, and has them set began when they run.
func prepare(cmd *cobra.Command, began *bool) {
	offerArchives(cmd)
	switch {
	case cmd.Name() == "help":
		cmd.Args = knownHelpTopic
	case !cmd.Runnable():
		cmd.Args, cmd.RunE = cobra.ArbitraryArgs, demandSubcommand
		cmd.FParseErrWhitelist.UnknownFlags = true // the mistyped command is the news, not its flags
	case cmd.Args != nil:
		cmd.Args = explainArgs(cmd.Args)
	}
	if run := cmd.RunE; run != nil {
		cmd.RunE = func(cmd *cobra.Command, args []string) error {
			*began = true
			return run(cmd, args)
		}
	}
	for _, sub := range cmd.Commands() {
		prepare(sub, began)
	}
}

func demandSubcommand(cmd *cobra.Command, args []string) error {
	if len(args) > 0 {
		return unknownCommand(cmd, args[0])
	}
	cmd.SetOut(cmd.ErrOrStderr())
	if err := cmd.Help(); err != nil {
		return err
	}
	return &statusError{status: exitUsage}
}

func knownHelpTopic(help *cobra.Command, args []string) error {
	if cmd, rest, _ := help.Root().Find(args); len(rest) > 0 {
		return unknownCommand(cmd, rest[0])
	}
	return nil
}

func unknownCommand(parent *cobra.Command, word string) error {
	var names []string
	for _, sub := range parent.Commands() {
		if sub.IsAvailableCommand() {
			names = append(names, sub.Name())
		}
	}
	return usageErrorf("unknown command %q%s", word, spelling.DidYouMean(word, names))
}

// explainArgs rewords cobra's counts of arguments in terms of the command's usage line.
func explainArgs(check cobra.PositionalArgs) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		err := check(cmd, args)
		switch {
		case err == nil:
			return nil
		case cmd.HasSubCommands() && len(args) > 0:
			return unknownCommand(cmd, args[0])
		case !strings.Contains(err.Error(), "arg(s)") && !strings.HasPrefix(err.Error(), "unknown command"):
			return err
		}
		for n := len(args) - 1; n >= 0; n-- {
			if check(cmd, args[:n]) == nil {
				return usageErrorf("unexpected argument %q; usage: %s", args[n], cmd.UseLine())
			}
		}
		return usageErrorf("an argument is missing; usage: %s", cmd.UseLine())
	}
}

func newVersionCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "version",
		Short:   "Print the version",
		Example: `  bgpscope version`,
		Args:    cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprintf(cmd.OutOrStdout(), "bgpscope %s (%s, %s/%s)\n", version.String(), runtime.Version(), runtime.GOOS, runtime.GOARCH)
			return err
		},
	}
}
