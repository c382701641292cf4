// Package phrase words numbers, times and lists as people read them, and makes any text safe to show.
package phrase

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
)

// Integer is any type that counts.
type Integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64
}

// Count returns n with thousands separators: "1,234,567".
func Count[N Integer](n N) string {
	digits, sign := strconv.FormatUint(uint64(n), 10), ""
	if n < 0 {
		digits, sign = strconv.FormatInt(int64(n), 10)[1:], "-"
	}
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return sign + digits
}

// Plural returns a count and its regular noun: "1 route", "2,000 prefixes", "3 ASes", "4 entries".
func Plural[N Integer](n N, noun string) string {
	endsIn := func(suffixes ...string) bool {
		return slices.ContainsFunc(suffixes, func(s string) bool { return strings.HasSuffix(strings.ToLower(noun), s) })
	}
	switch {
	case n == 1:
	case endsIn("s", "x", "ch", "sh"):
		noun += "es"
	case endsIn("y") && !endsIn("ay", "ey", "oy", "uy"):
		noun = noun[:len(noun)-1] + "ies"
	default:
		noun += "s"
	}
	return Count(n) + " " + noun
}

// Percent returns part as a [Share] of whole, or "-" where whole is zero.
func Percent[N Integer | ~float64](part, whole N) string {
	if whole == 0 {
		return "-"
	}
	return Share(float64(part) / float64(whole))
}

// Share returns 0.123 as "12.3%". It rounds nothing to none or to all that is not.
func Share(share float64) string {
	switch {
	case 0 < share && share < 0.0005:
		return "<0.1%"
	case 0.9995 <= share && share < 1:
		return ">99.9%"
	}
	return strconv.FormatFloat(100*share, 'f', 1, 64) + "%"
}

// Duration returns d in its two largest units: "350ms", "45s", "2h 13m", "3d".
func Duration(d time.Duration) string {
	const day = 24 * time.Hour
	pair := func(large time.Duration, largeName string, small time.Duration, smallName string) string {
		if d%large < small {
			return fmt.Sprintf("%d%s", d/large, largeName)
		}
		return fmt.Sprintf("%d%s %d%s", d/large, largeName, d%large/small, smallName)
	}
	switch {
	case d < 0:
		return "-" + Duration(d.Abs())
	case d >= day:
		return pair(day, "d", time.Hour, "h")
	case d >= time.Hour:
		return pair(time.Hour, "h", time.Minute, "m")
	case d >= time.Minute:
		return pair(time.Minute, "m", time.Second, "s")
	case d >= time.Second || d == 0:
		return fmt.Sprintf("%ds", d/time.Second)
	}
	return fmt.Sprintf("%dms", d/time.Millisecond)
}

// Time returns t in UTC as "2008-02-24 18:47:57", or "-" for the zero time.
func Time(t time.Time) string {
	if t.IsZero() {
		return "-"
	}
	return t.UTC().Format(time.DateTime)
}

// Size returns a number of bytes as "512 B" or "1.5 MiB".
func Size[N Integer](bytes N) string {
	size, unit := float64(bytes), ""
	for _, larger := range []string{"KiB", "MiB", "GiB", "TiB"} {
		if size >= 1023.95 {
			size, unit = size/1024, larger
		}
	}
	if unit == "" {
		return fmt.Sprintf("%d B", bytes)
	}
	return fmt.Sprintf("%.1f %s", size, unit)
}

// List returns up to limit items and counts the rest: "AS1, AS2 and 3 more".
func List[T any](items []T, limit int) string {
	return FirstOf(items[:min(limit, len(items))], len(items))
}

// All is a [List] of every item.
func All[T any](items []T) string { return FirstOf(items, len(items)) }

// FirstOf is a [List] of total items, of which only the first are at hand.
func FirstOf[T any](first []T, total int) string {
	shown := make([]string, len(first))
	for i, item := range first {
		shown[i] = fmt.Sprint(item)
	}
	if more := total - len(shown); more > 0 {
		return strings.Join(shown, ", ") + " and " + Count(more) + " more"
	}
	return strings.Join(shown, ", ")
}

// Sections joins the parts of a report with blank lines, leaving out the empty ones.
func Sections(parts ...string) string {
	var kept []string
	for _, part := range parts {
		if part != "" {
			kept = append(kept, strings.TrimSuffix(part, "\n")+"\n")
		}
	}
	return strings.Join(kept, "\n")
}

// Lines is the sentences of a summary.
type Lines []string

// AddCount adds "what: 3 nouns.", unless n is zero.
func (l *Lines) AddCount(n int, noun, what string) {
	if n > 0 {
		*l = append(*l, fmt.Sprintf("%s: %s.", what, Plural(n, noun)))
	}
}
