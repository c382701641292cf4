package anomaly

import (
	"fmt"
	"testing"
	"time"
)

func TestALargeIncidentKeepsEachPeersFirstRoute(t *testing.T) {
	w := settled(t, nil)
	for n := range hundred {
		w.announce(fmt.Sprintf("45.10.%d.0/24", n), hijacker, 1)
	}
	w.incidents()
	w.after(time.Minute)
	w.announce("45.10.99.0/24", hijacker, 2)
	got := w.incidents()[0].Story.Arrivals
	if len(got) != 2 || got[0].Prefix.String() != "45.10.0.0/24" || got[1].Prefix.String() != "45.10.99.0/24" || got[1].Time.Sub(got[0].Time) < time.Minute {
		t.Errorf("got %+v", got)
	}
}
