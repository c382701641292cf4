package bgp

import (
	"encoding/json"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

func TestParseASN(t *testing.T) {
	for text, want := range map[string]ASN{"13335": 13335, "AS13335": 13335, " as13335 ": 13335, "AS 7": 7, "1.10": 65546, "4294967295": 4294967295} {
		if got, err := ParseASN(text); got != want || err != nil {
			t.Errorf("ParseASN(%q) = %d, %v; want %d", text, got, err, want)
		}
	}
	for _, text := range []string{"", "AS", "-1", "4294967296", "1.65536", "1.2.3", "0x10", "1e3"} {
		if got, err := ParseASN(text); err == nil {
			t.Errorf("ParseASN(%q) = %d, want an error", text, got)
		}
	}
}

func TestASNRanges(t *testing.T) {
	for asn, want := range map[ASN][2]bool{
		0: {}, 1: {false, true}, ASTrans: {}, 64495: {false, true}, 64496: {}, 64512: {true}, 65534: {true},
		65535: {}, 131071: {}, 131072: {false, true}, 4200000000: {true}, 4294967295: {},
	} {
		if got := [2]bool{asn.IsPrivate(), asn.IsPublic()}; got != want {
			t.Errorf("%v: private and public are %v, want %v", asn, got, want)
		}
	}
}

func TestParsePrefix(t *testing.T) {
	for text, want := range map[string]string{
		"138.16.68/22": "138.16.68.0/22", "10/8": "10.0.0.0/8", "192.0.2.7": "192.0.2.7/32",
		"192.0.2.7/24": "192.0.2.0/24", "2001:DB8::/32": "2001:db8::/32", "::1": "::1/128",
	} {
		if got, err := ParsePrefix(text); got.String() != want || err != nil {
			t.Errorf("ParsePrefix(%q) = %v, %v; want %s", text, got, err, want)
		}
	}
	for _, text := range []string{"", "10", "10.1", "/8", "10.0.0.0/33", "fe80::1%eth0", "example.net"} {
		if got, err := ParsePrefix(text); err == nil {
			t.Errorf("ParsePrefix(%q) = %v, want an error", text, got)
		}
	}
}

func TestPathProperties(t *testing.T) {
	for _, c := range []struct {
		text             string
		length           int
		neighbor, origin ASN
		hops             []ASN
	}{
		{"", 0, 0, 0, nil},
		{"1 2 2 3", 4, 1, 3, []ASN{1, 2, 3}},
		{"(1 2) [3,4] 5 6 {8,7}", 3, 5, 0, []ASN{5, 6}},
		{"{1,2} 3", 2, 0, 3, nil},
		{"(1 2)", 0, 0, 0, nil},
	} {
		p := MustParsePath(c.text)
		neighbor, _ := p.Neighbor()
		origin, _ := p.Origin()
		if p.String() != c.text || p.Len() != c.length || neighbor != c.neighbor || origin != c.origin || !slices.Equal(p.AppendHops(nil), c.hops) {
			t.Errorf("%q: got %q, length %d, neighbour %v, origin %v, hops %v", c.text, p, p.Len(), neighbor, origin, p.AppendHops(nil))
		}
	}
}

func TestPrepend(t *testing.T) {
	member := MustParsePath("{7}").Prepend(ConfedSequence, 64801).Prepend(ConfedSequence, 64802)
	if got := member.String(); got != "(64802 64801) {7}" {
		t.Errorf("inside the confederation: %s", got)
	}
	if got := member.WithoutConfed().Prepend(Sequence, 300).String(); got != "300 {7}" {
		t.Errorf("outside the confederation: %s", got)
	}
	testenv.Check(t, func(t *rapid.T) {
		asns := rapid.SliceOfN(rapid.Map(rapid.Uint32(), func(n uint32) ASN { return ASN(n) }), 0, 600)
		head, tail := asns.Draw(t, "head"), asns.Draw(t, "tail")
		got, want := NewPath(tail...).Prepend(Sequence, head...), NewPath(append(head, tail...)...)
		if _, err := PathFromWire(got.Wire()); err != nil || got.String() != want.String() {
			t.Fatalf("got %v (%v), want %v", got, err, want)
		}
	})
}

func TestMalformedPaths(t *testing.T) {
	for _, wire := range [][]byte{{2}, {2, 1, 0, 0, 1}, {0, 0}, {5, 1, 0, 0, 0, 1}} {
		if _, err := PathFromWire(wire); err == nil {
			t.Errorf("PathFromWire(%v) succeeded", wire)
		}
	}
	for _, text := range []string{"1 {2", "1 x", "1 2}"} {
		if _, err := ParsePath(text); err == nil {
			t.Errorf("ParsePath(%q) succeeded", text)
		}
	}
}

func FuzzParsePath(f *testing.F) {
	f.Add("(1 2) [3,4] 5 6 {8,7}")
	f.Fuzz(func(t *testing.T, text string) {
		if p, err := ParsePath(text); err == nil && MustParsePath(p.String()).String() != p.String() {
			t.Fatalf("%q does not survive printing", text)
		}
	})
}

func TestCommunities(t *testing.T) {
	for text, want := range map[string]string{"64500:100": "64500:100", "NO_EXPORT": "no-export", "65535:65283": "local-AS", "blackhole": "65535:666", "GRACEFUL_SHUTDOWN": "65535:0", "llgr-stale": "65535:6", "NOPEER": "65535:65284", "standby-pe": "65535:9"} {
		if got, err := ParseCommunity(text); got.String() != want || err != nil {
			t.Errorf("ParseCommunity(%q) = %v, %v; want %s", text, got, err, want)
		}
	}
	if got, err := ParseLargeCommunity("400000:1:2"); got.String() != "400000:1:2" || err != nil {
		t.Errorf("ParseLargeCommunity = %v, %v", got, err)
	}
	for _, text := range []string{"65536:1", "1", "1:2:3:4"} {
		_, errStandard := ParseCommunity(text)
		if _, errLarge := ParseLargeCommunity(text); errStandard == nil || errLarge == nil {
			t.Errorf("%q passes for a community", text)
		}
	}
	for c, want := range map[ExtendedCommunity]string{
		0x0002fbf400000001: "rt:64500:1", 0x0103c00002010001: "soo:192.0.2.1:1", 0x020200061a800005: "rt:400000:5", 0x4300000000000002: "0x4300000000000002",
	} {
		if c.String() != want {
			t.Errorf("%#x prints as %s, want %s", uint64(c), c, want)
		}
	}
}

func TestOptionalInJSON(t *testing.T) {
	type row struct {
		Zero   Optional[uint32] `json:"zero,omitzero"`
		Absent Optional[ASN]    `json:"absent,omitzero"`
	}
	text, _ := json.Marshal(row{Zero: Some[uint32](0)})
	var back row
	if err := json.Unmarshal(text, &back); string(text) != `{"zero":0}` || err != nil || back.Zero.IsZero() || !back.Absent.IsZero() {
		t.Errorf("%s reads back as %+v, %v", text, back, err)
	}
}

func TestCloneSharesNothing(t *testing.T) {
	wire := []byte{2, 1, 0, 0, 0, 1}
	path, _ := PathFromWire(wire)
	route := Route{Attrs: Attrs{Path: path, Communities: []Community{1}}}
	clone := route.Clone()
	wire[5], route.Communities[0] = 2, 2
	if clone.Path.String() != "1" || !clone.HasCommunity(1) {
		t.Errorf("the clone changed with its source: %+v", clone)
	}
}
