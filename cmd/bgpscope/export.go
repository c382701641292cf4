package main

import (
	"cmp"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/bgpscope/bgpscope/internal/export"
	"github.com/bgpscope/bgpscope/internal/export/clickhouse"
	"github.com/bgpscope/bgpscope/internal/export/parquet"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

func newExportCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "export FILE...",
		GroupID: groupAnalyze,
		Short:   "Write MRT files as Parquet, or load them into ClickHouse",
		Long: `Hand MRT files to an engine for years of data, one row for each RIB entry,
announcement, withdrawal and change of state.

--parquet writes DIR/collector=NAME/date=DAY/*.parquet, for DuckDB, Spark or Trino,
and for every command here, which reads DIR in place of the dumps.
--clickhouse makes its tables and loads them; it logs in with CLICKHOUSE_USER and
CLICKHOUSE_PASSWORD from the environment.

Either may be repeated, killed or run on many machines: no row counts twice.`,
		Example: `  bgpscope export fixtures/youtube-2008 --parquet lake --collector route-views2
  bgpscope export rrc00/2026.07 --clickhouse http://localhost:8123 --collector rrc00
  bgpscope export rrc00/2026.07 --clickhouse http://ch1:8123,http://ch2:8123 --cluster bgp --collector rrc00`,
		Args: cobra.MinimumNArgs(1),
	}
	load := clickhouse.Load{RetryFor: 5 * time.Minute, Warn: warner(cmd)}
	dir := cmd.Flags().String("parquet", "", "write Parquet files under `DIR`")
	listFlag(cmd, &load.Servers, "clickhouse", "URL", "load into this server; name every shard of a cluster without Keeper", clickhouse.ParseServer)
	valueFlag(cmd, &load.Collector, "collector", "NAME", "the collector that the files come from (default unknown; --parquet goes by a folder such as rrc00)", export.ParseCollector)
	valueFlag(cmd, &load.Cluster, "cluster", "NAME", "spread the rows over this ClickHouse cluster", clickhouse.ParseCluster)
	tableFlag(cmd, &load.Table)
	spanFlag(cmd, &load.RetryFor, "retry-for", "how long to wait for a ClickHouse server that has gone away")
	var format output.Format
	formatFlag(cmd, &format)
	listFlag(cmd, &load.Fields, "fields", "KEY", "export only these columns", oneOf(slices.Compact(slices.Sorted(slices.Values(slices.Concat(parquet.Keys(), clickhouse.Keys()))))...))
	in := eventFilterFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		switch {
		case (*dir == "") == (len(load.Servers) == 0):
			return usageErrorf("give either --parquet DIR or --clickhouse URL")
		case len(load.Servers) > 1 && load.Cluster == clickhouse.Cluster{}:
			return usageErrorf("several --clickhouse servers need the --cluster that they form")
		}
		if err := onlyWithClickHouse(cmd, "cluster", "table", "retry-for"); err != nil {
			return err
		}
		if err := cmp.Or(checkColumns(load.Fields, *dir != ""), in.needRPKIFor(load.Fields)); err != nil {
			return err
		}
		if err := in.settle(); err != nil {
			return err
		}
		load.Judge = in.judge()
		files, err := in.find(args)
		if err != nil {
			return err
		}
		var summary export.Summary
		if *dir != "" {
			summary, err = parquet.Export(cmd.Context(), *dir, load.Collector, files, in.filter.Options(in.options()), load.Content)
		} else {
			load.Keep = in.filter.WholeTest()
			summary, err = load.Run(cmd.Context(), files, in.options())
		}
		if err != nil {
			return err
		}
		return in.status(summary.Print(cmd.OutOrStdout(), format))
	}
	return cmd
}

// checkColumns refuses the columns that only the other engine has.
func checkColumns(fields []string, isParquet bool) error {
	engine, keys := "ClickHouse", clickhouse.Keys()
	if isParquet {
		engine, keys = "Parquet", parquet.Keys()
	}
	if i := slices.IndexFunc(fields, func(key string) bool { return !slices.Contains(keys, key) }); i >= 0 {
		return usageErrorf("an export to %s has no column %s", engine, fields[i])
	}
	if isParquet && slices.Equal(slices.Compact(slices.Clone(fields)), []string{"collector"}) {
		return usageErrorf("the collector is in the folder's name; give --fields another column too")
	}
	return nil
}

// tableFlag adds --table.
func tableFlag(cmd *cobra.Command, table *clickhouse.Table) {
	*table = clickhouse.DefaultTable
	valueFlag(cmd, table, "table", "NAME", "the ClickHouse table, as NAME or DATABASE.NAME", clickhouse.ParseTable)
}

// onlyWithClickHouse refuses flags that would otherwise be ignored.
func onlyWithClickHouse(cmd *cobra.Command, flags ...string) error {
	for _, name := range flags {
		if cmd.Flags().Changed(name) && !cmd.Flags().Changed("clickhouse") {
			return usageErrorf("--%s needs --clickhouse", name)
		}
	}
	return nil
}
