package web

import (
	"net/http"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/present/report"
)

// cutOffDublin leaves that router without a link.
const cutOffDublin = "/whatif?fail-link=london,dublin"

type whatIfAnswer struct {
	Summary  struct{ Lost int }
	Changes  []struct{ Router, Change string }
	Exports  []struct{ Neighbor string }
	Failures []struct {
		Link string
		Lost int
	}
	Page report.Paging
}

func TestWhatIfSaysWhereEachPrefixIsLost(t *testing.T) {
	r := sampleRig(t)
	r.expect(cutOffDublin, http.StatusOK, "Where prefixes are lost", "change=lost")
	got := decode[whatIfAnswer](r, apiRoot+cutOffDublin+"&drop-neighbor=transit-b&change=lost&router=dublin&limit=5")
	if got.Page.Total != got.Summary.Lost || len(got.Changes) != 5 || got.Changes[4].Router != "dublin" || got.Changes[4].Change != "lost" {
		t.Errorf("got %+v", got)
	}
	r.expect("/whatif?drop-neighbor=transit-a%3B+exchange", http.StatusOK, "transit-a at london", "exchange at amsterdam")
}

func TestWhatIfListsExportsAndFailures(t *testing.T) {
	r := sampleRig(t)
	if got := decode[whatIfAnswer](r, apiRoot+whatIfQuery+"&exports=true&limit=3"); len(got.Exports) != 3 || got.Page.Total <= 3 || got.Changes != nil {
		t.Errorf("exports: %+v", got)
	}
	r.expect(whatIfQuery+"&exports=true", http.StatusOK, "<th>Sent to", "sent-to=hosting")
	one := decode[whatIfAnswer](r, apiRoot+whatIfQuery+"&exports=true&sent-to=transit-a&limit=1000")
	if len(one.Exports) == 0 || one.Page.Total != len(one.Exports) || slices.ContainsFunc(one.Exports, func(e struct{ Neighbor string }) bool { return e.Neighbor != "transit-a" }) {
		t.Errorf("sent to one neighbour: %+v", one)
	}
	r.expect("/whatif?each-failure=true", http.StatusOK, "fail-link=london%2Cdublin")
	sweep := decode[whatIfAnswer](r, apiRoot+"/whatif?each-failure=true")
	for _, failure := range sweep.Failures {
		if strings.Contains(failure.Link, "dublin") && failure.Lost != decode[whatIfAnswer](r, apiRoot+cutOffDublin).Summary.Lost {
			t.Errorf("the sweep says %+v", failure)
		}
	}
	if want := len(r.Network.Failures()); sweep.Page.Total != want {
		t.Errorf("%d failures, want %d", sweep.Page.Total, want)
	}
}

func TestWhatIfOnConfigurationsAlone(t *testing.T) {
	config := testenv.File(t, "r1.cfg", `hostname r1
interface GigabitEthernet0/0
 ip address 192.0.2.1 255.255.255.0
router bgp 64500
 network 192.0.2.0 mask 255.255.255.0
 neighbor 192.0.2.2 remote-as 64501
`)
	r := openRig(t, report.Sources{Network: must(network.LoadConfigs(filepath.Dir(config)))})
	r.expect("/whatif?drop-neighbor=192.0.2.2&exports=true", http.StatusOK, "192.0.2.0/24", "session-down")
	r.expect("/", http.StatusOK, `href="/whatif"`)
}
