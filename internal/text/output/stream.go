package output

import "strings"

// tableBatch is how many rows of a table are held to measure its columns. A
// longer cell in a later batch widens its column from there on.
const tableBatch = 1000

func (w *Writer[T]) startTable() {
	w.table = NewTable()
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
