package main

import (
	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/model"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// A routingSetup is what route, best, whatif and check share: where routes come from, and by which rules they are chosen.
type routingSetup struct {
	*fileFeed
	network   *networkSource
	selection decision.Options
	format    output.Format
}

func routingFlags(cmd *cobra.Command, refs ...referenceFlag) *routingSetup {
	return routingFlagsWith(cmd, nil, refs)
}

// reviewFlags is routingFlags for a command whose answer can go into a pull request.
func reviewFlags(cmd *cobra.Command, refs ...referenceFlag) *routingSetup {
	return routingFlagsWith(cmd, []output.Format{output.FormatTable, output.FormatJSONL, output.FormatCSV, output.FormatMarkdown}, refs)
}

func routingFlagsWith(cmd *cobra.Command, formats []output.Format, refs []referenceFlag) *routingSetup {
	s := &routingSetup{fileFeed: feedFlags(cmd, append(refs, relationshipsFlag("with --network, it cuts full feeds to what peers and customers would send"))...)}
	flags := cmd.Flags()
	s.atFlag()
	s.network = networkFlags(cmd, "the `FILE` that describes your routers, links and neighbours")
	enumFlag(cmd, &s.selection.Profile, "profile", "whose rules to follow (default rfc)", decision.Profiles()...)
	for _, option := range selectionOptions(&s.selection) {
		flags.BoolVar(option.value, option.flag, false, option.usage)
	}
	formatFlag(cmd, &s.format, formats...)
	return s
}

type selectionOption struct {
	value       *bool
	flag, usage string
}

func selectionOptions(o *decision.Options) []selectionOption {
	return []selectionOption{
		{&o.AlwaysCompareMED, "always-compare-med", "compare MED between routes from different ASes too"},
		{&o.MissingMEDAsWorst, "missing-med-as-worst", "rank a route without MED last, not first"},
		{&o.IgnorePathLength, "ignore-path-length", "skip the AS path step"},
		{&o.DeterministicMED, "deterministic-med", "with --profile: the router does not compare MEDs in order of arrival"},
		{&o.CompareRouterID, "compare-router-id", "with --profile: the router does not keep the older eBGP route"},
	}
}

// loadNetwork reads the network of --network or --configs.
func (s *routingSetup) loadNetwork() (*network.Network, error) {
	n, err := s.network.require()
	if err != nil {
		return nil, err
	}
	return s.override(n), nil
}

// override applies the selection flags that were given to every router.
func (s *routingSetup) override(n *network.Network) *network.Network {
	given := selectionOptions(&s.selection)
	for i, option := range selectionOptions(&n.Selection) {
		if s.cmd.Flags().Changed(option.flag) {
			*option.value = *given[i].value
		}
	}
	if s.cmd.Flags().Changed("profile") {
		n = n.WithProfile(s.selection.Profile)
	}
	return n
}

// routes returns the table of the named files, which is empty if there are none.
func (s *routingSetup) routes(names []string) (snapshot.Source, error) {
	if len(names) == 0 {
		return snapshot.Source{}, nil
	}
	return s.snapshot(names)
}

func (s *routingSetup) loadModel() (*model.Model, error) {
	n, err := s.loadNetwork()
	if err != nil {
		return nil, err
	}
	if err := s.load(); err != nil {
		return nil, err
	}
	return model.New(n, s.Data)
}

// when ends a message with the time asked for, if any.
func (s *routingSetup) when() string {
	if s.at.IsZero() {
		return ""
	}
	return " at " + phrase.Time(s.at)
}
