package asgraph

import (
	"errors"
	"fmt"
	"io/fs"

	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// CAIDA's file of 2025 unpacks to 11 MB.
var fileFormat = textfile.Format{Name: "relationship file", MaxBytes: 256 << 20, Lossy: true}

// HowToMake ends a message to a user who lacks a relationship file.
const HowToMake = "'bgpscope infer FILE... > as-rel.txt' makes one from MRT files"

// Load reads a file in CAIDA's serial-1 or serial-2 format, compressed or not. For "" it returns nil.
func Load(path string) (*Graph, error) {
	if path == "" {
		return nil, nil
	}
	text, err := textfile.OpenText(path, fileFormat)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%w; %s", err, HowToMake)
	} else if err != nil {
		return nil, err
	}
	defer text.Close()
	return read(text)
}

// Warnings returns what a user should be told about the file that g came from.
func (g *Graph) Warnings() []string {
	if g == nil || len(g.conflicts) == 0 {
		return nil
	}
	warning := fmt.Sprintf("%s; the first line stands", g.conflicts[0])
	if len(g.conflicts) > 1 {
		warning += fmt.Sprintf(" (%d such conflicts in all)", len(g.conflicts))
	}
	return []string{warning}
}
