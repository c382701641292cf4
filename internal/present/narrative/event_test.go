package narrative

import (
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
)

func affected(prefix string, victim bgp.ASN, first, last int64, state anomaly.State) anomaly.Affected {
	return anomaly.Affected{Prefix: netip.MustParsePrefix(prefix), Origin: victim, Victims: []bgp.ASN{victim}, FirstSeen: time.Unix(first, 0), LastSeen: time.Unix(last, 0), State: state}
}

func heardBy(suspect bgp.ASN, paths ...string) anomaly.Incident {
	i := anomaly.Incident{Suspect: suspect, Story: &anomaly.Story{}}
	for n, path := range paths {
		i.Story.Arrivals = append(i.Story.Arrivals, anomaly.Arrival{Time: time.Unix(int64(10+n), 0), Sample: anomaly.Sample{Path: bgp.MustParsePath(path)}})
	}
	return i
}

func TestEventIsToldAsAWhole(t *testing.T) {
	i := heardBy(9, "4 6 7 8 9 1", "5 7 8 8 9 2", "8 9 1")
	i.PrefixCount, i.Prefixes = manyPrefixes, []anomaly.Affected{
		affected("10.0.1.0/24", 1, 20, 20, anomaly.Ended), affected("10.0.0.0/16", 1, 10, 30, anomaly.Ended), affected("2001:db8::/32", 1, 40, 50, anomaly.Ended),
		affected("10.0.0.0/16", 2, 15, 35, anomaly.Ended), affected("11.0.0.0/8", 2, 20, 25, anomaly.Open),
	}
	e := Narrator{}.Event(i, time.Unix(100, 0))
	if e.Peak != 3 || e.PeakTime.Unix() != 20 || e.Open != 1 || !strings.Contains(string(e.Picture), "up to 3 peers") {
		t.Errorf("got %+v", e)
	}
	if v := e.Victims; len(v) != 2 || v[0].ASN != 1 || v[0].Prefixes != 3 || v[0].Addresses != 1<<16 || v[1].Addresses != 1<<16+1<<24 {
		t.Errorf("victims: %+v", v)
	}
	if r := e.CommonPath; !slices.Equal(r.Hops, []bgp.ASN{7, 8, 9}) || r.Paths != 2 || r.Of != 3 {
		t.Errorf("common path: %+v", r)
	}
}

func TestSameEvent(t *testing.T) {
	leak := heardBy(9, "4 8 9 1", "5 8 9 2")
	for path, want := range map[string]bool{"4 8 9 2 3": true, "4 7 9 2 3": false, "4 8 3": false} {
		if other := heardBy(3, path); SameEvent(leak, other) != want || SameEvent(other, leak) != want {
			t.Errorf("%s should give %v", path, want)
		}
	}
}

func TestCourseAgreesWithTheState(t *testing.T) {
	const open, ended = anomaly.Open, anomaly.Ended
	for _, c := range []struct {
		incident, prefix anomaly.State
		last             int64
		peers            int
		want             string
	}{
		{open, open, 60, 2, "It reaches 4 peers"},
		{open, open, 900, 0, "still there"},
		{open, ended, 60, 0, "goes on with other routes"},
		{ended, ended, 900, 2, "no longer suspect, 15m after"},
		{ended, ended, 900, 0, "had come back"},
		{ended, ended, 60, 0, "other routes last 14m longer"},
	} {
		i := anomaly.Incident{Suspect: 9, State: c.incident, LastSeen: time.Unix(900, 0), Prefixes: []anomaly.Affected{affected(block.String(), 9, 0, c.last, c.prefix)},
			Story: &anomaly.Story{Timeline: []anomaly.Point{point(0, 9, true, 4), point(60, 9, true, c.peers)}}}
		if moments := (Narrator{}).Course(i, time.Time{}).Moments; !strings.Contains(moments[len(moments)-1].Text, c.want) {
			t.Errorf("%+v: %v", c, moments)
		}
		if now := (Narrator{}).Course(i, time.Unix(10*3600, 0)).Now; strings.Contains(now, "still there in the newest data, 9h") != (c.prefix == open) {
			t.Errorf("%+v, hours later: %q", c, now)
		}
	}
}
