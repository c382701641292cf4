package phrase

import (
	"math"
	"testing"
	"time"
)

func TestWords(t *testing.T) {
	for _, c := range [][2]string{
		{Count(999), "999"},
		{Count(-1234567), "-1,234,567"},
		{Count(uint64(math.MaxUint64)), "18,446,744,073,709,551,615"},
		{Plural(1, "route"), "1 route"},
		{Plural(2000, "prefix"), "2,000 prefixes"},
		{Plural(0, "AS"), "0 ASes"},
		{Plural(2, "entry"), "2 entries"},
		{Plural(2, "day"), "2 days"},
		{Percent(1, 8), "12.5%"},
		{Percent(1, 0), "-"},
		{Percent(1, 100_000), "<0.1%"},
		{Percent(99_999, 100_000), ">99.9%"},
		{Duration(0), "0s"},
		{Duration(-350 * time.Millisecond), "-350ms"},
		{Duration(2*time.Hour + 13*time.Minute + 3*time.Second), "2h 13m"},
		{Duration(72 * time.Hour), "3d"},
		{Time(time.Unix(1203878877, 0)), "2008-02-24 18:47:57"},
		{Time(time.Time{}), "-"},
		{Size(512), "512 B"},
		{Size(3 << 19), "1.5 MiB"},
		{List([]int{1, 2, 3, 4}, 2), "1, 2 and 2 more"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
