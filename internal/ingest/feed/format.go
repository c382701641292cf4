package feed

import (
	"bufio"
	"bytes"
	"io"
	"math"
	"regexp"
	"sync/atomic"

	"github.com/bgpscope/bgpscope/internal/base/decompress"
	"github.com/bgpscope/bgpscope/internal/ingest/bmp"
	"github.com/bgpscope/bgpscope/internal/ingest/lake"
	"github.com/bgpscope/bgpscope/internal/ingest/routertable"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/mrt"
)

// A batchReader decodes one format, as [mrt.Reader] does.
type batchReader interface {
	ReadBatch(*mrt.Batch) error
	Counts() map[mrt.DamageKind]int64
}

var textFormat = textfile.Format{Name: "table of routes", MaxBytes: math.MaxInt64, Lossy: true}

// newReader reads stored, and adds to count the bytes that it has got through. The caller calls done when it has finished.
func (f *File) newReader(stored io.Reader, count *atomic.Int64, opts *Options) (reader batchReader, done func(), err error) {
	switch parquet, err := f.openParquet(stored, opts); {
	case err != nil:
		return nil, nil, err
	case parquet != nil:
		count.Store(f.Size)
		return parquet, func() { parquet.Close() }, nil
	}
	return f.newStreamReader(countingReader{stored, count}, opts)
}

// newStreamReader undoes the compression, and the UTF-16 in which PowerShell saves what a program prints.
func (f *File) newStreamReader(stored io.Reader, opts *Options) (reader batchReader, done func(), err error) {
	stream, err := decompress.NewStream(stored, opts.workers())
	if err != nil {
		return nil, nil, err
	}
	content := bufio.NewReaderSize(stream, routertable.HeadLen)
	if mark, _ := content.Peek(2); string(mark) == "\xFF\xFE" || string(mark) == "\xFE\xFF" {
		text, err := textfile.NewText(content, f.Name, textFormat)
		if err != nil {
			stream.Close()
			return nil, nil, &mrt.FormatError{Found: "UTF-16 text of another kind", Cure: "give a RIB or updates file"}
		}
		content = bufio.NewReaderSize(text, routertable.HeadLen)
	}
	if head, _ := content.Peek(4); lake.Recognize(head) {
		stream.Close()
		return nil, nil, errStreamedParquet
	}
	reader = f.chooseReader(content, opts)
	return reader, func() {
		if closer, has := reader.(io.Closer); has {
			closer.Close()
		}
		stream.Close()
	}, nil
}

var bgpdumpLine = regexp.MustCompile(`^(BGP|TABLE_DUMP)\w*\|`)

// chooseReader leaves whatever it does not know to package mrt, which says what that is.
func (f *File) chooseReader(content *bufio.Reader, opts *Options) batchReader {
	const shortHead = 24 // all that a slow pipe of MRT or bgpdump's lines is made to wait for
	head, _ := content.Peek(shortHead)
	if bmp.Recognize(head) {
		r := bmp.NewReader(content)
		r.Keep, r.Messages, r.Name = opts.Keep, opts.Messages, f.Collector
		return r
	}
	if !bytes.Contains(head, []byte{0}) && !bgpdumpLine.Match(head) {
		head, _ = content.Peek(routertable.HeadLen)
		if format := routertable.Recognize(head); format != nil {
			return format.NewReader(content, opts.Keep)
		}
	}
	r := mrt.NewReader(content)
	r.Keep, r.Messages, r.Records = opts.Keep, opts.Messages, opts.Records
	return r
}
