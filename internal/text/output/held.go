package output

import (
	"io"
	"strings"

	"github.com/bgpscope/bgpscope/internal/base/spool"
)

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
