package parquet

import (
	"github.com/parquet-go/parquet-go"

	"github.com/bgpscope/bgpscope/internal/export"
)

var schema = parquet.NewSchema("event", newTable())

// A table is a group that keeps its fields in order; a parquet.Group sorts them by name.
type table struct {
	parquet.Group
	fields []parquet.Field
}

func (t table) Fields() []parquet.Field { return t.fields }

func newTable() table {
	t := table{Group: parquet.Group{}}
	add := func(name string, node parquet.Node) {
		t.Group[name] = node
		t.fields = append(t.fields, parquet.Group{name: node}.Fields()...)
	}
	add("time", parquet.Timestamp(parquet.Microsecond))
	for _, c := range export.Columns {
		add(c.Name, nodeOf(c))
	}
	return t
}

// nodeOf gives numbers 64 signed bits, since Spark and Trino have no unsigned types.
//
// Lists stay plain: zstd finds whole paths again there, but not among a dictionary's packed bits.
func nodeOf(c export.Column) parquet.Node {
	var node parquet.Node
	switch {
	case c.Flag != nil:
		return parquet.Leaf(parquet.BooleanType)
	case c.Numbers != nil:
		return parquet.List(parquet.Int(64))
	case c.Texts != nil:
		return parquet.List(parquet.Encoded(parquet.String(), &parquet.Plain))
	case c.Name == "seq":
		return parquet.Encoded(parquet.Int(64), &parquet.DeltaBinaryPacked)
	case c.Number != nil:
		node = parquet.Encoded(parquet.Int(64), &parquet.RLEDictionary)
	default:
		node = parquet.Encoded(parquet.String(), &parquet.RLEDictionary)
	}
	if c.Optional {
		return parquet.Optional(node)
	}
	return node
}
