package archive

import (
	"net/url"
	"regexp"
	"time"
)

// Kind says what a file holds.
type Kind string

// The kinds.
const (
	RIB     Kind = "rib"
	Updates Kind = "updates"
)

// File is a file that an archive lists.
type File struct {
	Collector Collector
	Kind      Kind
	Name      string
	Start     time.Time // as its name says, in UTC

	url *url.URL
}

const monthLayout = "2006.01"

// fileName admits no separator, so a name that matches cannot lead out of a folder.
var fileName = regexp.MustCompile(`^(rib|bview|updates)\.(\d{8}\.\d{4})(\.(gz|bz2|zst|xz))?$`)

func parseFile(collector Collector, name string) (File, bool) {
	match := fileName.FindStringSubmatch(name)
	if match == nil {
		return File{}, false
	}
	kind := map[string]Kind{"rib": RIB, "bview": RIB, "updates": Updates}[match[1]]
	start, err := time.Parse("20060102.1504", match[2])
	return File{Collector: collector, Kind: kind, Name: name, Start: collector.fromClock(start)}, err == nil
}

// Period returns the time that the file should cover. A RIB is given as long as an update file.
func (f File) Period() Period {
	return Period{f.Start, f.Start.Add(f.Collector.Cadence(f.Start))}
}

// IsSame reports whether f and g are one file, wherever each was listed.
func (f File) IsSame(g File) bool { return f.Collector == g.Collector && f.Name == g.Name }

// IsIn reports whether a RIB was taken in p, or an update file covers a part of it.
func (f File) IsIn(p Period) bool {
	if f.Kind == RIB {
		return !f.Start.Before(p.From) && f.Start.Before(p.Until)
	}
	return f.Period().Overlaps(p)
}

// Period is the time from From up to, but without, Until.
type Period struct {
	From, Until time.Time
}

// Overlaps reports whether some moment is in both.
func (p Period) Overlaps(q Period) bool { return p.From.Before(q.Until) && q.From.Before(p.Until) }

// Holes returns the periods in p for which a collector should have a file of
// updates, but has none among starts, which are sorted. Names drift off the
// minute as a collector pauses for its RIBs, so half a file's time is let pass.
func Holes(collector Collector, starts []time.Time, p Period) (holes []Period) {
	cadence, covered := collector.Cadence(p.From), p.From
	fill := func(until time.Time) {
		for until.Sub(covered) > cadence/2 {
			end := covered.Add(cadence)
			if until.Sub(end) <= cadence/2 {
				end = until
			}
			holes, covered = append(holes, Period{covered, end}), end
		}
	}
	for _, start := range starts {
		fill(start)
		covered = start.Add(cadence)
	}
	fill(p.Until)
	return holes
}
