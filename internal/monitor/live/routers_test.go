package live

import (
	"net"
	"net/netip"
	"regexp"
	"strings"
	"testing"
	"time"

	gobgp "github.com/osrg/gobgp/v3/pkg/packet/bgp"
	gobmp "github.com/osrg/gobgp/v3/pkg/packet/bmp"

	"github.com/bgpscope/bgpscope/internal/ingest/bmp"
)

var loopback = netip.MustParseAddr("127.0.0.1")

func (w *world) connectRouter() net.Conn {
	w.await(1, "listening for BMP on 127.0.0.1:")
	conn, err := net.Dial("tcp", regexp.MustCompile(`BMP on (\S+)`).FindStringSubmatch(w.read())[1])
	must(w.t, err)
	w.t.Cleanup(func() { conn.Close() })
	return conn
}

func (w *world) sendBMP(conn net.Conn, update *gobgp.BGPMessage) {
	wire, err := gobmp.NewBMPRouteMonitoring(*gobmp.NewBMPPeerHeader(0, 0, 0, "192.0.2.1", 64501, "192.0.2.1", 1), update).Serialize()
	must(w.t, err)
	_, err = conn.Write(wire)
	must(w.t, err)
}

func TestAHijackThatOurOwnRouterHears(t *testing.T) {
	w := newWorld(t, youtube)
	w.options.URL, w.options.BMP = nil, &bmp.Settings{}
	p := quickPace
	p.outage = 50 * time.Millisecond
	w.start(p)
	w.await(1, "no router is connected")
	if strings.Contains(w.read(), "heartbeat") {
		t.Error("the heartbeat was called with no router")
	}
	conn, prefixes := w.connectRouter(), []*gobgp.IPAddrPrefix{gobgp.NewIPAddrPrefix(24, "208.65.153.0")}
	path := gobgp.NewPathAttributeAsPath([]gobgp.AsPathParamInterface{gobgp.NewAs4PathParam(2, []uint32{64501, 3491, 17557})})
	w.sendBMP(conn, gobgp.NewBGPUpdateMessage(nil, []gobgp.PathAttributeInterface{gobgp.NewPathAttributeOrigin(0), path}, prefixes))
	w.await(1, "shown: AS17557 open")
	w.await(1, "heartbeat")
	w.sendBMP(conn, gobgp.NewBGPUpdateMessage(prefixes, nil, nil))
	w.await(1, "shown: AS17557 ended")
}

func TestOnlyListedRoutersAreHeard(t *testing.T) {
	w := newWorld(t, youtube)
	w.options.URL, w.options.BMP = nil, &bmp.Settings{Address: loopback, Routers: []netip.Addr{loopback.Next()}}
	p := quickPace
	p.outage = 50 * time.Millisecond
	w.start(p)
	w.connectRouter()
	w.await(1, "BMP from 127.0.0.1: it is not listed under routers")
	w.await(1, "there is no connection from 127.0.0.2")
}

func TestBMPBeyondLoopbackNeedsTheRouters(t *testing.T) {
	w := newWorld(t, youtube)
	w.options.BMP = &bmp.Settings{Address: netip.IPv4Unspecified()}
	if err := run(t.Context(), w.options, quickPace); err == nil || !strings.Contains(err.Error(), "list the routers' addresses") {
		t.Errorf("got %v", err)
	}
}
