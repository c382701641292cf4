package output

import (
	"bytes"
	"encoding/json"
	"fmt"
	"reflect"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

func csvHeader(fields []field) (b []byte) {
	for i, f := range fields {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendCSVCell(b, []byte(f.name))
	}
	return append(b, '\n')
}

func (e *encoder) csvRow(b []byte, fields []field, row reflect.Value) ([]byte, error) {
	for i, f := range fields {
		if i > 0 {
			b = append(b, ',')
		}
		cell, err := e.cell(f, row)
		if err != nil {
			return nil, fmt.Errorf("writing %s: %w", f.name, err)
		}
		b = appendCSVCell(b, cell)
	}
	return append(b, '\n'), nil
}

// cell returns a field as plain text, which is valid until the next call.
func (e *encoder) cell(f field, row reflect.Value) (_ []byte, err error) {
	v, ok := f.of(row)
	if !ok {
		return nil, nil
	}
	e.cellText, err = e.appendPlain(e.cellText[:0], f.shape, v)
	return e.cellText, err
}

func (e *encoder) appendPlain(b []byte, s *shape, v reflect.Value) ([]byte, error) {
	switch s.kind {
	case shapeList:
		return e.appendPlainList(b, s.elem, v)
	case shapePointer:
		if v.IsNil() {
			return b, nil
		}
		return e.appendPlain(b, s.elem, v.Elem())
	case shapeJSON, shapeStruct:
		text, err := e.appendJSON(e.jsonText[:0], s, v)
		if e.jsonText = text; err != nil {
			return b, err
		}
		return appendFlattened(b, text), nil
	}
	return appendScalar(b, s, v)
}

// appendPlainList parts items by spaces, or by semicolons where items hold spaces.
func (e *encoder) appendPlainList(b []byte, item *shape, list reflect.Value) (_ []byte, err error) {
	join := func(separator string) []byte {
		joined := b
		for i := 0; i < list.Len() && err == nil; i++ {
			if i > 0 {
				joined = append(joined, separator...)
			}
			joined, err = e.appendPlain(joined, item, list.Index(i))
		}
		return joined
	}
	joined := join(" ")
	if bytes.Count(joined[len(b):], []byte(" ")) >= max(1, list.Len()) {
		joined = join("; ")
	}
	return joined, err
}

// appendFlattened appends JSON as people read it: `prefix=192.0.2.0/24 peers=[1 2]`.
func appendFlattened(b, text []byte) []byte {
	if text[0] != '{' && text[0] != '[' && text[0] != '"' {
		return append(b, bytes.TrimPrefix(text, []byte("null"))...)
	}
	tokens := json.NewDecoder(bytes.NewReader(text))
	tokens.UseNumber()
	return append(b, flatten(tokens, true)...)
}

func flatten(tokens *json.Decoder, outermost bool) string {
	token, _ := tokens.Token() // the text is our own
	open, nested := token.(json.Delim)
	if token == nil {
		return ""
	} else if !nested {
		return fmt.Sprint(token)
	}
	var items []string
	for tokens.More() {
		item := flatten(tokens, false)
		if open == '{' {
			item += "=" + flatten(tokens, false)
		}
		items = append(items, item)
	}
	end, _ := tokens.Token()
	if outermost {
		return strings.Join(items, " ")
	}
	return fmt.Sprintf("%v%s%v", open, strings.Join(items, " "), end)
}

// appendCSVCell quotes as RFC 4180 does. Semicolons are quoted too, since half
// the world's spreadsheets split at them.
func appendCSVCell(b, cell []byte) []byte {
	if !phrase.IsPrintableASCII(cell) {
		cell = []byte(phrase.Safe(string(cell)))
	}
	if startsFormula(cell) {
		cell = append([]byte("'"), cell...)
	}
	if !bytes.ContainsAny(cell, `,";`) {
		return append(b, cell...)
	}
	b = append(b, '"')
	b = append(b, bytes.ReplaceAll(cell, []byte(`"`), []byte(`""`))...)
	return append(b, '"')
}

// startsFormula reports whether a spreadsheet would evaluate the cell. A negative number is no formula.
func startsFormula(cell []byte) bool {
	cell = bytes.TrimLeft(cell, " ")
	if len(cell) == 0 || strings.IndexByte("=+-@", cell[0]) < 0 {
		return false
	}
	return !json.Valid(cell)
}
