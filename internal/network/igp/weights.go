package igp

import (
	"bytes"
	"cmp"

	"github.com/bgpscope/bgpscope/internal/text/tablefile"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

var (
	linksFormat  = textfile.Format{Name: "link weights file", MaxBytes: 16 << 20, MaxLines: 200_000}
	weightsTable = tablefile.Table{Columns: []tablefile.Column{
		{Name: "from", Aliases: []string{"source", "src", "a"}, Words: true},
		{Name: "to", Aliases: []string{"destination", "dest", "dst", "target", "b"}, Words: true},
		{Name: "cost", Aliases: []string{"weight", "metric"}},
	}}
)

// ReadLinks reads lines of "FROM TO COST", as Rocketfuel's weights files have
// them, or a REPETITA graph. A link given one way only costs the same both ways.
func ReadLinks(path string) (links []Link, warnings []string, err error) {
	content, err := textfile.ReadText(path, linksFormat)
	if err != nil {
		return nil, nil, err
	}
	var directions []Link
	if bytes.HasPrefix(bytes.TrimSpace(content), []byte("NODES ")) {
		directions, err = readRepetita(content, path)
	} else {
		directions, warnings, err = readWeights(content, path)
	}
	if err == nil && len(directions) == 0 {
		err = textfile.Place{File: path}.Errorf("the file has no links; write one a line, as FROM TO COST")
	}
	return pairDirections(directions), warnings, err
}

func readWeights(content []byte, name string) (directions []Link, warnings []string, err error) {
	rows, err := tablefile.NewRows(content, name, weightsTable)
	if err != nil {
		return nil, nil, err
	}
	for rows.Next() {
		n, unreadable := rows.Number(2)
		cost, unfit := costOf(n)
		if err := cmp.Or(unreadable, unfit); err != nil {
			return nil, nil, rows.Place().Wrap(err)
		}
		directions = append(directions, Link{A: rows.Cell(0), B: rows.Cell(1), Cost: cost, Place: rows.Place()})
	}
	return directions, rows.Warnings(), rows.Err()
}

// pairDirections folds each one-way link into the first that runs the other way and has no partner yet.
func pairDirections(directions []Link) (links []Link) {
	unpaired := map[[2]string][]int{}
	for _, l := range directions {
		forth, back := [2]string{l.A, l.B}, [2]string{l.B, l.A}
		if waiting := unpaired[back]; len(waiting) > 0 {
			links[waiting[0]].Reverse, unpaired[back] = l.Cost, waiting[1:]
		} else {
			unpaired[forth] = append(unpaired[forth], len(links))
			links = append(links, l.withDefaults())
		}
	}
	return links
}
