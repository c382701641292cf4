package parquet

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"

	other "github.com/fraugster/parquet-go"
	format "github.com/fraugster/parquet-go/parquet"
	"github.com/klauspost/compress/zstd"
)

// A record has a row's cells by the name of their column. A list's items are parted by spaces, and a null has no key.
type record map[string]string

type unzstd struct {
	other.BlockCompressor // only to read
}

func (unzstd) DecompressBlock(block []byte) ([]byte, error) { return zstd.DecodeTo(nil, block) }

// openOther opens a file with Fraugster's reader, which shares no code with the writer.
func openOther(t *testing.T, path string) *other.FileReader {
	t.Helper()
	other.RegisterBlockCompressor(format.CompressionCodec_ZSTD, unzstd{})
	content, err := os.ReadFile(path)
	must(t, err)
	reader, err := other.NewFileReader(bytes.NewReader(content))
	must(t, err)
	return reader
}

func readBack(t *testing.T, path string) (records []record) {
	t.Helper()
	reader := openOther(t, path)
	for range reader.NumRows() {
		row, err := reader.NextRow()
		must(t, err)
		cells := record{}
		for name, value := range row {
			if texts := leaves(value); len(texts) > 0 {
				cells[name] = strings.Join(texts, " ")
			}
		}
		records = append(records, cells)
	}
	return records
}

// leaves returns a value, or a list's items, as text.
func leaves(value any) (texts []string) {
	switch value := value.(type) {
	case map[string]any:
		for _, inner := range value {
			texts = append(texts, leaves(inner)...)
		}
	case []map[string]any:
		for _, item := range value {
			texts = append(texts, leaves(item)...)
		}
	case []byte:
		return []string{string(value)}
	default:
		return []string{fmt.Sprint(value)}
	}
	return texts
}

func TestTypesAndCompression(t *testing.T) {
	dir := t.TempDir()
	exportTo(t, dir, fixtureRIB)
	reader := openOther(t, parquetFiles(t, dir)[0])
	schema := strings.Join(strings.Fields(reader.GetSchemaDefinition().String()), " ")
	for _, want := range []string{
		"int64 time (TIMESTAMP(MICROS, true));",
		"binary prefix (STRING);",
		"optional int64 origin_asn (INT(64, true));",
		"group path (LIST) { repeated group list { required int64 element (INT(64, true)); } }",
	} {
		if !strings.Contains(schema, want) {
			t.Errorf("the schema lacks %q: %s", want, schema)
		}
	}
	must(t, reader.PreLoad())
	for _, column := range reader.CurrentRowGroup().Columns {
		if column.MetaData.Codec != format.CompressionCodec_ZSTD {
			t.Errorf("%v is compressed with %v", column.MetaData.PathInSchema, column.MetaData.Codec)
		}
	}
}
