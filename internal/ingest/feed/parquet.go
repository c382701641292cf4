package feed

import (
	"errors"
	"io"
	"os"
	"slices"

	"github.com/bgpscope/bgpscope/internal/ingest/lake"
	"github.com/bgpscope/bgpscope/mrt"
)

// Wanted tells what the caller will drop anyway, which an export's Parquet files then need not read.
type Wanted = lake.Wanted

var errStreamedParquet = &mrt.FormatError{Found: "Parquet in a pipe or a compressed file", Cure: "give the path of the Parquet file itself"}

// openParquet returns no reader, and no error, if the file is of another format.
func (f *File) openParquet(stored io.Reader, opts *Options) (*lake.Reader, error) {
	first, is := f.asParquet(stored)
	if !is {
		return nil, nil
	}
	return lake.NewReader(first, f.Size-f.laterSize, f.Name, f.laterParts, lake.Filter{Keep: opts.Keep, Messages: opts.Messages, Wanted: opts.Wanted})
}

// asParquet takes a file with an export's name for one whatever it starts with, so that its damage counts as such.
func (f *File) asParquet(stored io.Reader) (file io.ReaderAt, is bool) {
	file, canSeek := stored.(io.ReaderAt)
	if !canSeek || f.isPipe || f.isExported {
		return file, canSeek && !f.isPipe
	}
	head := make([]byte, 4)
	_, err := file.ReadAt(head, 0) // of which the other readers will tell
	return file, err == nil && lake.Recognize(head)
}

// IsParquet reports whether the file is to be read as an export, which keeps events but not the bytes of their records.
func (f *File) IsParquet() bool {
	if f.isPipe {
		return false
	}
	stored, err := f.open()
	if err != nil {
		return false
	}
	defer stored.Close()
	_, is := f.asParquet(stored)
	return is
}

// copyLaterParts writes the stored bytes that follow those of the file's own name.
func (f *File) copyLaterParts(to io.Writer) error {
	for _, path := range f.laterParts {
		part, err := os.Open(path)
		if err != nil {
			return err
		}
		_, err = io.Copy(to, part)
		if err := errors.Join(err, part.Close()); err != nil {
			return err
		}
	}
	return nil
}

// An exported is a file that has the name of an export's.
type exported struct {
	*File
	name lake.Name
}

// joinParts makes one File of the parts into which an export cut a dump at midnight, in the place of the first.
func joinParts(files []*File) (joined []*File) {
	parts := map[string][]exported{}
	for _, f := range files {
		name, ok := lake.ParseName(f.Name)
		if f.isExported = ok; ok && f.downloaded == nil && f.laterParts == nil &&
			!slices.ContainsFunc(parts[name.Dump], func(p exported) bool { return p.name.Part == name.Part }) {
			if parts[name.Dump] = append(parts[name.Dump], exported{f, name}); len(parts[name.Dump]) > 1 {
				continue
			}
		}
		joined = append(joined, f)
	}
	for _, dump := range parts {
		place := dump[0].File
		slices.SortFunc(dump, func(a, b exported) int { return a.name.Part - b.name.Part })
		whole := *dump[0].File
		for _, later := range dump[1:] {
			whole.laterParts, whole.laterSize = append(whole.laterParts, later.Name), whole.laterSize+later.Size
		}
		whole.Size += whole.laterSize
		*place = whole
	}
	return joined
}

// sortExports gives an export's files the order that their dumps had. Other files stay in their places.
func sortExports(files []*File) {
	var places []int
	var exports []exported
	for i, f := range files {
		if name, ok := lake.ParseName(f.Name); ok {
			places, exports = append(places, i), append(exports, exported{f, name})
		}
	}
	slices.SortStableFunc(exports, func(a, b exported) int { return a.name.Compare(b.name) })
	for i, place := range places {
		files[place] = exports[i].File
	}
}
