package tablefile

import (
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/internal/text/spelling"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// remarks is a column for people, which any table may have.
var remarks = Column{Name: "note", Aliases: []string{"notes", "comment", "comments", "remark", "remarks", "description", "descr"}}

// Warnings says what in the header was not understood.
func (r *Rows) Warnings() []string { return r.warnings }

func (r *Rows) warnf(place textfile.Place, format string, args ...any) {
	r.warnings = append(r.warnings, place.Errorf(format, args...).Error())
}

// reviewHeader sees to it that no column and no unit is dropped in silence.
func (r *Rows) reviewHeader(place textfile.Place) error {
	unknown := r.unknownColumns()
	for i, column := range r.table.Columns {
		if position := r.positions[i]; position >= 0 && !column.allowsUnitOf(r.header[position]) {
			return place.Errorf("the column %s is not in %s; convert its values, and change its name", textfile.Quote(r.header[position]), column.Units[0])
		} else if position < 0 && column.Decisive && unknown != "" {
			return place.Errorf("the header has no %q, and %s is not understood; give that column this name, or remove it", column.Name, unknown)
		}
	}
	if unknown != "" {
		r.warnf(place, "the header's %s is not understood, and is ignored; the columns are %s", unknown, r.table)
	}
	return nil
}

// unknownColumns lists the header's names that stand for nothing, or returns "".
func (r *Rows) unknownColumns() string {
	var names []string
	unused := Column{Aliases: r.table.Unused}
	for position, name := range r.header {
		if name != "" && !r.table.Extra && !slices.Contains(r.positions, position) && !remarks.isNamed(name) && !unused.isNamed(name) {
			names = append(names, textfile.Quote(name))
		}
	}
	if names == nil {
		return ""
	}
	return phrase.List(names, 5)
}

func (c Column) allowsUnitOf(name string) bool {
	_, unit, stated := strings.Cut(name, "(")
	_, err := spelling.Choose(strings.Trim(unit, " )"), c.Units...)
	return !stated || c.Units == nil || err == nil
}

// reviewTitle warns of a line above the first row that has the shape of a header, but not its names.
func (r *Rows) reviewTitle(place textfile.Place, title []string, firstRow string) {
	if row, _ := splitCells(nil, firstRow, r.separator); len(title) > 1 && len(title) == len(row) {
		r.warnf(place, "the header %s is not understood, so the columns are taken to be %s; give them those names", textfile.Quote(strings.Join(title, string(r.separator))), r.table)
	}
}
