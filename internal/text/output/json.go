package output

import (
	"bytes"
	"encoding"
	"encoding/json"
	"fmt"
	"reflect"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// An encoder holds the scratch space for writing rows. The common kinds of
// value are appended directly, which encoding/json cannot do without allocating.
type encoder struct {
	text, cellText, jsonText []byte
	nested                   bytes.Buffer
	json                     *json.Encoder
}

func (e *encoder) jsonRow(b []byte, fields []field, row reflect.Value) (_ []byte, err error) {
	if fields == nil {
		b, err = e.appendNested(b, row)
	} else {
		b, err = e.appendObject(b, fields, row)
	}
	return append(b, '\n'), err
}

func (e *encoder) appendObject(b []byte, fields []field, row reflect.Value) (_ []byte, err error) {
	b = append(b, '{')
	for i := range fields {
		f := &fields[i]
		if v, ok := f.of(row); ok {
			if b[len(b)-1] != '{' {
				b = append(b, ',')
			}
			if b, err = e.appendJSON(append(b, f.key...), f.shape, v); err != nil {
				return nil, fmt.Errorf("writing %s: %w", f.name, err)
			}
		}
	}
	return append(b, '}'), nil
}

func (e *encoder) appendJSON(b []byte, s *shape, v reflect.Value) (_ []byte, err error) {
	switch s.kind {
	case shapeBool, shapeInt, shapeUint:
		return appendScalar(b, s, v)
	case shapeOptional:
		if !s.isZero(v) {
			return appendScalar(b, s, v)
		}
	case shapeStruct:
		return e.appendObject(b, s.fields, v)
	case shapeString, shapeTime, shapeText:
		e.text, err = appendScalar(e.text[:0], s, v)
		return appendJSONString(b, e.text), err
	case shapeList:
		b = append(b, '[')
		for i := 0; i < v.Len() && err == nil; i++ {
			if i > 0 {
				b = append(b, ',')
			}
			b, err = e.appendJSON(b, s.elem, v.Index(i))
		}
		return append(b, ']'), err
	case shapePointer:
		if !v.IsNil() {
			return e.appendJSON(b, s.elem, v.Elem())
		}
	}
	return e.appendNested(b, v)
}

// appendScalar appends a number, a string, a time or a value that marshals as text, unquoted.
func appendScalar(b []byte, s *shape, v reflect.Value) ([]byte, error) {
	switch s.kind {
	case shapeBool:
		return strconv.AppendBool(b, v.Bool()), nil
	case shapeOptional:
		if n, present := v.Addr().Interface().(*bgp.Optional[uint32]).Get(); present {
			b = strconv.AppendUint(b, uint64(n), 10)
		}
		return b, nil
	case shapeInt:
		return strconv.AppendInt(b, v.Int(), 10), nil
	case shapeUint:
		return strconv.AppendUint(b, v.Uint(), 10), nil
	case shapeString:
		return append(b, v.String()...), nil
	case shapeTime:
		return v.Addr().Interface().(*time.Time).UTC().AppendText(b)
	}
	value := v.Addr().Interface()
	switch value := value.(type) {
	case encoding.TextAppender:
		return value.AppendText(b)
	case interface{ AppendTo([]byte) []byte }:
		return value.AppendTo(b), nil
	}
	text, err := value.(encoding.TextMarshaler).MarshalText()
	return append(b, text...), err
}

func (e *encoder) appendNested(b []byte, v reflect.Value) ([]byte, error) {
	if e.json == nil {
		e.json = json.NewEncoder(&e.nested)
		e.json.SetEscapeHTML(false)
	}
	e.nested.Reset()
	if err := e.json.Encode(v.Addr().Interface()); err != nil {
		return b, err
	}
	text := bytes.TrimSuffix(e.nested.Bytes(), []byte("\n"))
	if phrase.IsPrintableASCII(text) {
		return append(b, text...), nil
	}
	for _, r := range string(text) {
		b = appendJSONRune(b, r)
	}
	return b, nil
}

func appendJSONString(b, text []byte) []byte {
	b = append(b, '"')
	if phrase.IsPrintableASCII(text) && bytes.IndexByte(text, '"') < 0 && bytes.IndexByte(text, '\\') < 0 {
		return append(append(b, text...), '"')
	}
	for _, r := range string(text) {
		if r == '"' || r == '\\' {
			b = append(b, '\\')
		}
		b = appendJSONRune(b, r)
	}
	return append(b, '"')
}

// appendJSONRune escapes more than RFC 8259 demands: all that a terminal would act on.
func appendJSONRune(b []byte, r rune) []byte {
	switch {
	case r == '\n':
		return append(b, `\n`...)
	case phrase.SteersTerminal(r):
		return fmt.Appendf(b, `\u%04x`, r)
	}
	return utf8.AppendRune(b, r)
}
