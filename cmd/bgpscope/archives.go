package main

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/db/coverage"
	"github.com/bgpscope/bgpscope/internal/ingest/archive"
	"github.com/bgpscope/bgpscope/internal/monitor/nightly"
)

// These take the place of the files when a command is to read the archives. No real argument has a NUL.
const (
	wholeRange   = "\x00the end of the range"
	startOfRange = "\x00the start of the range"
)

// fileOperands says what stands in for each way in which a usage line asks for dumps.
var fileOperands = map[string][]string{
	"FILE...":   {wholeRange},
	"[FILE...]": {wholeRange},
	"OLD":       {startOfRange, wholeRange},
}

// offerArchives lets cmd, if it reads dumps, take collectors and a range of time in place of files.
// It is called once the command has its own flags, which may include some of these.
func offerArchives(cmd *cobra.Command) {
	operands := slices.DeleteFunc(strings.Fields(cmd.Use)[1:], func(word string) bool { return strings.HasPrefix(word, "[-") })
	before := slices.IndexFunc(operands, func(word string) bool { return fileOperands[word] != nil })
	if before < 0 || cmd.Flag("workers") == nil {
		return
	}
	onlyForArchives, check, run := archiveFlags(cmd), cmd.Args, cmd.RunE
	readsArchives := func(args []string) bool { return len(args) == before && cmd.Flags().Changed("collector") }
	complete := func(args []string) []string {
		if readsArchives(args) {
			return slices.Concat(args, fileOperands[operands[before]])
		}
		return args
	}
	cmd.Args = func(cmd *cobra.Command, args []string) error {
		if i := slices.IndexFunc(onlyForArchives, cmd.Flags().Changed); i >= 0 && !readsArchives(args) {
			return usageErrorf("--%s is for reading the archives; give it with --collector and no file", onlyForArchives[i])
		}
		if check == nil {
			return nil
		}
		return check(cmd, complete(args))
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error { return run(cmd, complete(args)) }
}

// archiveFlags adds the flags that cmd lacks, and returns those of them that mean nothing beside a file.
func archiveFlags(cmd *cobra.Command) (onlyForArchives []string) {
	if cmd.Flag("collector") == nil {
		listFlag(cmd, new([]archive.Collector), "collector", "NAME", "with no file, read these collectors from the archives; else the one that the files come from", archive.ParseCollector)
	}
	for _, bound := range [][2]string{{"since", "start"}, {"until", "end"}} {
		if cmd.Flag(bound[0]) == nil {
			timeFlag(cmd, new(time.Time), bound[0], "with --collector and no file: the "+bound[1]+" of the range")
			onlyForArchives = append(onlyForArchives, bound[0])
		}
	}
	downloadFlags(cmd)
	ribsFlag(cmd, new(nightly.RIBs), "with --collector and no file: which RIBs of each day in the range")
	return append(onlyForArchives, "cache", "mirror", "ribs")
}

// flagValue returns what a flag made by valueFlag holds, or the zero value if cmd has no such flag of that type.
func flagValue[T any](cmd *cobra.Command, name string) (value T) {
	if flag := cmd.Flag(name); flag != nil {
		if parsed, ok := flag.Value.(*parsedValue[T]); ok {
			return *parsed.value
		}
	}
	return value
}

// namedCollectors returns those of --collector, which is a list in some commands and one name in others.
func namedCollectors(cmd *cobra.Command) ([]archive.Collector, error) {
	if list := flagValue[[]archive.Collector](cmd, "collector"); list != nil || !cmd.Flags().Changed("collector") {
		return list, nil
	}
	collector, err := archive.ParseCollector(cmd.Flag("collector").Value.String())
	if err != nil {
		return nil, usageErrorf("--collector: %v", err)
	}
	return []archive.Collector{collector}, nil
}

// resolve downloads what stands in for the files, and returns the paths in the cache. Other names stay as they are.
func (f *fileFeed) resolve(names []string, forTable bool) ([]string, error) {
	if len(names) != 1 || names[0] != wholeRange && names[0] != startOfRange {
		return names, f.nameCollector()
	}
	order, err := f.order(names[0], forTable)
	if err != nil {
		return nil, err
	}
	j, err := loadFetchJob(f.cmd)
	if err != nil {
		return nil, err
	}
	files, err := nightly.Fetch(f.cmd.Context(), j, order, f.warnText)
	if err != nil {
		return nil, err
	}
	var paths []string
	for _, file := range files {
		if f.lost = f.lost || file.Status != coverage.OK; file.Path != "" {
			paths = append(paths, file.Path)
		}
	}
	if len(paths) == 0 {
		return nil, errors.New("the archives give no file for this range; check the collector's name and the times")
	}
	return paths, nil
}

// nameCollector takes --collector as the one that the files come from.
func (f *fileFeed) nameCollector() error {
	switch named := flagValue[[]archive.Collector](f.cmd, "collector"); {
	case len(named) > 1:
		return usageErrorf("files come from one --collector; name one, or give no file to read the archives")
	case len(named) == 1:
		f.collector = string(named[0])
	}
	return nil
}

// order returns what to download, and notes where the range ends. A table starts at the RIB before the range.
func (f *fileFeed) order(standIn string, forTable bool) (order nightly.Order, err error) {
	since, until := flagValue[time.Time](f.cmd, "since"), flagValue[time.Time](f.cmd, "until")
	switch at := cmp.Or(f.at, flagValue[time.Time](f.cmd, "at")); {
	case since.IsZero() && at.IsZero():
		return order, usageErrorf("no file is given; name one, or add --since and --until to read the archives")
	case standIn == startOfRange:
		until = since.Add(time.Microsecond)
	case !at.IsZero():
		since, until, forTable = cmp.Or(since, at), cmp.Or(until, at.Add(time.Microsecond)), true
	}
	order = nightly.Order{RIBs: nightly.FirstRIBs, Now: time.Now(), Offline: true}
	if forTable {
		order.RIBs, order.Lead = nightly.NoRIBs, nightly.RIBAndUpdates
	}
	order.RIBs = cmp.Or(flagValue[nightly.RIBs](f.cmd, "ribs"), order.RIBs)
	if order.Period, err = nightly.FetchPeriod(time.Time{}, since, until, order.Now); err != nil {
		return order, usageErrorf("%v", err)
	}
	f.rangeEnd = order.Until.Add(-time.Microsecond)
	return order, nil
}
