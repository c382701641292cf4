// Package textfile reads text files as people save them.
//
// [Text] turns any common compression, encoding and line ending into UTF-8 with
// LF, under the size limit of a [Format]. What cannot be read, or could be read in
// two ways, gives an [Error] that names the file, the line, the cause and the fix.
package textfile

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/bgpscope/bgpscope/internal/base/decompress"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

const (
	bufferSize   = 64 << 10
	maxLineBytes = 1 << 20
)

// A Format is a kind of text file and the limit on its size.
type Format struct {
	Name     string // as messages call it: "relationship file"
	MaxBytes int64  // after decompression
	// MaxLines bounds the memory of a format that has a record on each line. It
	// also holds each line to 1 MiB. Zero sets neither limit.
	MaxLines int
	// Lossy turns bytes that are not UTF-8 into U+FFFD instead of refusing
	// them, for formats in which only comments and labels can hold any.
	Lossy bool
}

// A Text reads a file as UTF-8 with LF line ends and no byte-order mark,
// however it was compressed and encoded. Its errors are of type [*Error].
type Text struct {
	name    string
	format  Format
	decoded io.Reader
	closers []io.Closer
	size    int64 // where it is known beforehand

	total int64  // bytes decoded so far
	lines int    // line ends cleaned so far
	open  int    // bytes cleaned since the last of them
	chunk []byte // backs ready and held
	ready []byte // cleaned, not yet delivered
	held  []byte // decoded, not yet cleaned
	err   error
}

// ReadText returns the whole of a file, as [Text] reads it.
func ReadText(path string, format Format) ([]byte, error) {
	text, err := OpenText(path, format)
	if err != nil {
		return nil, err
	}
	defer text.Close()
	return text.Bytes()
}

// NameOf returns what messages call the file at path.
func NameOf(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// OpenText opens the file at path, or standard input for "-".
func OpenText(path string, format Format) (*Text, error) {
	if path == "-" {
		return NewText(os.Stdin, NameOf(path), format)
	}
	file, size, err := openFile(path, format)
	if err != nil {
		return nil, Place{File: path}.Wrap(err)
	}
	text, err := newText(file, path, size, format)
	if err != nil {
		file.Close()
		return nil, err
	}
	text.closers = append(text.closers, file)
	return text, nil
}

func openFile(path string, format Format) (file *os.File, size int64, err error) {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, 0, fmt.Errorf("%w; check the path of the %s", fs.ErrNotExist, format.Name)
	case err != nil:
		return nil, 0, err
	case info.IsDir():
		return nil, 0, fmt.Errorf("is a folder; name the %s itself", format.Name)
	case info.Size() > format.MaxBytes:
		return nil, 0, format.tooLarge()
	}
	file, err = os.Open(path)
	return file, info.Size(), err
}

// NewText reads from r, which messages call name. Closing the Text leaves r open.
func NewText(r io.Reader, name string, format Format) (*Text, error) {
	return newText(r, name, 0, format)
}

func newText(r io.Reader, name string, size int64, format Format) (*Text, error) {
	stream, err := decompress.NewStream(r, 0)
	if err != nil {
		return nil, Place{File: name}.Wrap(err)
	}
	decoded, err := decode(stream, format)
	if err != nil {
		stream.Close()
		return nil, Place{File: name}.Wrap(err)
	}
	return &Text{name: name, format: format, size: size, decoded: decoded, closers: []io.Closer{stream}}, nil
}

// decode returns the stream as UTF-8, unless it is plainly something other than text.
func decode(stream *decompress.Stream, format Format) (io.Reader, error) {
	const headSize = 1024
	text := bufio.NewReaderSize(stream, headSize)
	head, _ := text.Peek(headSize) // a Stream repeats its error at the next read
	if wide := wideEncoding(head); wide != nil {
		text = bufio.NewReaderSize(wide.NewDecoder().Reader(text), headSize)
		head, _ = text.Peek(headSize)
	}
	if IsHTML(head) {
		return nil, fmt.Errorf("is an HTML page, probably a server's error message; download the %s again", format.Name)
	}
	for _, foreign := range foreignFormats {
		if bytes.HasPrefix(head, []byte(foreign.magic)) {
			return nil, errors.New(foreign.message)
		}
	}
	for ; bytes.HasPrefix(head, []byte(utf8BOM)); head = head[len(utf8BOM):] {
		_, _ = text.Discard(len(utf8BOM))
	}
	return text, nil
}

// Name returns what messages call the file.
func (t *Text) Name() string { return t.name }

// Close releases the decoder, and the file if [OpenText] opened it.
func (t *Text) Close() (err error) {
	for _, closer := range t.closers {
		err = errors.Join(err, closer.Close())
	}
	return err
}

