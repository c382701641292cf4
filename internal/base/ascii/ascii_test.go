package ascii

import (
	"math"
	"math/rand/v2"
	"net/netip"
	"strconv"
	"testing"
)

func TestAppendUintEqualsStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	numbers := []uint32{0, math.MaxUint32}
	for n := uint32(1); n <= 1e8; n *= 10 {
		numbers = append(numbers, n-1, n, 10*n)
	}
	for range 10000 {
		numbers = append(numbers, random.Uint32()>>random.IntN(32))
	}
	for _, n := range numbers {
		if got, want := string(AppendUint([]byte("x"), n)), "x"+strconv.FormatUint(uint64(n), 10); got != want {
			t.Fatalf("got %s, want %s", got, want)
		}
	}
}

func TestAppendAddr(t *testing.T) {
	for address, want := range map[string]string{
		"0.9.10.255":             "0.9.10.255",
		"::":                     "::",
		"::1":                    "::1",
		"::2":                    "::0.0.0.2",
		"::c000:201":             "::192.0.2.1",
		"::ffff:192.0.2.1":       "::ffff:192.0.2.1",
		"2001:db8::":             "2001:db8::",
		"2001:db8:0:1:2:3:4:5":   "2001:db8::1:2:3:4:5",
		"1:0:0:2:0:0:3:4":        "1::2:0:0:3:4",
		"1:0:2:0:0:0:3:0":        "1:0:2::3:0",
		"1:20:300:4000:a:b:c:ff": "1:20:300:4000:a:b:c:ff",
	} {
		if got := string(AppendAddr(nil, netip.MustParseAddr(address))); got != want {
			t.Errorf("%s: got %s, want %s", address, got, want)
		}
	}
}
