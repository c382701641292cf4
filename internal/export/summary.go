package export

import (
	"io"

	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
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
	return output.WriteAll(out, format, []Summary{s},
		output.CountColumn("FILES", func(s Summary) int { return s.Files }),
		output.CountColumn("SKIPPED", func(s Summary) int { return s.Skipped }),
		output.CountColumn("ROWS", func(s Summary) int64 { return s.Rows }),
		output.NumberColumn("SIZE", func(s Summary) string { return phrase.Size(s.Bytes) }),
	)
}
