package routemap

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

var prefixFileFormat = textfile.Format{Name: "prefix list", MaxBytes: 256 << 20, Lossy: true}

// maxFileRanges is above what the largest AS-SETs expand to.
const maxFileRanges = 4_000_000

var errTooManyRanges = fmt.Errorf("the list has more than %d prefixes, the limit; aggregate it with bgpq4 -A", maxFileRanges)

// prefixFiles reads each file once, however many terms name it.
type prefixFiles struct {
	dir    string
	loaded map[string]*prefixList
}

func (f *prefixFiles) load(name yamlfile.At[string]) (*prefixList, error) {
	path := name.Value
	if !filepath.IsAbs(path) {
		path = filepath.Join(f.dir, path)
	}
	if f.loaded[path] == nil {
		ranges, err := readPrefixFile(path)
		if err != nil {
			return nil, name.Place.Errorf("prefix-file: %w", err)
		}
		f.loaded[path] = newPrefixList(ranges)
	}
	return f.loaded[path], nil
}

func readPrefixFile(path string) ([]PrefixRule, error) {
	content, err := textfile.ReadText(path, prefixFileFormat)
	if err != nil {
		return nil, err
	}
	switch start := bytes.TrimSpace(content); {
	case len(start) == 0: // what a failed bgpq4 leaves behind
		return nil, textfile.Place{File: path}.Errorf("the file is empty; make it again with bgpq4 -j")
	case start[0] == '{':
		return parseBGPQ4(content, path)
	}
	return parsePrefixLines(string(content), path)
}

// bgpq4Entry is an item of a list that "bgpq4 -j" writes.
type bgpq4Entry struct {
	Prefix string `json:"prefix"`
	Exact  *bool  `json:"exact"`
	GE     *int   `json:"greater-equal"`
	LE     *int   `json:"less-equal"`
}

func (e bgpq4Entry) rule() (PrefixRule, error) {
	if e.Exact != nil && *e.Exact != (e.GE == nil && e.LE == nil) {
		return PrefixRule{}, fmt.Errorf(`%s must have either "exact": true or bounds; make the file again with bgpq4 -j`, textfile.Quote(e.Prefix))
	}
	return NewPrefixRule(e.Prefix, e.GE, e.LE)
}

// parseBGPQ4 joins every list of every document, since IPv4 and IPv6 take a run of bgpq4 each.
func parseBGPQ4(content []byte, name string) (ranges []PrefixRule, err error) {
	decoder := json.NewDecoder(bytes.NewReader(content))
	decoder.DisallowUnknownFields()
	err = eachListItem(decoder, func() error {
		var entry bgpq4Entry
		if err := decoder.Decode(&entry); err != nil {
			return notBGPQ4(err)
		}
		r, err := entry.rule()
		if ranges = append(ranges, r); len(ranges) > maxFileRanges {
			return errTooManyRanges
		}
		return err
	})
	line := 1 + bytes.Count(content[:decoder.InputOffset()], []byte("\n"))
	return ranges, textfile.Place{File: name, Line: line}.Wrap(err)
}

// eachListItem walks documents of the form {"NAME": [item, ...], ...}.
func eachListItem(decoder *json.Decoder, read func() error) error {
	for depth := 0; ; {
		if depth == 2 && decoder.More() {
			if err := read(); err != nil {
				return err
			}
			continue
		}
		token, err := decoder.Token()
		_, isName := token.(string)
		switch {
		case errors.Is(err, io.EOF) && depth == 0:
			return nil
		case err != nil:
			return notBGPQ4(err)
		case token == json.Delim('{') && depth == 0:
			depth++
		case isName && depth == 1:
			if open, _ := decoder.Token(); open != json.Delim('[') {
				return notBGPQ4(fmt.Errorf("%q is not followed by a list", token))
			}
			depth++
		case token == json.Delim(']'), token == json.Delim('}'):
			depth--
		default:
			return notBGPQ4(fmt.Errorf("unexpected %v", token))
		}
	}
}

func notBGPQ4(err error) error {
	cause := strings.TrimPrefix(err.Error(), "json: ")
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		cause = "it ends early"
	} else if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		cause = "unexpected " + wrong.Value
	}
	return fmt.Errorf("this is not a prefix list in bgpq4's JSON (%s); make it again with bgpq4 -j", cause)
}
