package parquet

import (
	"fmt"
	"strings"
	"testing"

	arrow "github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/compress"
	"github.com/apache/arrow-go/v18/parquet/file"
)

// A record has a row's cells by the name of their column. A list's items are parted by spaces, and a null has no key.
type record map[string]string

// readBack reads a file with Apache Arrow's reader, which shares no code with the writer.
func readBack(t *testing.T, path string) (records []record) {
	t.Helper()
	reader, err := file.OpenParquetFile(path, false)
	must(t, err)
	defer reader.Close()
	for g := range reader.NumRowGroups() {
		group := reader.RowGroup(g)
		rows := make([]record, group.NumRows())
		for i := range rows {
			rows[i] = record{}
		}
		for c := range group.NumColumns() {
			readColumn(t, group, c, rows)
		}
		records = append(records, rows...)
	}
	return records
}

func readColumn(t *testing.T, group *file.RowGroupReader, c int, rows []record) {
	chunk, err := group.MetaData().ColumnChunk(c)
	must(t, err)
	if chunk.Compression() != compress.Codecs.Zstd {
		t.Errorf("%v is compressed with %v", chunk.PathInSchema(), chunk.Compression())
	}
	column, err := group.Column(c)
	must(t, err)
	defined, repeated := make([]int16, chunk.NumValues()), make([]int16, chunk.NumValues())
	var values []string
	switch column := column.(type) {
	case *file.Int64ColumnChunkReader:
		values = readValues[int64](t, column.ReadBatch, defined, repeated)
	case *file.BooleanColumnChunkReader:
		values = readValues[bool](t, column.ReadBatch, defined, repeated)
	case *file.ByteArrayColumnChunkReader:
		values = readValues[arrow.ByteArray](t, column.ReadBatch, defined, repeated)
	}
	name, row := chunk.PathInSchema()[0], -1
	for i := range defined {
		if repeated[i] == 0 {
			row++
		}
		if defined[i] == column.Descriptor().MaxDefinitionLevel() {
			rows[row][name], values = strings.TrimSpace(rows[row][name]+" "+values[0]), values[1:]
		}
	}
}

func readValues[T any](t *testing.T, read func(int64, []T, []int16, []int16) (int64, int, error), defined, repeated []int16) (texts []string) {
	values := make([]T, len(defined))
	_, n, err := read(int64(len(values)), values, defined, repeated)
	must(t, err)
	for _, value := range values[:n] {
		texts = append(texts, fmt.Sprint(value))
	}
	return texts
}

func TestTypes(t *testing.T) {
	dir := t.TempDir()
	exportTo(t, dir, fixtureRIB)
	reader, err := file.OpenParquetFile(parquetFiles(t, dir)[0], false)
	must(t, err)
	defer reader.Close()
	schema := reader.MetaData().Schema
	for path, want := range map[string]string{
		"time":              "Timestamp(isAdjustedToUTC=true, timeUnit=microseconds",
		"prefix":            "String",
		"origin_asn":        "Int(bitWidth=64, isSigned=true)",
		"path.list.element": "Int(bitWidth=64, isSigned=true)",
	} {
		if got := schema.Column(schema.ColumnIndexByName(path)).LogicalType().String(); !strings.HasPrefix(got, want) {
			t.Errorf("%s is %s, want %s", path, got, want)
		}
	}
	if got := schema.Root().Field(schema.Root().FieldIndexByName("path")).LogicalType().String(); got != "List" {
		t.Errorf("path is %s", got)
	}
}
