package rpkiaudit

import (
	"cmp"
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/refdata"
)

var now = time.Unix(1_700_000_000, 0)

type auditCase struct{ watch, roas, aspas, relationships, routes string }

const (
	oneRule   = "20.0.0.0/23 1"
	exactROA  = `{"asn": 1, "prefix": "20.0.0.0/23"}`
	wholeASPA = `{"customer": 1, "providers": [2, 3]}`
	twoRoutes = "20.0.0.0/23 9 2 1; 20.0.0.0/23 9 3 1"
)

// audit fills in what c leaves out from a network that has nothing to fix.
func (c auditCase) audit(t *testing.T) *Report {
	export := fmt.Sprintf(`{"roas": [%s], "aspas": [%s]}`, cmp.Or(c.roas, exactROA), cmp.Or(c.aspas, wholeASPA))
	refs, err := refdata.Load(refdata.Files{
		Watch: []string{testenv.File(t, "watch", cmp.Or(c.watch, oneRule))}, RPKI: []string{testenv.File(t, "rpki", export)},
		Relationships: testenv.File(t, "as-rel", cmp.Or(c.relationships, "98|99|0")),
	})
	if err != nil {
		t.Fatal(err)
	}
	s := newSurvey(refs)
	for text := range strings.SplitSeq(cmp.Or(c.routes, twoRoutes), "; ") {
		prefix, hops, _ := strings.Cut(text, " ")
		route := bgp.Route{Prefix: netip.MustParsePrefix(prefix)}
		if route.Path, err = bgp.ParsePath(hops); err != nil || s.add([]bgp.Route{route}) != nil {
			t.Fatal(err)
		}
	}
	return s.report(now)
}

func TestFindings(t *testing.T) {
	const loose = `{"asn": 1, "prefix": "20.0.0.0/23", "maxLength": 24}`
	const lowHalf, highHalf = "; 20.0.0.0/24 9 2 1; 20.0.0.0/24 9 3 1", "; 20.0.1.0/24 9 2 1; 20.0.1.0/24 9 3 1"
	expiring := func(days int) string {
		return fmt.Sprintf(`{"asn": 1, "prefix": "20.0.0.0/23", "expires": %d}`, now.AddDate(0, 0, days).Unix())
	}
	for c, want := range map[auditCase]string{
		{}:                            "",
		{roas: " "}:                   "no-roa 20.0.0.0/23 [20.0.0.0/23 AS1] []",
		{routes: twoRoutes + lowHalf}: "invalid 20.0.0.0/24 [20.0.0.0/24 AS1] []",
		{routes: twoRoutes + "; 20.0.0.0/24 9 666"}:                                "",
		{watch: "20.0.0.0/23 1 64512"}:                                             "invalid 20.0.0.0/23 [20.0.0.0/23 AS64512] []",
		{roas: loose, routes: twoRoutes + lowHalf}:                                 "loose-max-length 20.0.0.0/23 [20.0.0.0/23 AS1 20.0.0.0/24 AS1] []",
		{roas: loose, routes: twoRoutes + lowHalf + highHalf}:                      "",
		{roas: expiring(13)}:                                                       "expiring 20.0.0.0/23 [] []",
		{roas: expiring(15)}:                                                       "",
		{aspas: " "}:                                                               "no-aspa AS1 [] [AS2 AS3]",
		{aspas: `{"customer": 1, "providers": [2, 7]}`}:                            "missing-provider AS1 [] [AS2 AS3 AS7]",
		{routes: twoRoutes + "; 30.0.0.0/8 9 4 1 5"}:                               "missing-provider AS1 [] [AS2 AS3 AS4]",
		{routes: twoRoutes + "; 20.0.0.0/23 4 1"}:                                  "",
		{routes: twoRoutes + "; 20.0.0.0/23 9 2 1 4 1"}:                            "",
		{routes: twoRoutes + "; 20.0.0.0/23 9 4 1", relationships: "1|4|0"}:        "",
		{routes: "20.0.0.0/23 9 2 1; 20.0.0.0/23 9 4 1", relationships: "1|4|0"}:   "single-upstream 20.0.0.0/23 [] []",
		{watch: "20.0.0.0/23: {asn: 1}\n21.0.0.0/8: {neverAnnounce: true}"}:        "no-roa 21.0.0.0/8 [21.0.0.0/8 AS0] []",
		{watch: "20.0.0.0/23: {asn: 1, excludeMonitors: rpki-monitor}", roas: " "}: "",
		{roas: `{"asn": 1, "prefix": "20.0.0.0/16", "maxLength": 24}`, routes: twoRoutes + "; 20.0.9.0/24 9 2 1"}: "loose-max-length 20.0.0.0/16 [20.0.0.0/23 AS1 20.0.9.0/24 AS1] []",
	} {
		var got []string
		for _, f := range c.audit(t).Findings {
			got = append(got, fmt.Sprintf("%s %s %v %v", f.Kind, f.subject(), f.ROAs, f.Providers))
		}
		if strings.Join(got, "; ") != want {
			t.Errorf("%+v:\ngot  %s\nwant %s", c, got, want)
		}
	}
}

func TestProposalWarnsOfWhatItBreaks(t *testing.T) {
	findings := auditCase{roas: " ", routes: twoRoutes + "; 20.0.1.0/24 9 2 1 5"}.audit(t).Findings
	if len(findings) != 1 || !strings.Contains(findings[0].Fix, "turns 20.0.1.0/24 from AS5 invalid") {
		t.Errorf("got %+v", findings)
	}
}
