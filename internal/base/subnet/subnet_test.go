package subnet

import (
	"fmt"
	"net/netip"
	"testing"
)

func TestHalves(t *testing.T) {
	for prefix, want := range map[string]string{
		"0.0.0.0/0": "[0.0.0.0/1 128.0.0.0/1]", "192.0.2.4/31": "[192.0.2.4/32 192.0.2.5/32]", "2001:db8::/32": "[2001:db8::/33 2001:db8:8000::/33]",
	} {
		if got := fmt.Sprint(Halves(netip.MustParsePrefix(prefix))); got != want {
			t.Errorf("%s: got %s, want %s", prefix, got, want)
		}
	}
}
