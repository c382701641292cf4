package output

import (
	"bufio"
	"bytes"
	"io"
	"reflect"
	"slices"
	"strings"
)

// A Layout is a format and, if only some of a row's keys are to be shown, those in their order.
type Layout struct {
	Format Format
	Fields []string
}

// Keys returns the keys that rows of the struct type T may have.
func Keys[T any]() (keys []string) {
	for _, f := range fieldsOf(reflect.TypeFor[T]()) {
		keys = append(keys, f.name)
	}
	return keys
}

// Pick returns the items of those names, in their order and each once.
func Pick[T any](items []T, nameOf func(T) string, names []string) (picked []T) {
	for i, name := range names {
		if at := slices.IndexFunc(items, func(item T) bool { return nameOf(item) == name }); at >= 0 && !slices.Contains(names[:i], name) {
			picked = append(picked, items[at])
		}
	}
	return picked
}

func pick(fields []field, names []string) []field {
	return Pick(fields, func(f field) string { return f.name }, names)
}

// Values is some of a row's values in a form that can be compared and kept: each as JSON, or empty if absent, and then a newline.
type Values string

// First returns the first of the values.
func (v Values) First() string {
	first, _, _ := strings.Cut(string(v), "\n")
	return first
}

// A Picker takes [Values] from rows of type T.
type Picker[T any] struct {
	row     T
	value   reflect.Value // of row
	fields  []field
	encoder encoder
}

// NewPicker returns a Picker of some of T's [Keys].
func NewPicker[T any](keys ...string) *Picker[T] {
	p := &Picker[T]{fields: pick(fieldsOf(reflect.TypeFor[T]()), keys)}
	p.value = reflect.ValueOf(&p.row).Elem()
	return p
}

// Append appends the Values of row.
func (p *Picker[T]) Append(b []byte, row T) (_ []byte, err error) {
	p.row = row
	for i := 0; i < len(p.fields) && err == nil; i++ {
		if v, present := p.fields[i].of(p.value); present {
			b, err = p.encoder.appendJSON(b, p.fields[i].shape, v)
		}
		b = append(b, '\n')
	}
	return b, err
}

// WriteValues prints n rows whose keys are known only when the program runs. A table aligns the last of keys right.
func WriteValues(to io.Writer, layout Layout, keys []string, n int, row func(i int) Values) error {
	shown := keys
	if len(layout.Fields) > 0 {
		shown = Pick(keys, strings.Clone, layout.Fields)
	}
	out, table := bufio.NewWriter(to), NewTable(strings.Fields(strings.ToUpper(strings.Join(shown, " ")))...)
	table.AlignRight(slices.Index(shown, keys[len(keys)-1]))
	values := make([]string, len(shown))
	if layout.Format == FormatCSV {
		_, _ = out.WriteString(strings.Join(shown, ",") + "\n") // a bufio.Writer keeps its error for Flush
	}
	for i := range n {
		all := strings.Split(string(row(i)), "\n")
		for j, key := range shown {
			values[j] = all[slices.Index(keys, key)]
		}
		switch layout.Format {
		case FormatJSONL:
			_, _ = out.Write(appendJSONValues(out.AvailableBuffer(), shown, values))
		case FormatCSV:
			_, _ = out.Write(appendCSVValues(out.AvailableBuffer(), values))
		default:
			for j := range values {
				values[j] = plain(values[j])
			}
			if table.Add(values...); table.Len() == tableBatch {
				_ = table.drain(out)
			}
		}
	}
	_ = table.drain(out)
	return out.Flush()
}

func appendJSONValues(b []byte, keys, values []string) []byte {
	b = append(b, '{')
	for i, value := range values {
		if value != "" {
			b = append(append(append(appendJSONString(b, []byte(keys[i])), ':'), value...), ',')
		}
	}
	return append(bytes.TrimSuffix(b, []byte(",")), '}', '\n')
}

func appendCSVValues(b []byte, values []string) []byte {
	for _, value := range values {
		b = append(appendCSVCell(b, []byte(plain(value))), ',')
	}
	return append(b[:len(b)-1], '\n')
}

// plain returns a JSON value as a cell shows it.
func plain(value string) string {
	if !strings.ContainsAny(value, `\[{`) {
		return strings.Trim(value, `"`)
	}
	return string(appendFlattened(nil, []byte(value)))
}
