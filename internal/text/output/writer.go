// Package output prints results: typed rows as a table, JSON lines or CSV. No control
// character from the data reaches a terminal, and no CSV cell starts a spreadsheet formula.
package output

import (
	"bufio"
	"io"
	"reflect"
	"strings"

	"github.com/bgpscope/bgpscope/internal/base/spool"
)

// A Format is a value of --format.
type Format string

// The formats that every command has.
const (
	FormatTable Format = "table"
	FormatJSONL Format = "jsonl"
	FormatCSV   Format = "csv"
)

// A Column is how a table shows one aspect of a row.
type Column[T any] struct {
	Header string
	Cell   func(T) string
	Right  bool // align right, as numbers are
}

// A Writer streams rows of the struct type T. It keeps no reference to a row.
//
// Tables show the given columns. JSON lines and CSV have T's exported fields,
// named and left out by their json tags as in encoding/json. Tagged or not, a
// nil pointer, a zero time, address or prefix and an absent bgp.Optional have
// no key; a nil list is empty; and times are in UTC.
type Writer[T any] struct {
	out    *bufio.Writer
	format Format
	count  int

	columns []Column[T]
	table   *Table
	cells   []string

	row     T
	value   reflect.Value // of row
	fields  []field
	encoder encoder
}

// NewWriter returns a Writer, which must be closed. Without columns, a table shows what CSV would.
func NewWriter[T any](out io.Writer, format Format, columns ...Column[T]) *Writer[T] {
	return NewWriterFor(out, Layout{Format: format}, columns...)
}

// NewWriterFor is [NewWriter] for a layout. Its fields, if it has any, take the place of the columns.
func NewWriterFor[T any](out io.Writer, layout Layout, columns ...Column[T]) *Writer[T] {
	w := &Writer[T]{out: bufio.NewWriterSize(out, 64<<10), format: layout.Format, columns: shown(columns)}
	w.value = reflect.ValueOf(&w.row).Elem()
	if w.fields = fieldsOf(reflect.TypeFor[T]()); len(layout.Fields) > 0 {
		w.fields, w.columns = pick(w.fields, layout.Fields), nil
	}
	switch w.format {
	case FormatJSONL:
	case FormatCSV:
		_, _ = w.out.Write(csvHeader(w.fields)) // a bufio.Writer keeps its error for the next call
	default:
		w.startTable()
	}
	return w
}

// WriteAll prints rows with a new [Writer].
func WriteAll[T any](out io.Writer, format Format, rows []T, columns ...Column[T]) error {
	return NewWriter(out, format, columns...).WriteAll(rows)
}

// WriteAll prints rows, and closes w.
func (w *Writer[T]) WriteAll(rows []T) error {
	for _, row := range rows {
		if err := w.Write(row); err != nil {
			return err
		}
	}
	return w.Close()
}

// Write prints one row.
func (w *Writer[T]) Write(row T) (err error) {
	w.row = row
	w.count++
	var line []byte
	switch w.format {
	case FormatJSONL:
		line, err = w.encoder.jsonRow(w.out.AvailableBuffer(), w.fields, w.value)
	case FormatCSV:
		line, err = w.encoder.csvRow(w.out.AvailableBuffer(), w.fields, w.value)
	default:
		return w.writeTableRow()
	}
	if err == nil {
		_, err = w.out.Write(line)
	}
	return err
}

// Count returns the number of rows written.
func (w *Writer[T]) Count() int { return w.count }

// Flush prints the rows written so far. A table without rows prints nothing, not even its header.
func (w *Writer[T]) Flush() error {
	if w.table != nil {
		if err := w.table.drain(w.out); err != nil {
			return err
		}
	}
	return w.out.Flush()
}

// Close is the last Flush. It leaves the underlying writer open.
func (w *Writer[T]) Close() error { return w.Flush() }

// tableBatch is how many rows of a table are held to measure its columns. A
// longer cell in a later batch widens its column from there on.
const tableBatch = 1000

func (w *Writer[T]) startTable() {
	w.table = NewTable().In(w.format)
	for i, column := range w.columns {
		w.table.header = append(w.table.header, column.Header)
		if column.Right {
			w.table.AlignRight(i)
		}
	}
	if len(w.columns) == 0 {
		for _, f := range w.fields {
			w.table.header = append(w.table.header, strings.ToUpper(f.name))
		}
	}
}

func (w *Writer[T]) writeTableRow() error {
	w.cells = w.cells[:0]
	for _, column := range w.columns {
		w.cells = append(w.cells, column.Cell(w.row))
	}
	for i := 0; len(w.columns) == 0 && i < len(w.fields); i++ {
		cell, err := w.encoder.cell(w.fields[i], w.value)
		if err != nil {
			return err
		}
		w.cells = append(w.cells, string(cell))
	}
	if w.table.Add(w.cells...); w.table.Len() < tableBatch {
		return nil
	}
	return w.table.drain(w.out)
}

// Held is a Writer whose rows wait, in bounded memory, until it is known that they are right. It must be closed.
type Held[T any] struct {
	format  Format
	columns []Column[T]
	spool   spool.Spool
	rows    *Writer[T]
}

// NewHeld returns a Held without rows.
func NewHeld[T any](format Format, columns ...Column[T]) *Held[T] {
	h := &Held[T]{format: format, columns: columns}
	h.Reset()
	return h
}

// Reset forgets all rows.
func (h *Held[T]) Reset() {
	h.Close()
	h.spool = spool.Spool{}
	h.rows = NewWriter(&h.spool, h.format, h.columns...)
}

// Write adds a row.
func (h *Held[T]) Write(row T) error { return h.rows.Write(row) }

// Print writes the rows and then the footer, with a blank line between them.
func (h *Held[T]) Print(out io.Writer, footer string) error {
	if err := h.rows.Close(); err != nil {
		return err
	}
	if footer != "" && h.rows.Count() > 0 {
		footer = "\n" + footer
	}
	_, err := io.Copy(out, io.MultiReader(h.spool.Reader(), strings.NewReader(footer)))
	return err
}

// Close frees what holds the rows.
func (h *Held[T]) Close() error { return h.spool.Close() }
