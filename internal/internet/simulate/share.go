// Package simulate answers what-if questions about the Internet: hijacks,
// leaks, outages and anycast. Each is a value with a Run method, which takes an
// [internet.Model] and may be called from many goroutines at once.
package simulate

import (
	"fmt"

	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Share is a number of ASes out of all that count. Many ASes hear two equally
// good routes, and nobody outside knows which they pick, so Min and Max give
// the number if the route in question loses every such tie and wins every one.
type Share struct {
	Count, Min, Max int
	Of              int
}

// Fractions returns Count, Min and Max as parts of 1.
func (s Share) Fractions() (share, low, high float64) {
	of := float64(max(s.Of, 1))
	return float64(s.Count) / of, float64(s.Min) / of, float64(s.Max) / of
}

// Percent returns "41.2%".
func (s Share) Percent() string { return phrase.Percent(s.Count, s.Of) }

// Range returns "15.0% to 60.3%".
func (s Share) Range() string {
	return phrase.Percent(s.Min, s.Of) + " to " + phrase.Percent(s.Max, s.Of)
}

// String returns "412 of 1,000 ASes (41.2%; 15.0% to 60.3% between losing and winning every tie)".
func (s Share) String() string {
	spread := s.Range() + " between losing and winning every tie"
	if s.Min == s.Max {
		spread = "no tie changes that"
	}
	return fmt.Sprintf("%s of %s (%s; %s)", phrase.Count(s.Count), phrase.Plural(s.Of, "AS"), s.Percent(), spread)
}
