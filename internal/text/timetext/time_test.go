package timetext

import (
	"testing"
	"time"
)

var testNow = time.Date(2008, 2, 25, 7, 30, 0, 0, time.FixedZone("CET", 3600))

func TestParseTime(t *testing.T) {
	for want, spellings := range map[string][]string{
		"2008-02-24T00:00:00Z":   {"2008-02-24", "2008/2/24", "20080224", "Yesterday"},
		"2008-02-24T18:47:00Z":   {"2008-02-24T18:47", "2008-02-24 18:47:00 UTC", "2008-02-24t23:47+05:00", "2008-02-24 13:47:00 -0500", "20080224.1847", "1203878820"},
		"2008-02-24T18:47:57.5Z": {"1203878877.5", "2008-02-24T18:47:57.5Z"},
		"2008-02-24T06:30:00Z":   {"24h", "1d", "-1D", "1 day ago", "23h60m"},
		"2008-02-18T06:30:00Z":   {"7d", "1w"},
		"1970-01-01T00:00:00Z":   {"0"},
	} {
		for _, s := range spellings {
			if got, err := ParseTime(s, testNow); got.Format(time.RFC3339Nano) != want || err != nil {
				t.Errorf("ParseTime(%q) = %v, %v; want %s", s, got, err, want)
			}
		}
	}
	for _, s := range []string{"", "24", "2008", "01/02/2008", "2008-02-30", "20080230", "1203878820000", "3 months", "999y"} {
		if got, err := ParseTime(s, testNow); err == nil {
			t.Errorf("ParseTime(%q) = %v, want an error", s, got)
		}
	}
}

func FuzzParseSpan(f *testing.F) {
	f.Add("1h30m")
	f.Add("1.5 days")
	f.Fuzz(func(t *testing.T, s string) {
		got, err := ParseSpan(s)
		if want, stdErr := time.ParseDuration(s); err == nil && (got < 0 || stdErr == nil && (got-want).Abs() > time.Millisecond) {
			t.Errorf("ParseSpan(%q) = %v; the standard library has %v", s, got, want)
		}
	})
}
