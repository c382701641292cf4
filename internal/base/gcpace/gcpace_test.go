package gcpace

import "testing"

func TestGarbageFollowsWhatIsScanned(t *testing.T) {
	for _, c := range []struct {
		live, scanned int64 // MiB
		percent       int
	}{{0, 0, 400}, {200, 100, 87}, {500, 30, 4}, {8000, 400, 2}, {8000, 0, 1}} {
		if got := percentFor(c.live<<20, c.scanned<<20); got != c.percent {
			t.Errorf("%+v: got %d", c, got)
		}
	}
}
