package main

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/ingest/archive"
	"github.com/bgpscope/bgpscope/internal/monitor/scan"
	"github.com/bgpscope/bgpscope/internal/present/alerts"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/store"
)

// scanTableRows keeps a day's minor incidents from scrolling the serious ones away.
const scanTableRows = 20

func newScanCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "scan FILE...",
		GroupID: groupAlert,
		Short:   "Search MRT files for hijacks and leaks, and keep them in a database",
		Long: `Search RIBs and updates for hijacks, leaks and mistakes, in time order, and print
the incidents that began or changed. The database keeps them, with each prefix's
origins, and the next scan goes on from where this one ends.

The first RIB is the baseline. A file that has been scanned before is passed over.
The reference files are optional; each makes the ranking sharper.`,
		Example: `  bgpscope scan fixtures/youtube-2008
  bgpscope scan --relationships as-rel.txt.bz2 --rpki vrps.json --watch prefixes.yml rib.* updates.*`,
		Args: cobra.MinimumNArgs(1),
	}
	var options scan.Options
	var failOn anomaly.Severity
	path, in := dbFlag(cmd), feedFlags(cmd, namesFlag)
	loadPrinter := printerFlag(in.references)
	// The scanner loads these itself.
	named := &referenceFlags(cmd, relationshipsFlag("to tell customers from unrelated ASes, and to find leaks"), orgsFlag, rpkiFlag, delegationsFlag, watchFlag).files
	cmd.Flags().StringArrayVar(&named.PrefixToAS, "pfx2as", nil, "CAIDA's prefix-to-AS `FILE`, as the baseline of owners until there is a RIB; may be repeated")
	cmd.Flags().BoolVar(&options.Learn, "learn", false, "trust the files as a baseline, and raise nothing")
	var collector archive.Collector
	valueFlag(cmd, &collector, "collector", "NAME", "the collector that the files come from, if no folder in their paths is named for it", archive.ParseCollector)
	var keep time.Duration
	valueFlag(cmd, &keep, "keep-history", "SPAN", "then delete history and ended incidents this much older than the newest data (default: keep all)", scan.ParseRetention)
	severityFlag(cmd, &failOn, "fail-on", "exit 4 if an incident of this severity or more begins or changes")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		printer, err := loadPrinter()
		if err != nil {
			return err
		}
		if options.Release, err = scan.Reserve(*path); err != nil {
			return err
		}
		defer options.Release()
		options.References = *named
		options.StartLoading()
		files, err := in.find(args)
		if err != nil {
			return err
		}
		for _, f := range files {
			f.Collector = cmp.Or(string(collector), f.Collector)
		}
		options.Warn = in.warnText
		scanner, err := scan.Open(cmd.Context(), *path, options)
		if err != nil {
			return err
		}
		defer scanner.Close()
		results, err := scanner.Files(cmd.Context(), files, in.options())
		if err != nil {
			return err
		}
		changed := scandb.Query{IDs: scanner.Changed()}
		err = printScan(cmd, printer, scanner.Store, changed, results)
		if changed.MinSeverity = failOn; err == nil && cmd.Flags().Changed("fail-on") {
			err = failOnIncidents(cmd, scanner.Store, changed)
		}
		_, pruneErr := scan.Prune(cmd.Context(), (*scandb.Store)(scanner.Store), keep)
		return errors.Join(in.status(err), pruneErr, incompleteIf(slices.ContainsFunc(results, func(r scan.Result) bool { return r.Damaged })))
	}
	return cmd
}

func printScan(cmd *cobra.Command, printer alerts.Printer, db *store.Store, changed scandb.Query, results []scan.Result) error {
	known := 0
	for _, result := range results {
		if result.Known {
			known++
		}
	}
	if known > 0 {
		warnf(cmd, "passed over %s scanned before; 'bgpscope alerts' lists what was found", phrase.Plural(known, "file"))
	}
	if known == len(results) && len(changed.IDs) == 0 {
		return nil
	}
	if printer.Format == output.FormatTable {
		changed.Limit = scanTableRows
	}
	return printer.List(cmd.Context(), db, changed)
}

func failOnIncidents(cmd *cobra.Command, db *store.Store, q scandb.Query) error {
	counts, err := (*scandb.Store)(db).Count(cmd.Context(), q)
	if err != nil || len(counts) == 0 {
		return err
	}
	return findingsErrorf("found incidents of severity %s or more", q.MinSeverity)
}
