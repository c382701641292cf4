package anomaly

import (
	"fmt"
	"strings"
)

// Severity is how much an incident should worry an operator. A greater one is worse.
type Severity int

// The severities.
const (
	Info Severity = iota
	Low
	Medium
	High
)

var severityNames = [...]string{Info: "info", Low: "low", Medium: "medium", High: "high"}

// String returns "info", "low", "medium" or "high".
func (s Severity) String() string {
	if s < Info || s > High {
		return fmt.Sprintf("Severity(%d)", int(s))
	}
	return severityNames[s]
}

// MarshalText implements [encoding.TextMarshaler].
func (s Severity) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText reads a severity's name in either case.
func (s *Severity) UnmarshalText(text []byte) error {
	for candidate := Info; candidate <= High; candidate++ {
		if strings.EqualFold(strings.TrimSpace(string(text)), candidate.String()) {
			*s = candidate
			return nil
		}
	}
	return fmt.Errorf("%q is not a severity; use info, low, medium or high", text)
}
