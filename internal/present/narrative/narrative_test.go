package narrative

import (
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
)

func TestEveryKindIsTold(t *testing.T) {
	for _, kind := range anomaly.Kinds() {
		for _, victims := range [][]bgp.ASN{nil, {1}, {2}, {2, 3}, {2, 3, 4}} {
			for _, suspect := range []bgp.ASN{0, 1} {
				i := anomaly.Incident{Kind: kind, Suspect: suspect, Victims: victims}
				headline := Narrator{}.Headline(i)
				if headline == "" || Introduction(i)[0] == "" || strings.Contains(headline, "AS0") || strings.Count(headline, "AS1") > 1 || headline[0] > 'Z' {
					t.Errorf("%s by %v against %v: %q", kind, suspect, victims, headline)
				}
			}
		}
	}
}

var block = netip.MustParsePrefix("192.0.2.0/24")

func point(second int64, origin bgp.ASN, suspect bool, peers int) anomaly.Point {
	return anomaly.Point{Time: time.Unix(second, 0), Prefix: block, Origin: origin, Suspect: suspect, Peers: peers}
}

func TestCourseOfALeak(t *testing.T) {
	leak := anomaly.Incident{Kind: anomaly.RouteLeak, Suspect: 9, Victims: []bgp.ASN{1}, State: anomaly.Ended, Story: &anomaly.Story{Timeline: []anomaly.Point{
		point(0, 1, false, 9), point(0, 1, true, 1), point(20, 1, true, 4), point(20, 1, false, 6), point(600, 1, true, 0), point(600, 1, false, 10),
	}}}
	course := Narrator{}.Course(leak, time.Time{})
	want := []Moment{
		{time.Unix(0, 0), "A route to 192.0.2.0/24 appears by way of AS9. Within 20s it reaches 4 peers."},
		{time.Unix(600, 0), "The last peer drops the suspect route, 10m after it appeared."},
	}
	if diff := cmp.Diff(want, course.Moments); diff != "" || course.Before != "AS1 announces 192.0.2.0/24, a block of 256 addresses." {
		t.Errorf("before: %s\n%s", course.Before, diff)
	}
}

func TestPeersThatWereNotSwayedStayInThePicture(t *testing.T) {
	sample := func(peer bgp.ASN, path string) anomaly.Sample {
		return anomaly.Sample{Prefix: block, PeerASN: peer, Path: bgp.MustParsePath(path)}
	}
	story := &anomaly.Story{Before: []anomaly.Sample{sample(5, "5 1"), sample(6, "6 1")}, During: []anomaly.Sample{sample(5, "5 9 9")}}
	i := anomaly.Incident{Kind: anomaly.OriginChange, Suspect: 9, Victims: []bgp.ASN{1}, Story: story}
	if during := string(Narrator{}.Paths(i).During); !strings.Contains(during, "AS1: 1 peer") || !strings.Contains(during, "AS9: 1 peer") {
		t.Error(during)
	}
	// Where paths were left out, a peer without a bad one may have been swayed all the same.
	story.Timeline = []anomaly.Point{point(0, 9, true, 2)}
	if paths := (Narrator{}).Paths(i); !paths.Sampled || strings.Contains(string(paths.During), "AS6") {
		t.Error(paths)
	}
}
