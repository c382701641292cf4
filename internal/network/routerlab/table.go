package routerlab

import (
	"errors"
	"io"
	"net/netip"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/ingest/routertable"
	"github.com/bgpscope/bgpscope/mrt"
)

// BestRoutes reads a table that a router has printed, which must be understood whole.
func BestRoutes(t *testing.T, printed string) map[netip.Prefix]bgp.Route {
	t.Helper()
	format := routertable.Recognize([]byte(printed[:min(len(printed), routertable.HeadLen)]))
	if format == nil {
		t.Fatalf("this is not taken for a table:\n%s", printed)
	}
	reader, best := format.NewReader(strings.NewReader(printed), nil), map[netip.Prefix]bgp.Route{}
	defer reader.Close()
	for batch := new(mrt.Batch); !errors.Is(reader.ReadBatch(batch), io.EOF); {
		if len(batch.Damage) > 0 {
			t.Fatalf("%v in\n%s", batch.Damage[0], printed)
		}
		for i := range batch.Events {
			if e := &batch.Events[i]; e.Best {
				route := e.Route()
				best[e.Prefix] = route.Clone()
			}
		}
	}
	return best
}
