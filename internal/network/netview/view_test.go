package netview

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	nt "github.com/bgpscope/bgpscope/internal/network/networktest"
	"github.com/bgpscope/bgpscope/internal/refdata"
)

const neighbors = `neighbors:
  - {name: lumen, asn: 10, router: east}
  - {name: ntt, asn: 20, router: west}
  - {name: shop, asn: 30, router: core, role: customer}`

func newView(t *testing.T) *View {
	return New(nt.Model(t, nt.Network(t, "east core 1, core west 5", neighbors), refdata.Data{}))
}

func TestEachRouterTakesTheNearestExit(t *testing.T) {
	e := newView(t).Explain(nt.Prefix, nt.Routes(t, "10 7", "20 7", "30 64500 7"))
	var got []string
	for _, router := range e.Routers {
		for _, c := range router.Candidates {
			got = append(got, fmt.Sprintf("%s: %s %v %s", c.Router, c.Exit, c.Forwarding, c.Reason))
		}
	}
	want := []string{
		"east: lumen at east [east] ",
		"east: ntt at west [] iBGP ranks below eBGP",
		"core: lumen at east [core east] ",
		"core: ntt at west [] IGP cost 5 to its exit is more than 1",
		"core: shop at core [] the path already holds our own AS64500",
		"west: ntt at west [west] ",
		"west: lumen at east [] iBGP ranks below eBGP",
	}
	if !slices.Equal(got, want) || len(e.Border) != 3 {
		t.Errorf("%d routes at the border, and\n%s", len(e.Border), strings.Join(got, "\n"))
	}
}

func TestAProvidersRouteGoesOnlyToCustomers(t *testing.T) {
	for to, want := range map[string]string{"shop": "accept 64500 10 7", "AS20": "no-transit "} {
		v := newView(t)
		if err := v.ExportTo(to); err != nil {
			t.Fatal(err)
		}
		v.Model.Solve(nt.Prefix, nt.Routes(t, "10 7"))
		if row, _ := v.ExportRow(v.Exports[0]); row.Export+" "+row.ExportedPath.String() != want {
			t.Errorf("to %s: got %+v", to, row)
		}
	}
}

func TestAViewNamesWhatItLacks(t *testing.T) {
	v := newView(t)
	testenv.WantError(t, v.Focus("est"), `there is no router "est"`)
	if err := v.Focus("east"); err != nil {
		t.Fatal(err)
	}
	testenv.WantError(t, v.ExportTo("ntt"), `neighbor "ntt" is on router "west"`)
}
