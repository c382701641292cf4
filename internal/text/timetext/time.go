// Package timetext parses moments and spans as people type them.
package timetext

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// timeLayouts are read as UTC unless they name an offset.
var timeLayouts = []string{
	time.RFC3339,
	"2006-01-02T15:04Z07:00",
	"2006-01-02T15:04:05Z0700",
	"2006-01-02T15:04:05",
	"2006-01-02T15:04",
	"2006-1-2",
	"2006/1/2",
	"2006/1/2T15:04:05",
	"2006/1/2T15:04",
	"20060102",
	"20060102.1504", // as in the archives' file names
}

// ParseTime reads a date, an RFC 3339 time, Unix seconds, "now", "today",
// "yesterday", or a span such as "24h" or "7d", which counts back from now.
// A time without an offset is in UTC, and so is the result.
func ParseTime(s string, now time.Time) (time.Time, error) {
	word := strings.ToUpper(strings.TrimSpace(s))
	if t, ok := relativeTime(word, now.UTC()); ok {
		return t, nil
	}
	if t, ok := calendarTime(word); ok {
		return t, nil
	}
	if t, ok := unixTime(word); ok {
		return t, nil
	}
	return time.Time{}, fmt.Errorf("%s is not a time; write 2008-02-24, 2008-02-24T18:47:00Z, Unix seconds, or a span such as 24h or 7d", textfile.Quote(s))
}

func relativeTime(word string, now time.Time) (time.Time, bool) {
	switch word {
	case "NOW":
		return now, true
	case "TODAY":
		return now.Truncate(day), true
	case "YESTERDAY":
		return now.Truncate(day).Add(-day), true
	}
	span, err := ParseSpan(strings.TrimSuffix(strings.TrimPrefix(word, "-"), " AGO"))
	return now.Add(-span), err == nil && word != "0"
}

func calendarTime(word string) (time.Time, bool) {
	word = strings.TrimSpace(strings.TrimSuffix(word, "UTC"))
	word = strings.ReplaceAll(strings.Replace(word, " ", "T", 1), " ", "")
	for _, layout := range timeLayouts {
		if t, err := time.Parse(layout, word); err == nil {
			return t.UTC(), true
		}
	}
	return time.Time{}, false
}

// unixSeconds leaves out shorter numbers, which are more likely a year, a
// mistyped date or a span without its unit than a moment before 1973.
var unixSeconds = regexp.MustCompile(`^@?(0|\d{9,10})(?:\.(\d{1,9}))?$`)

func unixTime(word string) (time.Time, bool) {
	match := unixSeconds.FindStringSubmatch(word)
	if match == nil {
		return time.Time{}, false
	}
	seconds, _ := strconv.ParseInt(match[1], 10, 64)
	nanos, _ := strconv.ParseInt((match[2] + "000000000")[:9], 10, 64)
	return time.Unix(seconds, nanos).UTC(), true
}

const day = 24 * time.Hour

var (
	spanTerm  = regexp.MustCompile(`^(\d+(?:\.\d+)?) ?([a-z]+) ?`)
	spanUnits = map[string]time.Duration{
		"ms": time.Millisecond,
		"s":  time.Second, "sec": time.Second, "second": time.Second, "seconds": time.Second,
		"m": time.Minute, "min": time.Minute, "minute": time.Minute, "minutes": time.Minute,
		"h": time.Hour, "hour": time.Hour, "hours": time.Hour,
		"d": day, "day": day, "days": day,
		"w": 7 * day, "week": 7 * day, "weeks": 7 * day,
		"y": 365 * day, "year": 365 * day, "years": 365 * day,
	}
)

// ParseSpan reads a length of time such as "90s", "1h30m", "7d" or "2 weeks".
func ParseSpan(s string) (time.Duration, error) {
	rest := strings.ToLower(strings.TrimSpace(s))
	if rest == "0" {
		return 0, nil
	}
	var total float64
	for {
		term := spanTerm.FindStringSubmatch(rest)
		if term == nil || spanUnits[term[2]] == 0 {
			return 0, fmt.Errorf("%s is not a span of time; write a number and a unit, such as 90s, 15m, 24h or 7d", textfile.Quote(s))
		}
		count, _ := strconv.ParseFloat(term[1], 64)
		if total += count * float64(spanUnits[term[2]]); total >= math.MaxInt64 {
			return 0, fmt.Errorf("%s is too long a span; the most is 292 years", textfile.Quote(s))
		}
		if rest = rest[len(term[0]):]; rest == "" {
			return time.Duration(math.Round(total)), nil
		}
	}
}
