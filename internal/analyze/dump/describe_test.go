package dump

import (
	"bytes"
	"encoding/hex"
	"fmt"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/mrt"
)

func unhex(t *testing.T, s string) []byte {
	t.Helper()
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func TestMessage(t *testing.T) {
	for message, want := range map[string]string{
		"01 04 5ba0 005a 0a000001 0e 020c 010400020001 410400061a80": "AS23456, router ID 10.0.0.1, hold time 90s, ipv6-unicast, 4-octet-as 400000",
		"01 04 5ba0 005a":   "0x045ba0005a",
		"02 0000 0000":      "End-of-RIB",
		"03 0602 03 1b5b41": `code 6(cease) subcode 2(administrative shutdown) "\x1b[A"`,
		"03 06":             "0x06",
		"04":                "",
		"05 0002 00 01":     "ipv6-unicast",
		"63 abcd":           "0xabcd",
	} {
		n := len(unhex(t, message))
		record := fmt.Sprintf("6553f100 0010 0001 %08x 0001 0002 0000 0001 c0000201 c0000202 %s %04x %s", 34+n, strings.Repeat("ff", 16), 18+n, message)
		r := mrt.NewReader(bytes.NewReader(unhex(t, record)))
		r.Messages = true
		e, err := r.Next()
		if err != nil {
			t.Fatal(err)
		}
		if got := describeMessage(e); got != want {
			t.Errorf("%s: got %s, want %s", message, got, want)
		}
	}
}

func TestAttributes(t *testing.T) {
	got := fmt.Sprint(describeAttributes(unhex(t, "801a0b 01000b0000000000000007  c01601 00  c0ff02 abcd")))
	if want := "[26:{Aigp: [{Metric: 7}]} 22:0x00 255:0xabcd]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}
