package lpm_test

import (
	"fmt"
	"log"
	"net/netip"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/lpm"
	"github.com/bgpscope/bgpscope/mrt"
)

func ExampleRIB_Load() {
	rib := lpm.NewRIB()
	if err := rib.Load(mrt.ReadFile("../fixtures/youtube-2008/rib.20080224.1800.gz")); err != nil {
		log.Panic(err)
	}
	prefix, _ := rib.LongestMatch(netip.MustParsePrefix("208.65.153.238/32"))
	fmt.Println(prefix, "has", len(rib.AppendRoutes(nil, prefix)), "routes")
	// Output:
	// 208.65.152.0/22 has 14 routes
}

func TestOnlyAWholeDumpRemovesRoutesWhenLoaded(t *testing.T) {
	entry := func(prefix string) string {
		return "TABLE_DUMP2|1700000000|B|192.0.2.1|64496|" + prefix + "|64496|IGP|192.0.2.1|0|0||NAG||\n"
	}
	collectorCut := func(yield func(*mrt.Event, error) bool) { yield(nil, &mrt.Damage{Kind: mrt.CollectorCut}) }
	rib := lpm.NewRIB()
	for i, step := range []struct {
		dump   string
		routes int
		fails  bool
	}{
		{entry("10.1.0.0/16") + entry("10.2.0.0/16"), 2, false},
		{entry("10.1.0.0/16") + entry("10.2.0.0/99") + entry("10.3.0.0/16"), 3, true},
		{entry("10.1.0.0/16"), 1, false},
	} {
		err := rib.Load(mrt.ReadFile(testenv.File(t, "dump", step.dump)))
		if (err != nil) != step.fails || rib.Len() != step.routes {
			t.Errorf("dump %d left %d routes, with the error %v", i, rib.Len(), err)
		}
	}
	if err := rib.Load(collectorCut); err != nil {
		t.Errorf("a collector's cut gave %v", err)
	}
}
