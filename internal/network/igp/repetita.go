package igp

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// A graphLine is a line of a REPETITA graph that is neither blank nor a comment.
type graphLine struct {
	words []string
	textfile.Place
}

// readRepetita reads the sections NODES ("label x y") and EDGES ("label src dest weight bw delay").
func readRepetita(content []byte, name string) (directions []Link, err error) {
	var lines []graphLine
	for i, text := range strings.Split(string(content), "\n") {
		if words := strings.Fields(text); len(words) > 0 && words[0][0] != '#' {
			lines = append(lines, graphLine{words, textfile.Place{File: name, Line: i + 1}})
		}
	}
	split := slices.IndexFunc(lines, func(l graphLine) bool { return l.words[0] == "EDGES" })
	if split < 0 {
		return nil, textfile.Place{File: name}.Errorf("the graph has NODES but no EDGES, so it may be cut short; fetch it again")
	}
	nodes, errNodes := sectionRows(lines[:split])
	edges, errEdges := sectionRows(lines[split:])
	if err := cmp.Or(errNodes, errEdges, checkLabels(nodes)); err != nil {
		return nil, err
	}
	for _, edge := range edges {
		link, err := edge.link(nodes)
		if err != nil {
			return nil, edge.Wrap(err)
		}
		directions = append(directions, link)
	}
	return directions, nil
}

// sectionRows checks a section's rows against the count in its heading.
func sectionRows(section []graphLine) ([]graphLine, error) {
	heading, rows := section[0], section[1:]
	if len(rows) > 0 && rows[0].words[0] == "label" {
		rows = rows[1:]
	}
	if len(heading.words) != 2 || heading.words[1] != strconv.Itoa(len(rows)) {
		return nil, heading.Errorf("%s is followed by %s; fix the count, or fetch the file again", textfile.Quote(strings.Join(heading.words, " ")), phrase.Plural(len(rows), "row"))
	}
	return rows, nil
}

func checkLabels(nodes []graphLine) error {
	seen := map[string]bool{}
	for _, node := range nodes {
		if seen[node.words[0]] {
			return node.Errorf("two nodes are called %s; rename one", textfile.Quote(node.words[0]))
		}
		seen[node.words[0]] = true
	}
	return nil
}

func (edge graphLine) link(nodes []graphLine) (Link, error) {
	if len(edge.words) < 4 {
		return Link{}, edge.Errorf("the edge has %d values; write label, src, dest and weight", len(edge.words))
	}
	var ends [2]string
	for i, word := range edge.words[1:3] {
		n, err := strconv.Atoi(word)
		if err != nil || n < 0 || n >= len(nodes) {
			return Link{}, edge.Errorf("there is no node %s; write a number from 0 to %d", textfile.Quote(word), len(nodes)-1)
		}
		ends[i] = nodes[n].words[0]
	}
	cost, err := ParseCost(edge.words[3])
	return Link{A: ends[0], B: ends[1], Cost: cost, Place: edge.Place}, err
}
