package main

import (
	"cmp"
	"errors"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/analyze/dump"
	"github.com/bgpscope/bgpscope/internal/ingest/filter"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/text/pathexpr"
	"github.com/bgpscope/bgpscope/internal/text/tablefile"
	"github.com/bgpscope/bgpscope/mrt"
)

// A filteredFeed is a fileFeed with the filters that commands share. The command calls settle before it reads.
type filteredFeed struct {
	*fileFeed
	filter    filter.Filter
	verdicts  dump.Judge
	listFiles []func() error // each reads the files of one flag
}

// routeFilterFlags is feedFlags with the filters on a route's prefix, peer and attributes.
func routeFilterFlags(cmd *cobra.Command, refs ...referenceFlag) *filteredFeed {
	in := &filteredFeed{fileFeed: feedFlags(cmd, append(refs, rpkiFlag, aspaDirectionFlag)...)}
	f := &in.filter
	choiceFlag(cmd, &f.Prefixes, "prefix", "PREFIX", "only these prefixes, or those that hold these addresses", filter.ParsePrefix)
	listFileFlag(in, &f.Prefixes, tablefile.Column{Name: "prefix", Aliases: []string{"address", "network", "cidr"}}, filter.ParsePrefix)
	matchFlag(cmd, &f.Matches)
	choiceFlag(cmd, &f.Within, "within", "PREFIX", "only these prefixes and those inside them", filter.ParsePrefix)
	enumFlag(cmd, &f.Family, "family", "only prefixes of one family", filter.IPv4, filter.IPv6)
	choiceFlag(cmd, &f.PrefixLengths, "prefix-length", "RANGE", "only prefixes of these lengths, such as 24, 8-16 or 25-", filter.ParsePrefixLength)
	choiceFlag(cmd, &f.Origins, "origin", "ASN", "only routes that these ASes originate; here and in any filter, !VALUE leaves one out", bgp.ParseASN)
	listFileFlag(in, &f.Origins, tablefile.Column{Name: "origin", Aliases: []string{"origin_asn", "asn", "as"}}, tablefile.ParseASNCell)
	choiceFlag(cmd, &f.Peers, "peer", "PEER", "only these peers, by address or AS", filter.ParsePeer)
	listFileFlag(in, &f.Peers, tablefile.Column{Name: "peer", Aliases: []string{"peer_ip", "peer_asn", "asn"}}, filter.ParsePeer)
	valueFlag(cmd, &f.Paths, "path", "EXPR", "only paths that match a router-style expression, such as _3356_", func(s string) (filter.Choice[*pathexpr.Expr], error) {
		err := f.Paths.Add(s, pathexpr.Compile)
		return f.Paths, err
	})
	choiceFlag(cmd, &f.PathLengths, "path-length", "RANGE", "only paths of these lengths, with prepending, such as 1-2 or 10-", filter.ParsePathLength)
	choiceFlag(cmd, &f.Communities, "community", "COMMUNITY", "only routes with one of these, such as 64500:1, *:666, 64500:1:100-199 or no-export", filter.ParseCommunity)
	choiceFlag(cmd, &in.verdicts.ROV, "rov", "STATE", "only routes whose origin is valid, invalid or not-found", oneOf(rpki.Valid, rpki.Invalid, rpki.NotFound))
	choiceFlag(cmd, &in.verdicts.ASPA, "aspa", "STATE", "only routes whose path is valid, invalid or unknown", oneOf(rpki.PathValid, rpki.PathInvalid, rpki.PathUnknown))
	return in
}

// eventFilterFlags is routeFilterFlags with the filters on an event's type and time.
func eventFilterFlags(cmd *cobra.Command, refs ...referenceFlag) *filteredFeed {
	in := routeFilterFlags(cmd, refs...)
	choiceFlag(cmd, &in.filter.Kinds, "type", "TYPE", "only these events: rib, announce, withdraw, state, message", oneOf(mrt.RIB, mrt.Announce, mrt.Withdraw, mrt.StateChange, mrt.Message))
	in.periodFlags()
	return in
}

func (in *filteredFeed) periodFlags() {
	timeFlag(in.cmd, &in.filter.Since, "since", "only events at or after this time")
	timeFlag(in.cmd, &in.filter.Until, "until", "only events before this time")
}

// choiceFlag is a listFlag in which "!" negates a value.
func choiceFlag[T any](cmd *cobra.Command, choice *filter.Choice[T], name, kind, usage string, parse func(string) (T, error)) {
	listFlag(cmd, new([]string), name, kind, usage, func(s string) (string, error) { return s, choice.Add(s, parse) })
}

// listFileFlag adds --NAME-file, where NAME is that of the column and of the flag that takes such values.
func listFileFlag[T any](in *filteredFeed, choice *filter.Choice[T], column tablefile.Column, parse func(string) (T, error)) {
	paths := in.cmd.Flags().StringArray(column.Name+"-file", nil, "a `FILE` with one "+column.Name+" on each line; may be repeated")
	in.listFiles = append(in.listFiles, func() (err error) {
		for _, path := range *paths {
			err = errors.Join(err, choice.AddFile(path, column, parse))
		}
		return err
	})
}

// settle refuses filters that would silently do nothing, and reads the files that they name.
func (in *filteredFeed) settle() (err error) {
	given, f := in.cmd.Flags().Changed, &in.filter
	switch {
	case given("match") && !given("prefix") && !given("prefix-file"):
		return usageErrorf("--match needs --prefix or --prefix-file")
	case in.verdicts.Filters() && !given("rpki"):
		return usageErrorf("--rov and --aspa need --rpki")
	case !f.Until.IsZero() && !f.Since.Before(f.Until):
		return usageErrorf("--since must be before --until, which is left out")
	}
	for _, read := range in.listFiles {
		err = cmp.Or(err, read())
	}
	if err = cmp.Or(err, in.load()); in.verdicts.Filters() {
		f.Verdict = in.verdicts.Keeps
	}
	in.verdicts.RPKI, in.verdicts.Direction = in.RPKI, in.direction
	return err
}

// settleWithoutVerdicts is settle for a command whose rows have no room for what the RPKI says.
func (in *filteredFeed) settleWithoutVerdicts() error {
	if in.cmd.Flags().Changed("rpki") && !in.verdicts.Filters() {
		return usageErrorf("--rpki only serves --rov and --aspa here; give one of them")
	}
	return in.settle()
}

// judge is nil without --rpki.
func (in *filteredFeed) judge() *dump.Judge {
	if in.RPKI == nil {
		return nil
	}
	return &in.verdicts
}

// table settles the filters, and returns the table of the named files with only the routes that pass.
func (in *filteredFeed) table(names []string) (snapshot.Source, error) {
	if err := in.settleWithoutVerdicts(); err != nil {
		return snapshot.Source{}, err
	}
	files, err := in.find(names)
	return in.filter.Source(snapshot.Source{Files: files, At: cmp.Or(in.at, in.rangeEnd), Options: in.options()}), err
}

// status also warns if an RPKI export is far from the time of the routes that it judged.
func (in *filteredFeed) status(err error) error {
	if at, judged := in.verdicts.Time(); judged {
		warnAll(in.cmd, in.RPKI.AgeWarnings(at))
	}
	return in.fileFeed.status(err)
}
