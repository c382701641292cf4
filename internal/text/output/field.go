package output

import (
	"cmp"
	"encoding"
	"encoding/json"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
)

// A field is one key of a JSON row and one column of CSV.
type field struct {
	name  string
	key   string // `"name":`
	index []int
	shape *shape

	omitEmpty, omitZero bool
}

// fieldsOf lists a struct's fields as encoding/json would. Of two with one name, the shallower stays.
func fieldsOf(t reflect.Type) []field {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	if t.Kind() != reflect.Struct {
		return nil
	}
	all := appendFields(nil, t, nil)
	return slices.DeleteFunc(slices.Clone(all), func(f field) bool {
		return slices.ContainsFunc(all, func(g field) bool { return g.name == f.name && len(g.index) < len(f.index) })
	})
}

func appendFields(fields []field, t reflect.Type, parent []int) []field {
	for f := range t.Fields() {
		name, options, _ := strings.Cut(f.Tag.Get("json"), ",")
		index := slices.Concat(parent, f.Index)
		inner := f.Type
		if inner.Kind() == reflect.Pointer {
			inner = inner.Elem()
		}
		switch {
		case f.Anonymous && name == "" && inner.Kind() == reflect.Struct:
			fields = appendFields(fields, inner, index)
		case f.IsExported() && name != "-":
			name = cmp.Or(name, f.Name)
			fields = append(fields, field{
				name: name, key: `"` + name + `":`, index: index, shape: shapeOf(f.Type),
				omitEmpty: strings.Contains(options, "omitempty"),
				omitZero:  strings.Contains(options, "omitzero") || zeroIsAbsent(f.Type),
			})
		}
	}
	return fields
}

func zeroIsAbsent(t reflect.Type) bool {
	switch t {
	case reflect.TypeFor[time.Time](), reflect.TypeFor[netip.Addr](), reflect.TypeFor[netip.Prefix](),
		reflect.TypeFor[bgp.Optional[uint32]](), reflect.TypeFor[bgp.Optional[bgp.ASN]]():
		return true
	}
	return t.Kind() == reflect.Pointer || t.Kind() == reflect.Interface
}

// of returns the field's value in row, unless it is absent.
func (f *field) of(row reflect.Value) (reflect.Value, bool) {
	v, err := reflect.Indirect(row).FieldByIndexErr(f.index)
	if err != nil { // inside an embedded pointer that is nil
		return v, false
	}
	absent := f.omitZero && f.shape.isZero(v) || f.omitEmpty && isEmpty(v)
	return v, !absent
}

func isEmpty(v reflect.Value) bool {
	switch v.Kind() {
	case reflect.Slice, reflect.Map, reflect.Array:
		return v.Len() == 0
	case reflect.Struct:
		return false
	}
	return v.IsZero()
}

// A shape is how the values of a type are written, worked out once per Writer.
type shape struct {
	kind    shapeKind
	elem    *shape  // of a list or a pointer
	fields  []field // of a struct
	hasZero bool    // the type has an IsZero method
}

type shapeKind uint8

const (
	shapeJSON shapeKind = iota // left to encoding/json
	shapeBool
	shapeInt
	shapeUint
	shapeString
	shapeTime
	shapeText
	shapeList
	shapePointer
	shapeStruct
	shapeOptional // a bgp.Optional[uint32]
)

type zeroer interface{ IsZero() bool }

func shapeOf(t reflect.Type) *shape {
	methods, zero := reflect.PointerTo(t), reflect.Zero(t)
	s := &shape{hasZero: methods.Implements(reflect.TypeFor[zeroer]())}
	switch {
	case t == reflect.TypeFor[time.Time]():
		s.kind = shapeTime
	case t == reflect.TypeFor[bgp.Optional[uint32]]():
		s.kind = shapeOptional
	case methods.Implements(reflect.TypeFor[json.Marshaler]()):
	case methods.Implements(reflect.TypeFor[encoding.TextMarshaler]()):
		s.kind = shapeText
	case t.Kind() == reflect.Bool:
		s.kind = shapeBool
	case zero.CanInt():
		s.kind = shapeInt
	case zero.CanUint():
		s.kind = shapeUint
	case t.Kind() == reflect.String:
		s.kind = shapeString
	case t.Kind() == reflect.Slice && t.Elem().Kind() != reflect.Uint8:
		s.kind, s.elem = shapeList, shapeOf(t.Elem())
	case t.Kind() == reflect.Pointer:
		s.kind, s.elem = shapePointer, shapeOf(t.Elem())
	case t.Kind() == reflect.Struct:
		s.kind, s.fields = shapeStruct, fieldsOf(t)
	}
	return s
}

func (s *shape) isZero(v reflect.Value) bool {
	if s.hasZero {
		return v.Addr().Interface().(zeroer).IsZero()
	}
	return v.IsZero()
}
