package attr

import (
	"bytes"
	"encoding/hex"
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"

	gobgp "github.com/osrg/gobgp/v3/pkg/packet/bgp"
	"pgregory.net/rapid"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

func unhex(s string) []byte {
	b, err := hex.DecodeString(strings.ReplaceAll(s, " ", ""))
	if err != nil {
		panic(err)
	}
	return b
}

func TestParserBringsEveryShapeToNormalForm(t *testing.T) {
	const rest = "|INCOMPLETE|255.255.255.255|0|0||NAG|"
	for _, c := range []struct {
		name, wire string
		twoByte    bool
		want       string
		quirks     Quirks
	}{
		{"usual", "400101 00  40020a 0202 00000002 00000001  400304 c0000201  800404 00000005  c00808 00020003 ffffff01", false,
			"2 1|IGP|192.0.2.1|0|5|2:3 no-export|NAG||", Quirks{}},
		{"long header", "5002 0006 0201 00000007", false, "7" + rest + "|", Quirks{}},
		{"two-byte path", "400206 0202 0002 0001", true, "2 1" + rest + "|", Quirks{}},
		{"AS4_PATH ends the path", "400208 0203 0003 5ba0 0001  c0110a 0202 00010000 00000001", true, "3 65536 1" + rest + "|", Quirks{}},
		{"AS4_PATH longer than the path", "400204 0201 5ba0  c0110a 0202 00010000 00000001", true, "23456" + rest + "|", Quirks{}},
		{"AS4_PATH malformed", "400204 0201 5ba0  c01103 020100", true, "23456" + rest + "|", Quirks{Discarded: true}},
		{"AS4_AGGREGATOR", "c00706 5ba0 c0000209  c01208 00010000 c0000209", true, rest + "65536 192.0.2.9|", Quirks{}},
		{"aggregated after AS4_PATH", "400204 0201 5ba0  c00706 0005 c0000209  c01106 0201 00010000  c01208 00010000 c0000209", true,
			"23456" + rest + "5 192.0.2.9|", Quirks{}},
		{"narrow path in a wide record", "400206 0202 0002 0001", false, "2 1" + rest + "|", Quirks{OtherWidth: true}},
		{"the first repeat wins", "400101 01  400101 00", false, "|EGP|255.255.255.255|0|0||NAG||", Quirks{Repeated: true}},
		{"impossible length", "800403 000005", false, rest + "|", Quirks{Discarded: true}},
		{"full MP_REACH in an entry", "800e1a 0002 01 10 20010db8000000000000000000000001 00 20 20010db8", false,
			"|INCOMPLETE|2001:db8::1|0|0||NAG||", Quirks{}},
	} {
		var p Parser
		if err := p.Parse(unhex(c.wire), c.twoByte); err != nil {
			t.Errorf("%s: %v", c.name, err)
			continue
		}
		block := p.Block(p.EntryNextHop())
		if got := string(block.AppendText(nil)); got != c.want || p.Quirks != c.quirks || !new(Block).View(block.Wire) {
			t.Errorf("%s: got %q with %+v, want %q", c.name, got, p.Quirks, c.want)
		}
	}
}

func TestUnusableAttributes(t *testing.T) {
	for wire, want := range map[string]error{"400105 00": ErrOverrun, "40": ErrOverrun, "400203 020100": ErrPath, "400206 0901 00000001": ErrPath} {
		if err := new(Parser).Parse(unhex(wire), false); !errors.Is(err, want) || new(Block).View(unhex(wire)) {
			t.Errorf("%s: got %v, want %v", wire, err, want)
		}
	}
}

func TestReach(t *testing.T) {
	for wire, want := range map[string]string{
		"0001 01 04 c0000201 00 080a":        "1 1 c0000201 080a true",
		"0001 02 04 c0000201 01 04abcd 080a": "1 2 c0000201 080a true", // an SNPA of four half-bytes
		"0001 01 04 c0000201 09 080a":        "1 1 c0000201 080a true", // a count that cannot be true
		"0001 01 04 c0000201":                "0 0   false",
		"0001":                               "0 0   false",
	} {
		r, ok := ParseReach(unhex(wire))
		if got := fmt.Sprintf("%d %d %x %x %v", r.Family, r.SAFI, r.NextHop, r.Prefixes, ok); got != want {
			t.Errorf("%s: got %q, want %q", wire, got, want)
		}
	}
}

func TestOrderAndHeadersDoNotChangeTheCanonicalForm(t *testing.T) {
	var a, b Block
	if !a.View(unhex("400101 00  400304 c0000201  800404 00000005")) || !b.View(unhex("b004 0004 00000005  400304 c0000201  400101 00")) {
		t.Fatal("not in normal form")
	}
	if got := b.AppendCanonical(nil); !bytes.Equal(got, a.Wire) {
		t.Errorf("got %x, want %x", got, a.Wire)
	}
}

func drawAttrs(t *rapid.T) bgp.Attrs {
	number := func() uint32 { return rapid.Uint32().Draw(t, "number") }
	a := bgp.Attrs{
		Origin:  bgp.OriginIGP + bgp.Origin(number()%3),
		Path:    bgp.NewPath(bgp.ASN(number()), 7).Append(bgp.Set, 8, 9),
		NextHop: netip.MustParseAddr(rapid.SampledFrom([]string{"192.0.2.1", "2001:db8::1"}).Draw(t, "hop")),
		MED:     bgp.Some(number()),
	}
	for range number() % 80 { // more than 63 need a long header
		a.Communities = append(a.Communities, bgp.Community(number()))
	}
	if rapid.Bool().Draw(t, "rare") {
		id := netip.MustParseAddr("192.0.2.9")
		a.LocalPref, a.OTC, a.AtomicAggregate = bgp.Some(number()), bgp.Some(bgp.ASN(number())), true
		a.Aggregator, a.OriginatorID, a.ClusterList = bgp.Aggregator{ASN: 5, Addr: id}, id, []netip.Addr{id, id.Next()}
		a.LargeCommunities = []bgp.LargeCommunity{{Global: 1, Local1: number(), Local2: 3}}
		a.ExtendedCommunities, a.Unknown = []bgp.ExtendedCommunity{0x0002000100000002}, unhex("c0ff02 abcd")
	}
	return a
}

func TestDecodeUndoesEncode(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		want, got := drawAttrs(t), drawAttrs(t) // whose old content must go
		_, block := Encode([]byte("earlier"), &want)
		if block.Decode(&got); fmt.Sprint(got) != fmt.Sprint(want) {
			t.Fatalf("got  %v\nwant %v", got, want)
		}
		if c := bgp.Community(1); block.HasCommunity(c) != slices.Contains(want.Communities, c) {
			t.Fatalf("HasCommunity is wrong for %v", want.Communities)
		}
	})
}

