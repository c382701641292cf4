package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/analyze/dump"
)

func newCountCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "count FILE...",
		GroupID: groupAnalyze,
		Short:   "Count routes and updates, grouped by any keys",
		Long: `Count the rows that dump would print, in groups. The keys are those of
"dump --format jsonl", and file, minute, hour, day, family, prefix_length and
path_length. By community or asn, a route counts once for each that it has.

The largest group comes first, unless the first key is a time or the file.`,
		Example: `  bgpscope count fixtures/youtube-2008 --by hour,type
  bgpscope count fixtures/youtube-2008 --by origin_asn --distinct prefix --limit 10
  bgpscope count rib.20260730.1400.bz2 --rpki vrps.json --by rov --distinct prefix,origin_asn`,
		Args: cobra.MinimumNArgs(1),
	}
	var count dump.Count
	listFlag(cmd, &count.By, "by", "KEY", "group by these keys", oneOf(dump.CountKeys()...))
	listFlag(cmd, &count.Distinct, "distinct", "KEY", "count the distinct values of these keys, not the rows", oneOf(dump.CountKeys()...))
	limitFlag(cmd, &count.Limit, "")
	formatFlag(cmd, &count.Format)
	fieldsFlag(cmd, &count.Fields, append(dump.CountKeys(), "count"))
	in := rowFlags(cmd, &count.Selection)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		keys := slices.Concat(count.By, count.Distinct)
		for i, key := range keys {
			if slices.Contains(keys[:i], key) {
				return usageErrorf("the key %s is given twice", key)
			} else if key == "file" && !count.At.IsZero() {
				return usageErrorf("the table of --at comes from all the files together, so it has no key file")
			}
		}
		for _, key := range count.Fields {
			if key != "count" && !slices.Contains(count.By, key) {
				return usageErrorf("the rows have no key %s; add it to --by", key)
			}
		}
		if err := in.needRPKIFor(keys); err != nil {
			return err
		}
		files, err := in.selected(&count.Selection, args)
		if err != nil {
			return err
		}
		return in.status(count.Run(cmd.Context(), files, in.options(), cmd.OutOrStdout()))
	}
	return cmd
}
