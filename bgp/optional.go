package bgp

import "strconv"

// Optional is a number that may be absent, which BGP tells apart from zero: a
// missing MED is not MED 0. The zero Optional is absent.
type Optional[T ~uint32] struct {
	value   T
	present bool
}

// Some returns an Optional that holds v.
func Some[T ~uint32](v T) Optional[T] { return Optional[T]{v, true} }

// Get returns the value, zero if absent, and whether it is present.
func (o Optional[T]) Get() (T, bool) { return o.value, o.present }

// Or returns the value, or fallback if it is absent.
func (o Optional[T]) Or(fallback T) T {
	if o.present {
		return o.value
	}
	return fallback
}

// IsZero reports whether the value is absent.
func (o Optional[T]) IsZero() bool { return !o.present }

// MarshalJSON writes the number. Tag a field "omitzero" to leave out an absent one.
func (o Optional[T]) MarshalJSON() ([]byte, error) {
	if !o.present {
		return []byte("null"), nil
	}
	return strconv.AppendUint(nil, uint64(o.value), 10), nil
}

// UnmarshalJSON reads what [Optional.MarshalJSON] writes.
func (o *Optional[T]) UnmarshalJSON(text []byte) error {
	if string(text) == "null" {
		*o = Optional[T]{}
		return nil
	}
	n, err := strconv.ParseUint(string(text), 10, 32)
	*o = Optional[T]{T(n), err == nil}
	return err
}
