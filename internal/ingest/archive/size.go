package archive

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// Size is a number of bytes.
type Size int64

var sizeText = regexp.MustCompile(`^(\d{1,15}(?:\.\d+)?) ?(?:([kmgt])(i?b?)|b)$`)

// ParseSize reads a size such as "500MB", "10 GiB" or "10G", which is 10 GiB as for du.
// Only 0 may go without a unit.
func ParseSize(s string) (Size, error) {
	text := strings.ToLower(strings.TrimSpace(s))
	if text == "0" {
		return 0, nil
	}
	match := sizeText.FindStringSubmatch(text)
	if match == nil {
		return 0, fmt.Errorf("%s is not a size; write a number and a unit, such as 500MB or 10GiB", textfile.Quote(s))
	}
	size, _ := strconv.ParseFloat(match[1], 64)
	if match[2] != "" {
		base := 1024.0
		if match[3] == "b" {
			base = 1000
		}
		size *= math.Pow(base, float64(1+strings.Index("kmgt", match[2])))
	}
	return Size(min(size, 1<<62)), nil
}

// UnmarshalText implements [encoding.TextUnmarshaler].
func (s *Size) UnmarshalText(text []byte) (err error) {
	*s, err = ParseSize(string(text))
	return err
}
