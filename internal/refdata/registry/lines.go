package registry

import (
	"bufio"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// eachLine calls read with every line of a file that is not blank, trimmed, and gives its error a place.
func eachLine(path string, format textfile.Format, read func(line string) error) error {
	text, err := textfile.OpenText(path, format)
	if err != nil {
		return err
	}
	defer text.Close()
	place, lines := textfile.Place{File: text.Name()}, bufio.NewScanner(text)
	for lines.Scan() {
		place.Line++
		if line := strings.TrimSpace(lines.Text()); line != "" {
			if err := read(line); err != nil {
				return place.Wrap(err)
			}
		}
	}
	return place.Wrap(lines.Err())
}