// GoBGP checks each attribute's flags and length.
func TestGoBGPReadsWhatEncodeWrites(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		attrs := drawAttrs(t)
		attrs.NextHop = netip.MustParseAddr("192.0.2.1") // only a RIB entry has the short MP_REACH_NLRI
		_, block := Encode(nil, &attrs)
		for a := range All(block.Wire) {
			wire := a.AppendTo(nil)
			theirs, _ := gobgp.GetPathAttribute(wire)
			if err := theirs.DecodeFromBytes(wire); err != nil {
				t.Fatalf("%x: %v", wire, err)
			}
			if med, ok := theirs.(*gobgp.PathAttributeMultiExitDisc); ok && med.Value != attrs.MED.Or(0) {
				t.Fatalf("GoBGP reads the MED %d", med.Value)
			}
		}
	})
}

func TestAListIsCutToWhatBGPCanCarry(t *testing.T) {
	var got bgp.Attrs
	_, block := Encode(nil, &bgp.Attrs{Communities: make([]bgp.Community, MaxLen)})
	if block.Decode(&got); len(got.Communities) != MaxLen/4 {
		t.Errorf("got %d communities", len(got.Communities))
	}
}

func FuzzParse(f *testing.F) {
	f.Add(unhex("400101 00  400208 0203 0003 5ba0 0001  c0110a 0202 00010000 00000001  400304 c0000201"), true)
	f.Add(unhex("800e05 04c0000201  c00708 00000005 c0000209"), false)
	f.Fuzz(func(t *testing.T, wire []byte, twoByte bool) {
		var p Parser
		if p.Parse(wire, twoByte) != nil {
			return
		}
		var viewed Block
		block := p.Block(p.EntryNextHop())
		if !viewed.View(block.Wire) || !bytes.Equal(viewed.AppendText(nil), block.AppendText(nil)) {
			t.Fatalf("%x is not in normal form", block.Wire)
		}
		block.Decode(new(bgp.Attrs))
	})
}
