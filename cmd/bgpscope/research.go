package main

import (
	"net/netip"
	"slices"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/ingest/feed"
)

// warnWithoutRIB tells what follows if files are all updates.
func warnWithoutRIB(cmd *cobra.Command, files []*feed.File, consequence string) {
	if !slices.ContainsFunc(files, func(f *feed.File) bool { return f.IsRIB }) {
		warnf(cmd, "no RIB dump among the files, so %s", consequence)
	}
}

// inside returns the test for a prefix that lies in one of blocks, or nil if there are none.
func inside(blocks []netip.Prefix) func(netip.Prefix) bool {
	if len(blocks) == 0 {
		return nil
	}
	return func(p netip.Prefix) bool {
		return slices.ContainsFunc(blocks, func(block netip.Prefix) bool { return block.Bits() <= p.Bits() && block.Contains(p.Addr()) })
	}
}
