package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/text/output"
)

var rowFormats = []output.Format{output.FormatTable, output.FormatJSONL, output.FormatCSV}

// layoutFlags adds --format, with some formats of the command's own, and --fields for rows of type T.
func layoutFlags[T any](cmd *cobra.Command, layout *output.Layout, more ...output.Format) {
	formatFlag(cmd, &layout.Format, slices.Concat(rowFormats, more)...)
	fieldsFlag(cmd, &layout.Fields, output.Keys[T]())
}

const fieldsUsage = "print only these keys of each row, in this order"

func fieldsFlag(cmd *cobra.Command, fields *[]string, keys []string) {
	listFlag(cmd, fields, "fields", "KEY", fieldsUsage, oneOf(keys...))
}

func checkLayout(layout output.Layout) error {
	if len(layout.Fields) > 0 && !slices.Contains(rowFormats, layout.Format) {
		return usageErrorf("--format %s has fixed fields; use --fields with table, jsonl or csv", layout.Format)
	}
	return nil
}
