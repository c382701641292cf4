package lake

import (
	"bytes"
	"sort"

	"github.com/parquet-go/parquet-go"

	"github.com/bgpscope/bgpscope/bgp"
)

// A column reads the cells of one column of a row group, in rising order of row. It decodes only
// the pages that hold a row that is asked for. The nil column is one that the file lacks, or that is all null.
type column struct {
	chunk    parquet.ColumnChunk
	pages    parquet.Pages
	index    parquet.OffsetIndex
	unsealed bool // only Parquet's own checksums guard it

	page                  parquet.Page
	endRow                int64
	repeated, defined     []byte  // levels, where the column has them
	keys                  []int32 // into the values below, if those are a dictionary's
	numbers               []int64
	flags, text           []byte
	offsets               []uint32
	row                   int64 // the cursor, which is at these places of the page:
	levelIndex, itemIndex int
}

// cell returns the range of the page's items that a row has. It is empty for a null.
func (c *column) cell(row int64) (start, end int) {
	if c == nil {
		return 0, 0
	}
	if row >= c.endRow {
		c.load(row)
	}
	if len(c.repeated) > 0 {
		return c.listCell(row)
	}
	skipped, size := int(row-c.row), 1
	if c.row = row; len(c.defined) > 0 {
		passed := c.defined[c.levelIndex:][:skipped]
		c.levelIndex += skipped
		skipped, size = bytes.Count(passed, []byte{1}), int(c.defined[c.levelIndex])
	}
	c.itemIndex += skipped
	return c.itemIndex, c.itemIndex + size
}

func (c *column) listCell(row int64) (start, end int) {
	for {
		levels := 1
		for c.levelIndex+levels < len(c.repeated) && c.repeated[c.levelIndex+levels] != 0 {
			levels++
		}
		items := levels * int(c.defined[c.levelIndex])
		if c.row == row {
			return c.itemIndex, c.itemIndex + items
		}
		c.row, c.levelIndex, c.itemIndex = c.row+1, c.levelIndex+levels, c.itemIndex+items
	}
}

// load goes to the start of the page that holds row.
func (c *column) load(row int64) {
	if c.pages == nil {
		c.index, c.pages = must(c.chunk.OffsetIndex()), c.chunk.Pages()
		if c.unsealed && c.index.NumPages() > 1 && row >= c.index.FirstRowIndex(1) {
			c.load(0) // after a seek, the library would take the dictionary without its checksum
		}
	}
	number := sort.Search(c.index.NumPages(), func(i int) bool { return c.index.FirstRowIndex(i) > row }) - 1
	if c.row = c.index.FirstRowIndex(number); c.row != c.endRow {
		check(c.pages.SeekToRow(c.row))
	}
	parquet.Release(c.page)
	c.page = nil // lest it be released again after a failure
	c.page = must(c.pages.ReadPage())
	c.endRow, c.levelIndex, c.itemIndex = c.row+c.page.NumRows(), 0, 0
	c.repeated, c.defined, c.keys = c.page.RepetitionLevels(), c.page.DefinitionLevels(), nil
	values := c.page.Data()
	if dictionary := c.page.Dictionary(); dictionary != nil {
		c.keys = values.Int32()
		values = dictionary.Page().Data()
	}
	switch c.chunk.Type().Kind() {
	case parquet.Boolean:
		c.flags = values.Boolean()
	case parquet.ByteArray:
		c.text, c.offsets = values.ByteArray()
	default:
		c.numbers = values.Int64()
	}
}

func (c *column) close() {
	if c.pages != nil {
		parquet.Release(c.page)
		c.pages.Close()
	}
}

func (c *column) valueIndex(item int) int {
	if c.keys != nil {
		return int(c.keys[item])
	}
	return item
}

func (c *column) numberOf(item int) int64 { return c.numbers[c.valueIndex(item)] }

func (c *column) bytesOf(item int) []byte {
	i := c.valueIndex(item)
	return c.text[c.offsets[i]:c.offsets[i+1]]
}

// number returns 0 for a null.
func (c *column) number(row int64) int64 {
	if i, end := c.cell(row); i < end {
		return c.numberOf(i)
	}
	return 0
}

func (c *column) flag(row int64) bool {
	i, end := c.cell(row)
	return i < end && c.flags[i/8]>>(i%8)&1 != 0
}

func optional[T ~uint32](c *column, row int64) (o bgp.Optional[T]) {
	if i, end := c.cell(row); i < end {
		return bgp.Some(T(c.numberOf(i)))
	}
	return o
}

// texts is a column of text that stands for a T. Each entry of a dictionary is parsed once, when it is first met.
type texts[T any] struct {
	*column
	parse  func(string) (T, error)
	values []T
	places []int32 // of each entry among the values, from 1
}

func textsOf[T any](c *column, parse func(string) (T, error)) texts[T] {
	return texts[T]{column: c, parse: parse}
}

// at returns the zero T for a null.
func (t *texts[T]) at(row int64) (value T) {
	if i, end := t.cell(row); i < end {
		return t.valueOf(i)
	}
	return value
}

func (t *texts[T]) appendAll(values []T, row int64) []T {
	for i, end := t.cell(row); i < end; i++ {
		values = append(values, t.valueOf(i))
	}
	return values
}

func (t *texts[T]) valueOf(item int) T {
	if t.keys == nil {
		return must(t.parse(string(t.bytesOf(item))))
	}
	if t.places == nil {
		t.places = make([]int32, len(t.offsets))
	}
	place := &t.places[t.keys[item]]
	if *place == 0 {
		t.values = append(t.values, must(t.parse(string(t.bytesOf(item)))))
		*place = int32(len(t.values))
	}
	return t.values[*place-1]
}
