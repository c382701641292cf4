package anomaly

import (
	"slices"
	"testing"

	"github.com/bgpscope/bgpscope/internal/detect"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/detect/incident"
)

func (w *world) revoke(i Incident) {
	r := detect.Revocation{ID: i.ID, Cause: incident.Cause{Kind: finding.Kind(i.Kind), Suspect: i.Suspect}, FirstSeen: i.FirstSeen}
	for _, a := range i.Prefixes {
		r.Routes = append(r.Routes, detect.PrefixOrigin{Prefix: a.Prefix, Origin: a.Origin})
	}
	for _, d := range w.detectors {
		d.engine().Revoke(r)
	}
}

func TestARevokedAcceptanceIsNewsAgain(t *testing.T) {
	for name, route := range map[string][2]string{"origin": {part, hijacker}, "leak": {"61.20.0.0/16", leaked}, "link": {block, hijacker + " 5100"}} {
		for _, days := range []int{0, 4} {
			w := settled(t, references(t))
			w.announce(route[0], route[1], 1, 2, 3, 4)
			accepted := w.incidents()[0]
			w.accept(accepted)
			for range days {
				w.idle(oneDay)
				w.announce(route[0], route[1], 1)
			}
			w.revoke(accepted)
			w.revoke(accepted)
			open := slices.DeleteFunc(w.incidents(), func(i Incident) bool { return i.State != Open })
			if len(open) != 1 || open[0].Suspect != accepted.Suspect || days == 0 && (open[0].ID != accepted.ID || open[0].Score != accepted.Score) {
				t.Errorf("%s after %d days: got %+v", name, days, open)
			}
		}
	}
}
