package rpki

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/go-json-experiment/json/jsontext"

	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// jsonFile reads an export or a SLURM file as a stream, since a whole export is 75 MB and growing.
type jsonFile struct {
	*builder
	name              string
	source            io.Reader
	taken             int64 // from source
	decoder           *jsontext.Decoder
	made              time.Time
	exceptions        slurm
	isExport, isSLURM bool
	lastAnchor        string // saves a copy for each VRP
}

func (b *builder) readJSON(name string, r io.Reader) error {
	f := &jsonFile{builder: b, name: name, source: r}
	f.decoder = jsontext.NewDecoder(f, jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true))
	err := f.document()
	if placed, ok := errors.AsType[*textfile.Error](err); ok {
		return placed
	}
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return fmt.Errorf("%s: the JSON ends early, after %d bytes; fetch the file again", name, f.decoder.InputOffset())
	case err != nil:
		return fmt.Errorf("%s: at %s (byte %d): %w", name, cmp.Or(f.decoder.StackPointer(), "the top"), f.decoder.InputOffset(), err)
	case f.isSLURM:
		if err := f.exceptions.check(); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		b.local = append(b.local, f.exceptions)
	case !f.isExport:
		return fmt.Errorf(`%s: this JSON has no "roas", "aspas" or "slurmVersion"; give a validator's export or a SLURM file`, name)
	}
	if f.isExport {
		b.sources = append(b.sources, Source{name, f.made})
	}
	return nil
}

// maxValueBytes is far more than an ASPA with the most providers that validators accept.
const maxValueBytes = 4 << 20

// Read feeds the decoder, which would hold a value of any size.
func (f *jsonFile) Read(p []byte) (int, error) {
	if at := f.decoder.InputOffset(); f.taken-at > maxValueBytes {
		return 0, textfile.Place{File: f.name}.Errorf("the value at byte %d is longer than %d MiB, the limit; check that this is the %s", at, maxValueBytes>>20, format.Name)
	}
	n, err := f.source.Read(p)
	f.taken += int64(n)
	return n, err
}

func (f *jsonFile) document() error {
	if err := f.each('{', f.section); err != nil {
		return err
	}
	_, err := f.decoder.ReadToken()
	if _, unreadable := errors.AsType[*textfile.Error](err); unreadable {
		return err
	}
	if !errors.Is(err, io.EOF) {
		return errors.New("more text follows the JSON; give each export as a file of its own")
	}
	return nil
}

// each enters an object or an array, and calls read until it ends. A null counts as empty.
func (f *jsonFile) each(opening jsontext.Kind, read func() error) error {
	token, err := f.decoder.ReadToken()
	if err != nil || token.Kind() == 'n' {
		return err
	}
	if token.Kind() != opening {
		return fmt.Errorf("expected %v, but found %v", opening, token.Kind())
	}
	for next := f.decoder.PeekKind(); next != '}' && next != ']'; next = f.decoder.PeekKind() {
		if err := read(); err != nil {
			return err
		}
	}
	_, err = f.decoder.ReadToken()
	return err
}

// scalar returns the next value's text without quotes, and nothing for a null. It is good until the next read.
func (f *jsonFile) scalar() ([]byte, error) {
	value, err := f.decoder.ReadValue()
	switch {
	case err != nil || value.Kind() == 'n':
		return nil, err
	case value.Kind() != '"':
		return value, nil
	case slices.Contains(value, '\\'):
		return jsontext.AppendUnquote(nil, value)
	}
	return value[1 : len(value)-1], nil
}

func (f *jsonFile) section() error {
	key, err := f.scalar()
	if err != nil {
		return err
	}
	switch string(key) {
	case "roas":
		f.isExport = true
		return f.each('[', f.roa)
	case "aspas":
		f.isExport = true
		return f.each('[', f.aspa)
	case "aspa": // FORT's
		f.isExport = true
		return f.each('{', f.keyedASPA)
	case "provider_authorizations": // one list for each family, in early drafts
		return f.each('{', func() error { return cmp.Or(f.decoder.SkipValue(), f.each('[', f.aspa)) })
	case "metadata":
		return f.metadata()
	case "slurmVersion":
		f.isSLURM = true
		return readValue(f, &f.exceptions.version)
	case "validationOutputFilters":
		return readLocal(f, "Filters", &f.exceptions.filters)
	case "locallyAddedAssertions":
		return readLocal(f, "Assertions", &f.exceptions.assertions)
	}
	return f.decoder.SkipValue()
}

func readValue[T any](f *jsonFile, into *T) error {
	text, err := f.decoder.ReadValue()
	if err != nil {
		return err
	}
	return json.Unmarshal(text, into)
}

func (f *jsonFile) metadata() error {
	var m struct {
		BuildTime     string      `json:"buildtime"`
		GeneratedTime string      `json:"generatedTime"`
		Generated     json.Number `json:"generated"`
	}
	if err := readValue(f, &m); err != nil {
		return err
	}
	if t, err := time.Parse(time.RFC3339, cmp.Or(m.BuildTime, m.GeneratedTime)); err == nil && t.Unix() > 0 {
		f.made = t.UTC()
	} else if seconds, _ := m.Generated.Int64(); seconds > 0 {
		f.made = time.Unix(seconds, 0).UTC()
	}
	return nil
}
