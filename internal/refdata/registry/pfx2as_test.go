package registry

import (
	"fmt"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

func TestPrefixOrigins(t *testing.T) {
	all, err := LoadPrefixOrigins(
		testenv.File(t, "v6", "2001:db8::\t32\t7,8\r\n"),
		testenv.File(t, "v4", "# comment\n192.0.2.0\t25\t3_1_4,5\n192.0.2.0/24 1.10\n\"192.0.2.0\",\"25\",\"1_2\"\n"))
	if got, want := fmt.Sprint(all), "[{192.0.2.0/24 [AS65546] []} {192.0.2.0/25 [AS3 AS1 AS2] [AS4 AS5]} {2001:db8::/32 [] [AS7 AS8]}]"; got != want || err != nil {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
	for text, want := range map[string]string{
		"":                       ": it lists no prefix",
		"1|2|-1":                 `:1: "1|2|-1" does not begin with a prefix`,
		"\n192.0.2.0\t24":        ":2: the origin is missing",
		"192.0.2.1\t24\t1":       ":1: 192.0.2.1/24 has bits set",
		"192.0.2.0\t24\t1__2":    `:1: "" is not an ASN`,
		"192.0.2.0\t24\t1\t2000": `:1: "1\t2000" is not an ASN`,
	} {
		path := testenv.File(t, "bad", text)
		_, err := LoadPrefixOrigins(path)
		testenv.WantError(t, err, path+want)
	}
}

func TestCAIDAsPrefixOrigins(t *testing.T) {
	all, err := LoadPrefixOrigins(testenv.Shared(t, "data/ref/RouteViewIPv4.pfx2as.gz"))
	if len(all) != 845161 || err != nil {
		t.Errorf("got %d prefixes, %v", len(all), err)
	}
}
