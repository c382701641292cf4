package parquet

import (
	"os"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress/zstd"

	"github.com/bgpscope/bgpscope/internal/export"
	"github.com/bgpscope/bgpscope/internal/ingest/lake"
)

const (
	batchRows = 256      // handed to the library at once
	pageBytes = 64 << 10 // a reader decodes a whole page for one row, but zstd looks back no further
)

// A row group is held in memory, compressed, until it is whole. Tests make it smaller.
var groupRows int64 = 1 << 20

var codec = &zstd.Codec{Level: zstd.SpeedBetterCompression}

// A writer writes rows as one Parquet file.
type writer struct {
	out     *os.File
	file    *parquet.GenericWriter[any]
	catalog lake.Catalog
	layout  []export.Column
	rows    int64
	columns [][]parquet.Value // the batch's values
	text    []byte            // what those values view

	numbers []uint32
	texts   []string
}

func newWriter(out *os.File, columns []export.Column) *writer {
	return &writer{
		out:     out,
		file:    parquet.NewGenericWriter[any](out, parquet.NewSchema("event", newTable(columns)), parquet.Compression(codec), parquet.PageBufferSize(pageBytes), parquet.DataPageVersion(1)),
		layout:  columns,
		columns: make([][]parquet.Value, len(columns)),
	}
}

func (w *writer) write(r *export.Row) error {
	w.catalog.AddRow(r.Seq, r.Event)
	for i := range w.layout {
		w.columns[i] = w.appendCell(w.columns[i], &w.layout[i], r)
	}
	if w.rows++; w.rows%batchRows != 0 {
		return nil
	}
	if err := w.endBatch(); err != nil || w.rows%groupRows != 0 {
		return err
	}
	w.catalog.EndGroup()
	return w.file.Flush()
}

func (w *writer) appendCell(values []parquet.Value, c *export.Column, r *export.Row) []parquet.Value {
	switch {
	case c.Number != nil:
		n, present := c.Number(r)
		return append(values, scalar(c, numberValue(n), present))
	case c.Text != nil:
		start := len(w.text)
		w.text = c.Text(w.text, r)
		return append(values, scalar(c, parquet.ByteArrayValue(w.text[start:]), len(w.text) > start))
	case c.Numbers != nil:
		w.numbers = c.Numbers(w.numbers[:0], r)
		return appendList(values, w.numbers, numberValue)
	case c.Texts != nil:
		w.texts = c.Texts(w.texts[:0], r)
		return appendList(values, w.texts, textValue)
	case c.Flag != nil:
		return append(values, parquet.BooleanValue(c.Flag(r)))
	}
	return append(values, parquet.Int64Value(r.Time.UnixMicro()))
}

func numberValue(n uint32) parquet.Value { return parquet.Int64Value(int64(n)) }

func textValue(s string) parquet.Value { return parquet.ByteArrayValue([]byte(s)) }

func scalar(c *export.Column, v parquet.Value, present bool) parquet.Value {
	switch {
	case !c.Optional:
		return v
	case !present:
		return parquet.NullValue()
	}
	return v.Level(0, 1, 0)
}

// appendList marks each item after the first as a repetition. An empty list is one undefined value.
func appendList[T any](values []parquet.Value, items []T, valueOf func(T) parquet.Value) []parquet.Value {
	if len(items) == 0 {
		return append(values, parquet.NullValue())
	}
	for i, item := range items {
		values = append(values, valueOf(item).Level(min(i, 1), 1, 0))
	}
	return values
}

func (w *writer) endBatch() error {
	for i, column := range w.file.ColumnWriters() {
		if _, err := column.WriteRowValues(w.columns[i]); err != nil {
			return err
		}
		w.columns[i] = w.columns[i][:0]
	}
	w.text = w.text[:0]
	return nil
}

func (w *writer) close() error {
	if err := w.endBatch(); err != nil {
		return err
	}
	if w.rows%groupRows != 0 {
		w.catalog.EndGroup()
	}
	if err := w.file.Close(); err != nil {
		return err
	}
	return w.catalog.Seal(w.out)
}

// A table is a group that keeps its fields in order; a parquet.Group sorts them by name.
type table struct {
	parquet.Group
	fields []parquet.Field
}

func (t table) Fields() []parquet.Field { return t.fields }

func newTable(columns []export.Column) table {
	t := table{Group: parquet.Group{}}
	for _, c := range columns {
		t.Group[c.Name] = nodeOf(c)
		t.fields = append(t.fields, parquet.Group{c.Name: t.Group[c.Name]}.Fields()...)
	}
	return t
}

// nodeOf gives numbers 64 signed bits, since Spark and Trino have no unsigned types.
//
// Lists stay plain: zstd finds whole paths again there, but not among a dictionary's packed bits.
func nodeOf(c export.Column) parquet.Node {
	var node parquet.Node
	switch {
	case c.Name == timeColumn.Name:
		return parquet.Timestamp(parquet.Microsecond)
	case c.Flag != nil:
		return parquet.Leaf(parquet.BooleanType)
	case c.Numbers != nil:
		return parquet.List(parquet.Int(64))
	case c.Texts != nil:
		return parquet.List(parquet.Encoded(parquet.String(), &parquet.Plain))
	case c.Name == "seq":
		return parquet.Encoded(parquet.Int(64), &parquet.DeltaBinaryPacked)
	case c.Name == otherAttributes:
		node = parquet.Encoded(parquet.Leaf(parquet.ByteArrayType), &parquet.Plain)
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
