package yamlfile

import (
	"cmp"
	"reflect"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/spelling"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// A NodeUnmarshaler reads itself from YAML of any shape.
type NodeUnmarshaler interface {
	UnmarshalNode(n *Node) error
}

// Decode stores n in what target points to. What the file leaves out or empty keeps its value.
//
// A struct takes the keys in its `yaml:"key"` or `yaml:"key,required"` tags, in
// any letter case and with "_" for "-", and no others. Its field of type [Place],
// if it has one, is told where it stands. A slice takes a list or a single value.
// Scalars go to strings, numbers, booleans, bgp.ASN, bgp.Community, netip.Addr,
// netip.Prefix, time.Duration and any encoding.TextUnmarshaler. See also [At],
// [Entries] and [NodeUnmarshaler]; a *Node takes any value as it is.
func (n *Node) Decode(target any) error { return n.decode(reflect.ValueOf(target).Elem()) }

// UnmarshalNode implements [NodeUnmarshaler].
func (a *At[T]) UnmarshalNode(n *Node) error {
	if n.Kind != Empty {
		a.Place = n.Place
	}
	return n.Decode(&a.Value)
}

// UnmarshalNode implements [NodeUnmarshaler].
func (e *Entries[T]) UnmarshalNode(n *Node) error {
	*e = make(Entries[T], len(n.Entries))
	for i, entry := range n.Entries {
		(*e)[i].Name, (*e)[i].Place = entry.Name, entry.Place
		if err := entry.Value.Decode(&(*e)[i].Value); err != nil {
			return err
		}
	}
	return n.expectMapping()
}

func (n *Node) decode(v reflect.Value) error {
	switch target := v.Addr().Interface().(type) {
	case **Node:
		*target = n
		return nil
	case NodeUnmarshaler:
		return n.Wrap(target.UnmarshalNode(n))
	}
	switch parse := scalarParser(v); {
	case n.Kind == Empty && (parse != nil || v.Kind() != reflect.Struct):
		return nil
	case parse != nil && n.Kind != Scalar:
		return n.Errorf("expected a single value, found %s; put it in quotes if it is one", n.describe())
	case parse != nil:
		return n.Wrap(parse(n.Text))
	case v.Kind() == reflect.Pointer:
		v.Set(reflect.New(v.Type().Elem()))
		return n.decode(v.Elem())
	case v.Kind() == reflect.Slice:
		return n.decodeList(v)
	case v.Kind() == reflect.Map:
		return n.decodeMap(v)
	}
	return n.decodeStruct(v)
}

func (n *Node) decodeList(v reflect.Value) error {
	items := slices.DeleteFunc(slices.Clone(n.asList()), func(item *Node) bool { return item.Kind == Empty })
	v.Set(reflect.MakeSlice(v.Type(), len(items), len(items)))
	for i, item := range items {
		if err := item.decode(v.Index(i)); err != nil {
			return err
		}
	}
	return nil
}

func (n *Node) decodeMap(v reflect.Value) error {
	v.Set(reflect.MakeMap(v.Type()))
	for _, entry := range n.Entries {
		key, value := reflect.New(v.Type().Key()).Elem(), reflect.New(v.Type().Elem()).Elem()
		name := Node{Place: entry.Place, Kind: Scalar, Text: entry.Name}
		if err := cmp.Or(name.decode(key), entry.Value.decode(value)); err != nil {
			return err
		}
		if v.MapIndex(key).IsValid() {
			return entry.Place.Errorf("the key %s repeats another in a different spelling; keep one of them", textfile.Quote(entry.Name))
		}
		v.SetMapIndex(key, value)
	}
	return n.expectMapping()
}

func (n *Node) expectMapping() error {
	if n.Kind == Mapping || n.Kind == Empty {
		return nil
	}
	return n.Errorf("expected keys and values, found %s; write key: value, with a space after the colon", n.describe())
}

// A slot is a struct's field, and the entry that has filled it.
type slot struct {
	key      string
	required bool
	field    reflect.Value
	filled   Entry[*Node]
}

func (n *Node) decodeStruct(v reflect.Value) error {
	if err := n.expectMapping(); err != nil {
		return err
	}
	slots := n.appendSlots(nil, v)
	for _, entry := range n.Entries {
		if err := fillSlot(slots, entry); err != nil {
			return err
		}
	}
	for _, s := range slots {
		if s.required && (s.filled.Value == nil || s.filled.Value.Kind == Empty) {
			return n.Errorf("the key %q is missing or empty; give it a value", s.key)
		}
	}
	return nil
}

// appendSlots also sets the fields that ask for n's place.
func (n *Node) appendSlots(slots []slot, v reflect.Value) []slot {
	for field, value := range v.Fields() {
		key, option, _ := strings.Cut(field.Tag.Get("yaml"), ",")
		switch {
		case field.Type == reflect.TypeFor[textfile.Place]() && field.IsExported():
			value.Set(reflect.ValueOf(n.Place))
		case key == "" && field.Anonymous && value.Kind() == reflect.Struct:
			slots = n.appendSlots(slots, value)
		case key != "" && key != "-":
			slots = append(slots, slot{key: key, required: option == "required", field: value})
		}
	}
	return slots
}

func fillSlot(slots []slot, entry Entry[*Node]) error {
	i := slices.IndexFunc(slots, func(s slot) bool { return s.key == entry.Name })
	if i < 0 {
		i = slices.IndexFunc(slots, func(s slot) bool { return spelling.Fold(s.key) == spelling.Fold(entry.Name) })
	}
	if i < 0 {
		return unknownKey(slots, entry)
	}
	if earlier := slots[i].filled; earlier.Value != nil {
		return repeatedKey(entry, earlier.Place.Line)
	}
	slots[i].filled = entry
	return entry.Value.decode(slots[i].field)
}

func unknownKey(slots []slot, entry Entry[*Node]) error {
	keys := make([]string, len(slots))
	for i, s := range slots {
		keys[i] = s.key
	}
	return entry.Place.Errorf("unknown key %s%s", textfile.Quote(entry.Name),
		cmp.Or(spelling.DidYouMean(entry.Name, keys), "; the keys here are "+strings.Join(keys, ", ")))
}
