package agreement

import (
	"fmt"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/config"
	nt "github.com/bgpscope/bgpscope/internal/network/networktest"
	"github.com/bgpscope/bgpscope/internal/refdata"
)

const edge = `hostname edge
interface Ethernet0
 ip address 192.0.2.9 255.255.255.0
router bgp 64500
 neighbor 192.0.2.1 remote-as 10
`

func TestEachDifference(t *testing.T) {
	const heading = "     Network          Next Hop            Metric LocPrf Weight Path\n"
	router, err := network.ParseConfig(edge, "edge.cfg")
	if err != nil {
		t.Fatal(err)
	}
	n, err := network.FromConfigs(".", []*config.Router{router})
	if err != nil {
		t.Fatal(err)
	}
	for row, want := range map[string]string{
		" *>  198.51.100.0     192.0.2.1                5    100      0 10 7 i": "",
		" *>  198.51.100.0     192.0.2.1                              0 10 7 i": "",
		" *>  198.51.100.0     192.0.2.1                5    100      0 10 8 i": "another path",
		" *>  198.51.100.0     192.0.2.1                5    200      0 10 7 i": "another LOCAL_PREF",
		" *>  198.51.100.0     192.0.2.2                5    100      0 10 7 i": "another next hop",
		" *>  198.51.100.0     192.0.2.1                6    100      0 10 7 i": "another MED",
		" *   198.51.100.0     192.0.2.1                5    100      0 10 7 i": "no route where one is predicted",
		" *>  203.0.113.0      192.0.2.1                5    100      0 10 7 i": "a route where none is predicted",
	} {
		path := testenv.File(t, "EDGE.today.txt", heading+row+"\n")
		files, err := feed.Find([]string{path}, feed.Options{})
		if err != nil {
			t.Fatal(err)
		}
		tables, others, _ := Pick(n, files)
		if err := tables.Read(t.Context(), files, feed.Options{}); err != nil || others != nil {
			t.Fatal(others, err)
		}
		got, err := tables.Compare(t.Context(), nt.Model(t, n, refdata.Data{}), nt.Table(nt.Routes(t, "10 7, med 5")))
		if err != nil || (got.Agree == 1) != (want == "") || !strings.Contains(fmt.Sprint(got.Findings), want) {
			t.Errorf("%s: got %v, %v; want %q", row, got, err, want)
		}
	}
}
