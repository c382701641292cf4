package timetext

import (
	"fmt"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// ParseMoment is [ParseTime] for a file of measurements, in which no time counts back from now.
func ParseMoment(s string) (time.Time, error) {
	word := strings.ToUpper(strings.TrimSpace(s))
	if t, ok := unixTime(word); ok {
		return t, nil
	}
	if t, ok := calendarTime(word); ok {
		return t, nil
	}
	return time.Time{}, fmt.Errorf("%s is not a time; write 2008-02-24T18:45:00Z, 2008-02-24 18:45 or Unix seconds", textfile.Quote(s))
}
