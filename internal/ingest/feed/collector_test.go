package feed

import "testing"

func TestCollectorIn(t *testing.T) {
	for path, want := range map[string]string{
		"cache/rrc00/2023.11/bview.gz":                    "rrc00",
		"/route-views2/bgpdata/2008.02/UPDATES/updates.x": "route-views2",
		"rrc01/Route-Views.LINX/rib":                      "route-views.linx",
		"route-views2.saopaulo/rib":                       "route-views2.saopaulo",
		"route-views/rrc0/rrc000/rrc00.old/rrc00":         "",
	} {
		if got := CollectorIn(path); got != want {
			t.Errorf("%s: got %q, want %q", path, got, want)
		}
	}
}
