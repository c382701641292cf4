// Package tablefile reads tables as people and spreadsheets save them: any separator, with or without a header.
package tablefile

import (
	"errors"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

const (
	maxPreamble  = 20 // lines of title above a table, comments and blank lines aside
	maxCellLines = 20 // line ends in the quoted cells of a row
)

// Rows reads a table row by row, without allocating. The separator is that of
// the header or the first row. Titles, comments and blank rows are passed over.
type Rows struct {
	table Table
	layout
	lines lineCursor
	cells []string
	err   error

	warnings []string
}

// A lineCursor walks the lines of a text. A copy of it can look ahead.
type lineCursor struct {
	rest  string
	place textfile.Place
}

// next returns the next line that is neither blank nor a comment.
func (c *lineCursor) next() (line string, ok bool) {
	for c.rest != "" {
		line, c.rest, _ = strings.Cut(c.rest, "\n")
		c.place.Line++
		line = strings.TrimPrefix(line, "\ufeff") // left by joining files
		if content := strings.TrimSpace(line); content != "" && !isComment(content) && content != "\x1a" {
			return line, true
		}
	}
	return "", false
}

// EachRow calls add on each row of the file at path, up to the first error.
func EachRow(path string, format textfile.Format, table Table, add func(*Rows) error) error {
	content, err := textfile.ReadText(path, format)
	if err != nil {
		return err
	}
	rows, err := NewRows(content, textfile.NameOf(path), table)
	for err == nil && rows.Next() {
		err = add(rows)
	}
	if err != nil {
		return err
	}
	return rows.Err()
}

// NewRows reads a table from what a [textfile.Text] has delivered.
func NewRows(content []byte, name string, table Table) (*Rows, error) {
	r := &Rows{table: table, lines: lineCursor{string(content), textfile.Place{File: name}}}
	if err := r.findLayout(r.declaredSeparators()); err != nil {
		return nil, err
	}
	return r, nil
}

// declaredSeparators honours the line "sep=;" with which a file for Excel may start.
func (r *Rows) declaredSeparators() string {
	ahead := r.lines
	line, _ := ahead.next()
	if line = strings.Trim(line, `"`); len(line) < 5 || !strings.EqualFold(line[:4], "sep=") {
		return separators
	}
	r.lines = ahead
	return line[4:5]
}

// findLayout looks for the header or else the first good row, and moves to where the data starts.
func (r *Rows) findLayout(candidates string) error {
	ahead := r.lines
	var first textfile.Place
	for unknown := 0; unknown <= maxPreamble; {
		line, ok := ahead.next()
		if !ok {
			break
		}
		if r.layout, ok = r.table.detect(line, candidates); ok && r.header != nil {
			r.skipToHeader(ahead)
			return r.reviewHeader(ahead.place)
		} else if ok {
			return r.skipTitles(ahead.place.Line)
		}
		if strings.Trim(line, separators+`"`) != "" {
			if unknown++; unknown == 1 {
				first = ahead.place
			}
		}
	}
	if first.Line == 0 {
		r.lines = ahead
		return nil
	}
	return r.explainNoLayout(first, candidates)
}

// skipToHeader passes over the title, unless a line of it starts with an address: that is a row that has gone wrong.
func (r *Rows) skipToHeader(header lineCursor) {
	for r.lines.place != header.place {
		before := r.lines
		line, _ := r.lines.next()
		if cells, _ := splitCells(nil, line, r.separator); len(cells) > 0 && isAddress(cells[0]) {
			r.lines = before
			return
		}
	}
}

func isAddress(cell string) bool {
	_, err := bgp.ParsePrefix(cell)
	return err == nil && strings.ContainsAny(cell, ".:")
}

// explainNoLayout lets a lone row with a bad value through, since its reader can say more about it.
func (r *Rows) explainNoLayout(first textfile.Place, candidates string) error {
	ahead := r.lines
	line, _ := ahead.next()
	for _, separator := range separatorsIn(line, candidates) {
		if cells, _ := splitCells(nil, line, separator); len(cells) > 1 && !r.table.isTitle(cells) {
			r.layout = r.table.positional(separator)
			return nil
		}
	}
	return first.Errorf("%s is neither a header nor a row; write the columns %s, parted by bars, commas, semicolons, tabs or spaces", textfile.Quote(line), r.table)
}

// skipTitles stops at the first line that may be data, so that a mistyped first row is reported, not lost.
func (r *Rows) skipTitles(firstRow int) error {
	var title []string
	for {
		ahead := r.lines
		line, _ := ahead.next()
		cells, _ := splitCells(nil, line, r.separator)
		if ahead.place.Line == firstRow || !r.table.isTitle(cells) {
			r.reviewTitle(r.lines.place, title, line)
			return nil
		}
		if column, ok := r.table.misplaced(cells); ok && len(cells) > 1 && r.separator != ' ' {
			return ahead.place.Errorf("the header moves %q but does not name the other columns; name them %s", column.Name, r.table)
		}
		if r.lines = ahead; len(cells) > 0 {
			title = cells
		}
	}
}

// Next moves to the next row. It returns false at the end or at an error, which [Rows.Err] then has.
func (r *Rows) Next() bool {
	for r.err == nil {
		line, ok := r.lines.next()
		if !ok {
			return false
		}
		if err := r.split(line); err != nil {
			r.err = r.Place().Wrap(err)
		} else if len(r.cells) > 0 && !slices.EqualFunc(r.cells, r.header, strings.EqualFold) {
			r.err = r.checkWidth(line)
			return r.err == nil
		}
	}
	return false
}

// split takes in further lines while a quoted cell runs on, as notes in spreadsheets do.
func (r *Rows) split(line string) (err error) {
	ahead := r.lines
	r.cells, err = splitCells(r.cells[:0], line, r.separator)
	if r.separator == '\t' && len(r.cells) > r.width && r.header == nil && !r.table.Extra { // tabs typed to align
		r.cells = slices.DeleteFunc(r.cells, func(cell string) bool { return cell == "" })
	}
	for range maxCellLines {
		if !errors.Is(err, errOpenQuote) || ahead.rest == "" {
			break
		}
		var more string
		more, ahead.rest, _ = strings.Cut(ahead.rest, "\n")
		ahead.place.Line++
		line += "\n" + more
		if r.cells, err = splitCells(r.cells[:0], line, r.separator); err == nil {
			r.lines = ahead
		}
	}
	return err
}

func (r *Rows) checkWidth(line string) error {
	for i, column := range r.table.Columns {
		if !column.Optional && r.Cell(i) == "" {
			return r.Place().Errorf("%s has no %s; write the columns %s, parted as in the first row", textfile.Quote(line), column.Name, r.table)
		}
	}
	if len(r.cells) <= r.width || r.table.Extra {
		return nil
	}
	fix := "remove the rest, or put # before a comment"
	if r.separator == ',' {
		fix = "write numbers with a decimal point and no thousands separator, and put # before a comment"
	}
	return r.Place().Errorf("%s has %d cells, not %d; %s", textfile.Quote(line), len(r.cells), r.width, fix)
}

// Err returns the error that ended [Rows.Next], if any.
func (r *Rows) Err() error { return r.err }

// Place returns where the current row stands.
func (r *Rows) Place() textfile.Place { return r.lines.place }

// Cell returns the current row's text for the i'th [Column], or "" where an optional one is absent.
func (r *Rows) Cell(i int) string {
	if position := r.positions[i]; 0 <= position && position < len(r.cells) {
		return r.cells[position]
	}
	return ""
}
