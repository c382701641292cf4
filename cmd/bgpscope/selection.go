package main

import (
	"cmp"
	"time"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/output"
	"github.com/bgpscope/bgpscope/internal/selection"
	"github.com/bgpscope/bgpscope/internal/snapshot"
)

// A selectionSetup is what route and best share: the router that they play, and where its routes come from.
type selectionSetup struct {
	*fileFeed
	config selection.Config
	files  selection.Files
	rpki   rpkiOptions
	at     time.Time
	format output.Format
}

func selectionFlags(cmd *cobra.Command) *selectionSetup {
	s := &selectionSetup{fileFeed: feedFlags(cmd)}
	flags, c := cmd.Flags(), &s.config
	timeFlag(cmd, &s.at, "at", "use the routes as they were at this time (default: the end of the files)")
	asnFlag(cmd, &c.LocalAS, "local-as", "our AS: its peers are iBGP, and paths that hold it are rejected")
	flags.StringVar(&s.files.Costs, "igp-costs", "", "`FILE` with lines of ADDRESS|PREFIX COST; other next hops are unreachable")
	flags.StringVar(&s.files.Relationships, "relationships", "", "CAIDA AS relationship `FILE`; with --local-as, roles set LOCAL_PREF")
	asnFlag(cmd, &c.ExportTo, "export-to", "show what this neighbour is sent")
	enumFlag(cmd, &c.Profile, "profile", "whose rules to follow (default rfc)", decision.Profiles()...)
	flags.BoolVar(&c.AlwaysCompareMED, "always-compare-med", false, "compare MED between routes from different ASes too")
	flags.BoolVar(&c.MissingMEDAsWorst, "missing-med-as-worst", false, "rank a route without MED last, not first")
	flags.BoolVar(&c.IgnorePathLength, "ignore-path-length", false, "skip the AS path step")
	flags.BoolVar(&c.DeterministicMED, "deterministic-med", false, "with --profile: the router does not compare MEDs in order of arrival")
	flags.BoolVar(&c.CompareRouterID, "compare-router-id", false, "with --profile: the router does not keep the older eBGP route")
	s.rpki.addFlags(cmd)
	formatFlag(cmd, &s.format)
	return s
}

// run sets up the router and the routes of the named files, and ends the command with the outcome of work.
func (s *selectionSetup) run(names []string, work func(*selection.Router, snapshot.Source) error) error {
	router, err := s.router()
	if err != nil {
		return err
	}
	files, err := s.find(names)
	if err != nil {
		return err
	}
	s.rpki.checkAge(s.cmd, cmp.Or(s.at, files[len(files)-1].Start))
	err = work(router, snapshot.Source{Files: files, At: s.at, Options: s.options()})
	warnAll(s.cmd, router.Warnings())
	return s.status(err)
}

func (s *selectionSetup) router() (*selection.Router, error) {
	if s.config.ExportTo != 0 && (s.config.LocalAS == 0 || s.files.Relationships == "") {
		return nil, usageErrorf("--export-to needs --local-as and --relationships, which say what that neighbour is to us")
	}
	warnings, err := s.config.Load(s.files)
	if err != nil {
		return nil, err
	}
	warnAll(s.cmd, warnings)
	if s.cmd.Flags().Changed("aspa-direction") {
		s.config.ASPADirection = &s.rpki.direction
	}
	s.config.RPKI, err = s.rpki.load(s.cmd, nil)
	return selection.NewRouter(s.config), err
}

// when ends a message with the time asked for, if any.
func (s *selectionSetup) when() string {
	if s.at.IsZero() {
		return ""
	}
	return " at " + output.Time(s.at)
}