// Read implements [io.Reader].
func (t *Text) Read(p []byte) (int, error) {
	for len(t.ready) == 0 {
		if t.err != nil {
			return 0, t.err
		}
		t.fill(bufferSize)
	}
	n := copy(p, t.ready)
	t.ready = t.ready[n:]
	return n, nil
}

// Head returns the start of the text, for a caller that has yet to read any and must tell what it is.
func (t *Text) Head() ([]byte, error) {
	if t.total == 0 && t.err == nil {
		t.fill(bufferSize)
	}
	if len(t.ready) == 0 && !errors.Is(t.err, io.EOF) {
		return nil, t.err
	}
	return t.ready, nil
}

// SetFormat applies the limits of the format that [Text.Head] has shown the file to have.
func (t *Text) SetFormat(format Format) { t.format, t.size = format, min(t.size, format.MaxBytes) }

// Bytes returns all that has not been read yet. A plain file is read straight
// into the result and is never copied.
func (t *Text) Bytes() ([]byte, error) {
	var chunks [][]byte
	for size := max(int(t.size)+1, bufferSize); ; size = min(2*size, 4<<20) {
		if len(t.ready) > 0 {
			chunks = append(chunks, t.ready)
		}
		if t.ready, t.chunk = nil, nil; t.err != nil {
			break
		}
		t.fill(size)
	}
	switch {
	case !errors.Is(t.err, io.EOF):
		return nil, t.err
	case len(chunks) == 1:
		return chunks[0], nil
	}
	return bytes.Join(chunks, nil), nil
}

// fill makes the next chunk ready, sets t.err, or both.
func (t *Text) fill(size int) {
	if t.chunk == nil {
		t.chunk = make([]byte, size)
	}
	end := copy(t.chunk, t.held)
	for end < len(t.chunk) && t.err == nil {
		var n int
		n, t.err = t.decoded.Read(t.chunk[end:])
		end += n
		t.total += int64(n)
	}
	whole := end
	if !errors.Is(t.err, io.EOF) {
		whole = wholePrefix(t.chunk[:end])
		t.err = Place{File: t.name}.Wrap(t.err)
	}
	if t.total > t.format.MaxBytes {
		t.err = Place{File: t.name}.Wrap(t.format.tooLarge())
		return
	}
	t.held = t.chunk[whole:end]
	var err error
	if t.ready, err = t.clean(t.chunk[:whole]); err != nil {
		t.ready, t.err = nil, err
	}
}

// clean checks a chunk and normalises its line ends, in place.
func (t *Text) clean(chunk []byte) ([]byte, error) {
	chunk = unixLineEnds(chunk)
	place := func(i int) Place { return Place{t.name, t.lines + bytes.Count(chunk[:i], newline) + 1} }
	if i := bytes.IndexByte(chunk, 0); i >= 0 {
		return nil, place(i).Errorf("holds binary data, not text; check that this is the %s", t.format.Name)
	}
	if i := firstInvalid(chunk); i >= 0 {
		if !t.format.Lossy {
			return nil, place(i).Errorf("byte 0x%02X is not UTF-8, and the file does not name its code page; save it as UTF-8", chunk[i])
		}
		chunk = bytes.ToValidUTF8(chunk, []byte("\ufffd"))
	}
	return chunk, t.countLines(chunk)
}

func (t *Text) countLines(chunk []byte) error {
	// No line that starts and ends within one piece can be too long.
	for piece := range slices.Chunk(chunk, maxLineBytes) {
		first, _, ended := bytes.Cut(piece, newline)
		if t.open += len(first); t.open > maxLineBytes && t.format.MaxLines > 0 {
			return Place{t.name, t.lines + 1}.Errorf("the line is longer than %s, the limit; check that this is the %s", formatSize(maxLineBytes), t.format.Name)
		}
		if ended {
			t.lines, t.open = t.lines+bytes.Count(piece, newline), len(piece)-1-bytes.LastIndexByte(piece, '\n')
		}
	}
	if limit := t.format.MaxLines; limit > 0 && t.lines > limit {
		return Place{File: t.name}.Wrap(t.format.over(phrase.Plural(limit, "line")))
	}
	return nil
}

func (f Format) tooLarge() error { return f.over(formatSize(f.MaxBytes)) }

func (f Format) over(limit string) error {
	return fmt.Errorf("holds more than %s, the limit for this format; check that this is the %s", limit, f.Name)
}

func formatSize(n int64) string {
	unit := 0
	units := []string{"bytes", "KiB", "MiB", "GiB"}
	for ; n > 0 && n%1024 == 0 && unit < len(units)-1; unit++ {
		n /= 1024
	}
	return fmt.Sprintf("%d %s", n, units[unit])
}
