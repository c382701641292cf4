package igpreport

import (
	"strings"
	"testing"

	nt "github.com/bgpscope/bgpscope/internal/network/networktest"
	"github.com/bgpscope/bgpscope/internal/text/output"
)

func TestPrint(t *testing.T) {
	triangle := nt.Network(t, "a b 1, b c 1, a c 5", "").IGP
	cut, err := triangle.WithoutLink(1, 2)
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		Request
		want string
	}{
		"link state":      {Request{Protocol: LinkState, Format: output.FormatCSV}, "\na,c,2,b,"},
		"distance vector": {Request{Protocol: DistanceVector, Format: output.FormatCSV}, "\na,c,2,b,"},
		"RIP counts hops": {Request{Protocol: RIP, Format: output.FormatCSV}, "\na,c,1,c,"},
		"after a failure": {Request{Protocol: LinkState, Changed: cut, Format: output.FormatCSV}, "\na,c,5,c,"},
		"cut off":         {Request{Protocol: LinkState, Changed: triangle.WithoutRouter(2), Format: output.FormatJSONL}, `"destination":"c","next_hops":[]}`},
		"Dijkstra's steps": {Request{Protocol: LinkState, Trace: true, Format: output.FormatTable}, `STEP  EVENT      ROUTER  DESTINATION  COST  NEXT HOPS
   0  candidate  a       c               5  c
   1  candidate  a       c               2  b
   2  settled    a       c               2  b
`},
		"rounds":   {Request{Protocol: DistanceVector, Changed: cut, Trace: true, Format: output.FormatTable}, "PHASE   ROUND  ROUTER"},
		"messages": {Request{Protocol: LinkState, MessagesOnly: true, Format: output.FormatTable}, "From a cold start, flooding 3 advertisements"},
	} {
		var out strings.Builder
		c.Topology, c.Routers, c.Destinations = triangle, []int{0}, []int{2}
		if err := c.Print(t.Context(), &out); err != nil || !strings.Contains(out.String(), c.want) {
			t.Errorf("%s: got %v and\n%s", name, err, &out)
		}
	}
}
