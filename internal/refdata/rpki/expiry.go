package rpki

import (
	"fmt"
	"math"
	"net/netip"
	"sort"
	"strconv"
	"time"

	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// ExpiresSoon is how long before its end a ROA counts as about to expire.
const ExpiresSoon = 14 * 24 * time.Hour

// An expiry is in Unix seconds.
type expiry uint32

// never also stands for a date that the export does not give.
const never expiry = math.MaxUint32

// parseExpiry reads Unix seconds, RFC 3339, or the date and time of the CSV exports.
func parseExpiry(text string) (expiry, error) {
	if text == "" || text == "0" || text == "N/A" {
		return never, nil
	}
	if seconds, err := strconv.ParseUint(text, 10, 63); err == nil {
		return expiry(min(seconds, uint64(never))), nil
	}
	for _, layout := range [...]string{time.RFC3339, time.DateTime, time.DateOnly} {
		if t, err := time.Parse(layout, text); err == nil {
			return expiry(min(max(t.Unix(), 1), int64(never))), nil
		}
	}
	return never, fmt.Errorf("%s is not a time", textfile.Quote(text))
}

// warnOfExpiry warns once for each file. No verdict on a route depends on a date, so a bad one is no error.
func (b *builder) warnOfExpiry(file string, cause error) {
	if b.undated != file {
		b.undated = file
		b.warnings = append(b.warnings, fmt.Sprintf("%s: %v, so such expiry dates are ignored; give the export as the validator wrote it", file, cause))
	}
}

// ROA is a VRP and the time until which its ROAs last, which is zero if the export does not say.
type ROA struct {
	VRP
	Expires time.Time
}

// ExpiresSoon reports whether r ends within [ExpiresSoon] of at.
func (r ROA) ExpiresSoon(at time.Time) bool {
	return !r.Expires.IsZero() && r.Expires.Sub(at) < ExpiresSoon
}

// Overlapping returns the ROAs that cover prefix, and then those inside it.
func (d *Data) Overlapping(prefix netip.Prefix) (roas []ROA) {
	if d == nil || !prefix.IsValid() {
		return nil
	}
	key, family := entryOf(prefix.Masked())
	t := &d.tables[family]
	add := func(e *entry) {
		roa := ROA{VRP: d.vrp(e, family)}
		if e.expires != never {
			roa.Expires = time.Unix(int64(e.expires), 0).UTC()
		}
		roas = append(roas, roa)
	}
	for i := t.innermost(&key); i != none; i = t.entries[i].outer {
		add(&t.entries[i])
	}
	first := sort.Search(len(t.entries), func(i int) bool { return key.before(&t.entries[i]) })
	for i := first; i < len(t.entries) && key.covers(&t.entries[i]); i++ {
		add(&t.entries[i])
	}
	return roas
}

// Time returns when the newest export was made, or fallback if none says.
func (d *Data) Time(fallback time.Time) time.Time {
	var newest time.Time
	for _, s := range d.Sources() {
		if s.Time.After(newest) {
			newest = s.Time
		}
	}
	if newest.IsZero() {
		return fallback
	}
	return newest
}

// UndatedWarning is what to tell users if [Data.DatesROAs] is false.
const UndatedWarning = "expiry is not checked, because the RPKI export does not say when the ROAs themselves end; Routinator's jsonext and csvext do"

// DatesROAs reports whether the export's dates can tell which ROAs are about to expire at the given time.
// They cannot if it has none. Nor can they if most of a large export is about to: rpki-client
// gives the end of the manifests and CRLs above a ROA, which are renewed every few hours.
func (d *Data) DatesROAs(at time.Time) bool {
	const large = 100
	if d == nil {
		return false
	}
	dated, soon, horizon := 0, 0, at.Add(ExpiresSoon).Unix()
	for _, t := range d.tables {
		for _, e := range t.entries {
			if e.expires != never {
				dated++
			}
			if int64(e.expires) < horizon {
				soon++
			}
		}
	}
	return dated > 0 && (dated < large || soon <= dated/2)
}
