package database

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"net/netip"
	"time"
)

type scanner func(value any) error

func (s scanner) Scan(value any) error { return s(value) }

// Time scans Unix seconds into a time in UTC, and NULL into the zero time.
func Time(into *time.Time) sql.Scanner {
	return scanner(func(value any) error {
		switch n := value.(type) {
		case nil:
			*into = time.Time{}
		case int64:
			*into = time.Unix(n, 0).UTC()
		default:
			return fmt.Errorf("%v is not a time", value)
		}
		return nil
	})
}

// TimeOrNull is the column that [Time] scans.
func TimeOrNull(t time.Time) sql.NullInt64 { return sql.NullInt64{Int64: t.Unix(), Valid: !t.IsZero()} }

// Prefix scans a prefix, and NULL into the zero prefix.
func Prefix(into *netip.Prefix) sql.Scanner {
	return scanner(func(value any) error {
		text, _ := value.(string)
		return into.UnmarshalText([]byte(text))
	})
}

// PrefixOrNull is the column that [Prefix] scans.
func PrefixOrNull(p netip.Prefix) sql.NullString {
	return sql.NullString{String: p.String(), Valid: p.IsValid()}
}

// JSON scans a column of JSON.
func JSON[T any](into *T) sql.Scanner {
	return scanner(func(value any) error {
		text, _ := value.(string)
		return json.Unmarshal([]byte(text), into)
	})
}

// ToJSON encodes a value of a plain type, which cannot fail.
func ToJSON[T any](value T) string {
	text, _ := json.Marshal(value)
	return string(text)
}

// ListToJSON is [ToJSON], but gives [] for nil.
func ListToJSON[T any](list []T) string { return ToJSON(append([]T{}, list...)) }

// DataTime is the data's clock, in SQL. On a live feed it goes on while the watched prefixes are quiet.
const DataTime = `(SELECT coalesce(max(value), 0) FROM facts WHERE name IN ('latest', 'live-heard'))`
