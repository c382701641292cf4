package version

import "testing"

func TestTheLinkersVersionWins(t *testing.T) {
	if got := String(); got != "devel" {
		t.Errorf("a test binary is %q", got)
	}
	release = "1.2.0"
	defer func() { release = "" }()
	if got := String(); got != "1.2.0" {
		t.Errorf("got %q", got)
	}
}
