package main

import (
	"cmp"
	"time"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/model"
	"github.com/bgpscope/bgpscope/internal/network/selection"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// A routingSetup is what route, best, whatif and check share: where routes come from, and by which rules they are chosen.
type routingSetup struct {
	*fileFeed
	at                     time.Time
	network, relationships string
	selection              decision.Options
	rpki                   rpkiOptions
	loadNames              func() (*registry.Names, error)
	format                 output.Format
}

func routingFlags(cmd *cobra.Command) *routingSetup {
	s := choiceFlags(cmd)
	s.loadNames = namesFlag(cmd)
	s.rpki.addFlags(cmd)
	return s
}

// choiceFlags is routingFlags without those of RPKI and of how routes are shown.
func choiceFlags(cmd *cobra.Command) *routingSetup {
	s := &routingSetup{fileFeed: feedFlags(cmd)}
	flags := cmd.Flags()
	timeFlag(cmd, &s.at, "at", "use the routes as they were at this time (default: the end of the files)")
	flags.StringVar(&s.network, "network", "", "the `FILE` that describes your routers, links and neighbours")
	relationshipsFlag(cmd, &s.relationships, "with --network, it cuts full feeds to what peers and customers would send")
	enumFlag(cmd, &s.selection.Profile, "profile", "whose rules to follow (default rfc)", decision.Profiles()...)
	for _, knob := range selectionKnobs(&s.selection) {
		flags.BoolVar(knob.value, knob.flag, false, knob.usage)
	}
	formatFlag(cmd, &s.format)
	return s
}

type selectionKnob struct {
	value       *bool
	flag, usage string
}

func selectionKnobs(o *decision.Options) []selectionKnob {
	return []selectionKnob{
		{&o.AlwaysCompareMED, "always-compare-med", "compare MED between routes from different ASes too"},
		{&o.MissingMEDAsWorst, "missing-med-as-worst", "rank a route without MED last, not first"},
		{&o.IgnorePathLength, "ignore-path-length", "skip the AS path step"},
		{&o.DeterministicMED, "deterministic-med", "with --profile: the router does not compare MEDs in order of arrival"},
		{&o.CompareRouterID, "compare-router-id", "with --profile: the router does not keep the older eBGP route"},
	}
}

// loadNetwork reads a network file. Selection flags that were given override it, for every router.
func (s *routingSetup) loadNetwork(path string) (*network.Network, error) {
	if path == "" {
		return nil, usageErrorf("%s needs --network FILE, which describes your routers and neighbours", s.cmd.Name())
	}
	n, err := network.Load(path)
	if err != nil {
		return nil, err
	}
	given := selectionKnobs(&s.selection)
	for i, knob := range selectionKnobs(&n.Selection) {
		if s.cmd.Flags().Changed(knob.flag) {
			*knob.value = *given[i].value
		}
	}
	if s.cmd.Flags().Changed("profile") {
		n = n.WithProfile(s.selection.Profile)
	}
	return n, nil
}

func (s *routingSetup) loadReferences() (refs model.References, err error) {
	var warnings []string
	if refs.Relationships, warnings, err = selection.LoadRelationships(s.relationships); err != nil {
		return refs, err
	}
	warnAll(s.cmd, warnings)
	refs.RPKI, err = s.rpki.load(s.cmd)
	return refs, err
}

func (s *routingSetup) loadModel() (*model.Model, error) {
	n, err := s.loadNetwork(s.network)
	if err != nil {
		return nil, err
	}
	refs, err := s.loadReferences()
	if err != nil {
		return nil, err
	}
	return model.New(n, refs)
}

// source returns the routes of the named files.
func (s *routingSetup) source(names []string) (snapshot.Source, error) {
	files, err := s.find(names)
	if err != nil {
		return snapshot.Source{}, err
	}
	s.rpki.checkAge(s.cmd, cmp.Or(s.at, files[len(files)-1].Start))
	return snapshot.Source{Files: files, At: s.at, Options: s.options()}, nil
}

// aspaDirection is nil unless the flag was given.
func (s *routingSetup) aspaDirection() *rpki.Direction {
	if s.cmd.Flags().Changed("aspa-direction") {
		return &s.rpki.direction
	}
	return nil
}

// when ends a message with the time asked for, if any.
func (s *routingSetup) when() string {
	if s.at.IsZero() {
		return ""
	}
	return " at " + phrase.Time(s.at)
}
