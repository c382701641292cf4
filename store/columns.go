package store

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"time"
)

// seconds scans Unix seconds, or NULL, into a time.
type seconds struct{ into *time.Time }

func (s seconds) Scan(value any) error {
	switch n := value.(type) {
	case nil:
		*s.into = time.Time{}
	case int64:
		*s.into = time.Unix(n, 0).UTC()
	default:
		return fmt.Errorf("%v is not a time", value)
	}
	return nil
}

func secondsOrNull(t time.Time) any {
	if t.IsZero() {
		return nil
	}
	return t.Unix()
}

// prefixText scans a prefix, or NULL.
type prefixText struct{ into *netip.Prefix }

func (p prefixText) Scan(value any) error {
	text, _ := value.(string)
	return p.into.UnmarshalText([]byte(text))
}

func prefixOrNull(p netip.Prefix) any {
	if !p.IsValid() {
		return nil
	}
	return p.String()
}

// jsonText scans a JSON column.
type jsonText[T any] struct{ into *T }

func fromJSON[T any](into *T) jsonText[T] { return jsonText[T]{into} }

func (j jsonText[T]) Scan(value any) error {
	text, _ := value.(string)
	return json.Unmarshal([]byte(text), j.into)
}

// toJSON encodes the package anomaly's plain types, which cannot fail.
func toJSON[T any](value T) string {
	text, _ := json.Marshal(value)
	return string(text)
}

func listToJSON[T any](list []T) string { return toJSON(append([]T{}, list...)) }
