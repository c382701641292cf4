package export

import (
	"io"

	"github.com/bgpscope/bgpscope/internal/output"
)

// A Summary is what an export did.
type Summary struct {
	Files   int   `json:"files"`   // read and exported
	Skipped int   `json:"skipped"` // left out, because they had been exported before
	Rows    int64 `json:"rows"`
	Bytes   int64 `json:"bytes"` // written or sent, compressed
}

// Print writes the summary as one row.
func (s Summary) Print(out io.Writer, format output.Format) error {
	type column = output.Column[Summary]
	return output.WriteAll(out, format, []Summary{s},
		column{Header: "FILES", Right: true, Cell: func(s Summary) string { return output.Count(s.Files) }},
		column{Header: "SKIPPED", Right: true, Cell: func(s Summary) string { return output.Count(s.Skipped) }},
		column{Header: "ROWS", Right: true, Cell: func(s Summary) string { return output.Count(s.Rows) }},
		column{Header: "SIZE", Right: true, Cell: func(s Summary) string { return output.Size(s.Bytes) }},
	)
}
