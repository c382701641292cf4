package filter

import (
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/tablefile"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// Choice is the values of one filter. To pass it is to match no unwanted value and, if any are wanted, one of those.
type Choice[T any] struct{ Wanted, Unwanted []T }

// IsSet reports whether c has any value.
func (c *Choice[T]) IsSet() bool { return len(c.Wanted)+len(c.Unwanted) > 0 }

// Add parses a value, which is unwanted if "!" stands before it.
func (c *Choice[T]) Add(text string, parse func(string) (T, error)) error {
	list, text := c.listFor(text)
	value, err := parse(text)
	if err == nil {
		*list = append(*list, value)
	}
	return err
}

var listFormat = textfile.Format{Name: "list", MaxBytes: 256 << 20, MaxLines: 5_000_000, Lossy: true}

// AddFile adds a file that has a value on each line or, under a header, in a column. All are unwanted if "!" stands before the path.
func (c *Choice[T]) AddFile(path string, column tablefile.Column, parse func(string) (T, error)) error {
	list, path := c.listFor(path)
	before := len(*list)
	err := tablefile.EachRow(path, listFormat, tablefile.Table{Columns: []tablefile.Column{column}}, func(rows *tablefile.Rows) error {
		value, err := parse(rows.Cell(0))
		*list = append(*list, value)
		return rows.Place().Wrap(err)
	})
	if err == nil && len(*list) == before {
		return textfile.Place{File: textfile.NameOf(path)}.Errorf("it lists no %s; write one on each line", column.Name)
	}
	return err
}

func (c *Choice[T]) listFor(text string) (list *[]T, rest string) {
	if rest, negated := strings.CutPrefix(text, "!"); negated {
		return &c.Unwanted, strings.TrimSpace(rest)
	}
	return &c.Wanted, text
}

func (c *Choice[T]) passes(matches func(T) bool) bool {
	return (len(c.Wanted) == 0 || slices.ContainsFunc(c.Wanted, matches)) && !slices.ContainsFunc(c.Unwanted, matches)
}

// Allows reports whether value passes c.
func Allows[T comparable](c *Choice[T], value T) bool {
	return c.passes(func(item T) bool { return item == value })
}

// indexedTest is [Choice.passes] for long lists, of which index makes a test for matching any value.
func indexedTest[T, V any](c Choice[T], index func([]T) func(V) bool) func(V) bool {
	wanted, unwanted := index(c.Wanted), index(c.Unwanted)
	if len(c.Wanted) > 0 && len(c.Unwanted) == 0 {
		return wanted
	}
	return func(v V) bool { return (len(c.Wanted) == 0 || wanted(v)) && !unwanted(v) }
}

func setTest[T comparable, V any](c Choice[T], holds func(map[T]bool, V) bool) func(V) bool {
	return indexedTest(c, func(items []T) func(V) bool {
		set := make(map[T]bool, len(items))
		for _, item := range items {
			set[item] = true
		}
		return func(v V) bool { return holds(set, v) }
	})
}
