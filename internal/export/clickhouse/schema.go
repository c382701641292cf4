package clickhouse

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/export"
)

// A table is one that rows are inserted into. On a cluster it is Distributed over a local one.
type table struct {
	Table
	columns []string // each a name and a type
	layout  string
	shardBy string // part of the key, so that equal rows meet
}

// A schema is all the tables behind one name.
type schema struct {
	view                  Table // the events, each once
	events, resets, files table
}

const timeType = "DateTime('UTC')"

func schemaOf(t Table) schema {
	return schema{
		view: t,
		events: table{
			Table:   t.with("_raw"),
			columns: eventColumns(slices.Concat(export.Columns, export.VerdictColumns)),
			layout:  "PARTITION BY toYYYYMM(time) ORDER BY (prefix, collector, peer_ip, peer_asn, time, type, file_start, seq, path)",
			shardBy: "cityHash64(prefix)",
		},
		// The moments at which a peer's earlier routes became void: a session's end, or a whole table dump.
		resets: table{
			Table:   t.with("_resets"),
			columns: []string{"family UInt8", "peer_ip String", "peer_asn UInt32", "time " + timeType, "type String", "file_start " + timeType, "seq UInt32"},
			layout:  "ORDER BY (family, peer_ip, peer_asn, time, type, file_start, seq)",
			shardBy: "peer_asn",
		},
		// The files whose rows have all arrived.
		files: table{
			Table:   t.with("_files"),
			columns: []string{"sha256 String", "collector String", "name String", "first_time " + timeType, "last_time " + timeType, "row_count UInt32", "damaged UInt8"},
			layout:  "ORDER BY (sha256, collector)",
			shardBy: "cityHash64(sha256)",
		},
	}
}

// eventColumns is in the order that encoder.event writes.
func eventColumns(cells []export.Column) []string {
	columns := []string{"collector String", "time " + timeType, "microsecond UInt32", "file_start " + timeType, "address FixedString(16)"}
	for _, c := range cells {
		columns = append(columns, c.Name+" "+typeOf(c))
	}
	return columns
}

// keyCells are the columns of the events' key that a [export.Row] fills. Without them, a row could count twice.
var keyCells = []string{"prefix", "peer_ip", "peer_asn", "type", "seq", "path"}

// Keys returns the names that [export.Content.Fields] may have.
func Keys() []string { return strings.Split(schemaOf(DefaultTable).events.columnNames(), ", ") }

// cellsOf returns the columns to fill. The others get the server's default.
func cellsOf(content export.Content) []export.Column {
	cells := slices.Clone(export.Columns)
	if content.Judge != nil {
		cells = append(cells, export.VerdictColumns...)
	}
	return slices.DeleteFunc(cells, func(c export.Column) bool {
		return len(content.Fields) > 0 && !slices.Contains(content.Fields, c.Name) && !slices.Contains(keyCells, c.Name)
	})
}

func typeOf(c export.Column) string {
	switch {
	case c.Flag != nil:
		return "UInt8"
	case c.Text != nil:
		return "String"
	case c.Numbers != nil:
		return "Array(UInt32)"
	case c.Texts != nil:
		return "Array(String)"
	case c.Optional:
		return "Nullable(UInt32)"
	}
	return "UInt32"
}

func (t table) columnNames() string {
	names := slices.Clone(t.columns)
	for i := range names {
		names[i], _, _ = strings.Cut(names[i], " ")
	}
	return strings.Join(names, ", ")
}

// statements returns the DDL for one server or, with a clause such as "ON CLUSTER x", for all. It may be repeated.
func (s schema) statements(cluster Cluster, clause string) []string {
	ddl := []string{fmt.Sprintf("CREATE DATABASE IF NOT EXISTS `%s` %s", s.view.database, clause)}
	create := func(name Table, like table, engine string) {
		ddl = append(ddl, fmt.Sprintf("CREATE TABLE IF NOT EXISTS %s %s (%s) ENGINE = %s", name.sql(), clause, strings.Join(like.columns, ", "), engine))
	}
	// store makes t, and returns the table that holds its rows.
	store := func(t table) Table {
		if cluster == (Cluster{}) {
			create(t.Table, t, "ReplacingMergeTree "+t.layout)
			return t.Table
		}
		create(t.with(localSuffix), t, "ReplacingMergeTree "+t.layout)
		create(t.Table, t, distributed(cluster, t.with(localSuffix), t.shardBy))
		return t.with(localSuffix)
	}
	view := func(name, rows Table) {
		ddl = append(ddl, fmt.Sprintf("CREATE VIEW IF NOT EXISTS %s %s AS SELECT * FROM %s FINAL", name.sql(), clause, rows.sql()))
	}

	// createOn relies on this order.
	rows := store(s.events)
	store(s.resets)
	store(s.files)
	if cluster == (Cluster{}) {
		view(s.view, rows)
	} else {
		// With the view below the Distributed table, each shard filters and aggregates its own rows.
		view(s.view.with(localSuffix), rows)
		create(s.view, s.events, distributed(cluster, s.view.with(localSuffix), s.events.shardBy))
	}
	return ddl
}

const localSuffix = "_local"

func distributed(cluster Cluster, over Table, shardBy string) string {
	return fmt.Sprintf("Distributed('%s', '%s', '%s', %s)", cluster, over.database, over.name, shardBy)
}
