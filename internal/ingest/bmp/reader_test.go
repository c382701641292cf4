package bmp

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	gobgp "github.com/osrg/gobgp/v3/pkg/packet/bgp"
	gobmp "github.com/osrg/gobgp/v3/pkg/packet/bmp"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/mrt"
)

func each(stream io.Reader, event func(*mrt.Event), damage func(*mrt.Damage)) {
	r := NewReader(stream)
	for b := new(mrt.Batch); r.ReadBatch(b) == nil; {
		for i := range b.Events {
			event(&b.Events[i])
		}
		for _, d := range b.Damage {
			damage(d)
		}
	}
}

func lines(stream []byte) (lines []string) {
	each(bytes.NewReader(stream), func(e *mrt.Event) {
		line := strings.Split(string(new(mrt.Formatter).Append(nil, e)), "|IGP")[0]
		lines = append(lines, strings.TrimSpace(fmt.Sprint(e.Collector, " ", e.VRF, " ", e.Best, " ", line)))
	}, func(d *mrt.Damage) { lines = append(lines, fmt.Sprint(d.Kind, " at ", d.Offset)) })
	return lines
}

// sample is written by GoBGP.
func sample(t testing.TB) (stream []byte) {
	addPath := &gobgp.MarshallingOption{AddPath: map[gobgp.RouteFamily]gobgp.BGPAddPathMode{gobgp.RF_IPv4_UC: gobgp.BGP_ADD_PATH_BOTH}}
	add := func(message *gobmp.BMPMessage) {
		wire, err := message.Serialize()
		if err != nil {
			t.Fatal(err)
		}
		stream = append(stream, wire...)
	}
	route := func(header *gobmp.BMPPeerHeader, options ...*gobgp.MarshallingOption) {
		prefix := gobgp.NewIPAddrPrefix(24, "198.51.100.0")
		prefix.SetPathLocalIdentifier(0x08010801) // would also read as two prefixes
		path := gobgp.NewPathAttributeAsPath([]gobgp.AsPathParamInterface{gobgp.NewAs4PathParam(2, []uint32{64500, 4200000000})})
		update, _ := gobgp.NewBGPUpdateMessage(nil, []gobgp.PathAttributeInterface{gobgp.NewPathAttributeOrigin(0), path}, []*gobgp.IPAddrPrefix{prefix}).Serialize(options...)
		message := gobmp.NewBMPRouteMonitoring(*header, nil)
		message.Body.(*gobmp.BMPRouteMonitoring).BGPUpdatePayload = update
		add(message)
	}
	header := func(typ, flags uint8, distinguisher uint64) *gobmp.BMPPeerHeader {
		return gobmp.NewBMPPeerHeader(typ, flags, distinguisher, "192.0.2.1", 64500, "192.0.2.9", 1700000000)
	}
	open := func(mode gobgp.BGPAddPathMode) *gobgp.BGPMessage {
		capability := gobgp.NewCapAddPath([]*gobgp.CapAddPathTuple{gobgp.NewCapAddPathTuple(gobgp.RF_IPv4_UC, mode)})
		return gobgp.NewBGPOpenMessage(1, 90, "192.0.2.9", []gobgp.OptionParameterInterface{gobgp.NewOptionParameterCapability([]gobgp.ParameterCapabilityInterface{capability})})
	}
	add(gobmp.NewBMPInitiation([]gobmp.BMPInfoTLVInterface{gobmp.NewBMPInfoTLVString(gobmp.BMP_INIT_TLV_TYPE_SYS_NAME, "edge")}))
	add(gobmp.NewBMPPeerUpNotification(*header(0, 0, 0), "192.0.2.2", 179, 1, open(gobgp.BGP_ADD_PATH_RECEIVE), open(gobgp.BGP_ADD_PATH_SEND)))
	route(header(0, 0, 0), addPath)
	route(header(0, gobmp.BMP_PEER_FLAG_POST_POLICY, 0), addPath)
	route(header(0, gobmp.BMP_PEER_FLAG_ADJ_RIB_TYP, 0))
	route(header(gobmp.BMP_PEER_TYPE_L3VPN, 0, 7<<32|8))
	route(header(gobmp.BMP_PEER_TYPE_LOCAL_RIB, 0, 0))
	add(gobmp.NewBMPPeerDownNotification(*header(0, 0, 0), gobmp.BMP_PEER_DOWN_REASON_REMOTE_NO_NOTIFICATION, nil, nil))
	return stream
}

func TestViewsStayApart(t *testing.T) {
	const at, route = "|1700000000.000000|A|", "|64500|198.51.100.0/24|"
	want := []string{
		"edge  false BGP4MP|1700000000|STATE|192.0.2.1|64500|5|6",
		"edge  false BGP4MP_ET_AP" + at + "192.0.2.1" + route + "134285313|64500 4200000000",
		"edge/post-policy  false BGP4MP_ET_AP" + at + "192.0.2.1" + route + "134285313|64500 4200000000",
		"edge  false BGP4MP_ET_LOCAL" + at + "192.0.2.1" + route + "64500 4200000000",
		"edge 7:8 false BGP4MP_ET" + at + "192.0.2.1" + route + "64500 4200000000",
		"edge/loc-rib  true BGP4MP_ET" + at + "192.0.2.9" + route + "64500 4200000000",
		"edge  false BGP4MP|1700000000|STATE|192.0.2.1|64500|6|1",
		"edge/post-policy  false BGP4MP|1700000000|STATE|192.0.2.1|64500|6|1",
	}
	if got := lines(sample(t)); !slices.Equal(got, want) {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
}

func TestDamageIsToldAfterWhatPrecedesIt(t *testing.T) {
	stream := sample(t)
	whole := lines(stream)
	for cut := 1; cut < len(stream); cut++ {
		got := lines(stream[:cut])
		if n := len(got); n > 0 && strings.HasPrefix(got[n-1], "cut-record") {
			got = got[:n-1]
		} else if _, valid := lengthOf(stream[cut:]); !valid {
			t.Fatalf("a cut at %d is not told: %q", cut, got)
		}
		if !slices.Equal(got, whole[:len(got)]) {
			t.Fatalf("cut at %d: %q", cut, got)
		}
	}
	if got := lines(append(stream, "not BMP"...)); got[len(got)-1] != fmt.Sprint("lost-framing at ", len(stream)) {
		t.Errorf("other data gives %q", got[len(got)-1])
	}
}

func TestRealRoutersEqualNetGauze(t *testing.T) {
	for _, name := range testenv.SharedGlob(t, "data/bmp/*.bmp") {
		stream, _ := os.ReadFile(name)
		table, _ := os.ReadFile(strings.TrimSuffix(name, "bmp") + "tsv")
		got, want := []string{"prefix\tpath\n"}, slices.Sorted(strings.Lines(string(table)))
		each(bytes.NewReader(stream), func(e *mrt.Event) {
			if e.HasRoute() {
				got = append(got, fmt.Sprintf("%s\t%s\n", e.Prefix, e.Path()))
			}
		}, func(d *mrt.Damage) { t.Errorf("%s: %v", name, d) })
		if slices.Sort(got); !slices.Equal(slices.Compact(got), slices.Compact(want)) {
			t.Errorf("%s: the routes differ", name)
		}
	}
}

func FuzzReader(f *testing.F) {
	f.Add(sample(f))
	f.Fuzz(func(t *testing.T, stream []byte) {
		if n := len(lines(stream)); n > len(stream) {
			t.Errorf("%d events from %d bytes", n, len(stream))
		}
	})
}
