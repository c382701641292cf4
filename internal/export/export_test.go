package export

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/mrt"
)

// filled returns the columns in which a row has something other than zero.
func filled(t *testing.T, r *Row) string {
	var cells []string
	for _, c := range Columns {
		var cell string
		switch {
		case c.Flag != nil:
			cell = fmt.Sprint(c.Flag(r))
		case c.Number != nil:
			if n, present := c.Number(r); present {
				cell = fmt.Sprint(n)
			}
		case c.Text != nil:
			cell = string(c.Text(nil, r))
		case c.Numbers != nil:
			cell = fmt.Sprint(c.Numbers(nil, r))
		default:
			cell = fmt.Sprint(c.Texts(nil, r))
		}
		if cell == "" && !c.Optional {
			t.Errorf("%s is absent, but not optional", c.Name)
		}
		if cell != "" && cell != "[]" && cell != "false" {
			cells = append(cells, c.Name+"="+cell)
		}
	}
	return strings.Join(cells, " ")
}

func TestARowKeepsNothingOfTheOneBefore(t *testing.T) {
	start, peer := time.Unix(1000, 0), bgp.Peer{Addr: netip.MustParseAddr("192.0.2.1"), ASN: 1}
	route := mrt.Event{Kind: mrt.Announce, Time: start, Peer: peer, Prefix: netip.MustParsePrefix("2001:db8::/32"), PathID: bgp.Some[uint32](0)}
	route.SetAttrs(&bgp.Attrs{
		Path: bgp.MustParsePath("1 2 {3,4}"), Origin: bgp.OriginEGP, MED: bgp.Some[uint32](0), AtomicAggregate: true,
		Communities: []bgp.Community{65537}, LargeCommunities: []bgp.LargeCommunity{{Global: 1, Local1: 2, Local2: 3}},
	})
	plain := mrt.Event{Kind: mrt.RIB, Peer: peer, Prefix: netip.MustParsePrefix("10.0.0.0/8")}
	plain.SetAttrs(&bgp.Attrs{Path: bgp.NewPath(1, 1, 7), NextHop: peer.Addr})
	other := bgp.Peer{Addr: peer.Addr.Next(), ASN: 2}
	var row Row
	for _, c := range []struct {
		event *mrt.Event
		want  string
	}{
		{&mrt.Event{Kind: mrt.PeerTable}, ""},
		{&route, "seq=1 type=announce peer_ip=192.0.2.1 peer_asn=1 prefix=2001:db8::/32 family=6 prefix_length=32 path_id=0 " +
			"path=[1 2] full_path=1 2 {3,4} origin=EGP med=0 communities=[65537] large_communities=[1:2:3] atomic_aggregate=true"},
		{&mrt.Event{Kind: mrt.Message}, ""},
		{&plain, "seq=2 type=rib peer_ip=192.0.2.1 peer_asn=1 prefix=10.0.0.0/8 family=4 prefix_length=8 path=[1 1 7] origin_asn=7 next_hop=192.0.2.1"},
		{&mrt.Event{Kind: mrt.StateChange, Peer: other, OldState: mrt.Established, NewState: mrt.Idle},
			"seq=3 type=state peer_ip=192.0.2.2 peer_asn=2 family=0 prefix_length=0 old_state=Established new_state=Idle"},
	} {
		got := ""
		if row.Next(c.event) {
			got = filled(t, &row)
		}
		if got != c.want {
			t.Errorf("got  %s\nwant %s", got, c.want)
		}
	}
	if !row.FileStart.Equal(start) {
		t.Errorf("the file starts at %v", row.FileStart)
	}
}

func TestACollectorsNameIsSafeAsAFolder(t *testing.T) {
	for name, want := range map[string]bool{
		"rrc00": true, "route-views.linx": true, "x": true, strings.Repeat("a", 64): true,
		"": false, "..": false, "a/b": false, "a=b": false, "a.": false, "a\n": false, strings.Repeat("a", 65): false,
	} {
		if c, err := ParseCollector(name); (err == nil) != want || want && c.String() != name || !want && c.String() != "unknown" {
			t.Errorf("%q: got %s, %v", name, c, err)
		}
	}
}

func TestSummary(t *testing.T) {
	var out strings.Builder
	const want = "FILES  SKIPPED   ROWS     SIZE\n    2        1  3,000  1.5 KiB\n"
	if err := (Summary{2, 1, 3000, 1536}).Print(&out, output.FormatTable); err != nil || out.String() != want {
		t.Errorf("got %q, %v", out.String(), err)
	}
}
