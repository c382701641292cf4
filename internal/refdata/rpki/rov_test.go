package rpki

import (
	"math/rand/v2"
	"net/netip"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// vectors returns the rows of a shared table of test vectors, of which there must be want.
func vectors(t *testing.T, name string, want int) (rows [][]string) {
	t.Helper()
	for line := range strings.Lines(string(must(os.ReadFile(testenv.Shared(t, "data/vectors/"+name))))) {
		rows = append(rows, strings.Split(strings.TrimRight(line, "\r\n"), "\t"))
	}
	if len(rows)-1 != want {
		t.Fatalf("%s has %d vectors, want %d", name, len(rows)-1, want)
	}
	return rows[1:]
}

// parseVRPs reads "10.0.0.0/8,24,1;...".
func parseVRPs(text string) (vrps []VRP) {
	for item := range strings.SplitSeq(text, ";") {
		f := strings.Split(item, ",")
		vrps = append(vrps, VRP{Prefix: netip.MustParsePrefix(f[0]), MaxLength: must(strconv.Atoi(f[1])), ASN: must(bgp.ParseASN(f[2]))})
	}
	return vrps
}

func TestOriginVectors(t *testing.T) {
	for _, v := range vectors(t, "rov.tsv", 16) {
		got := must(New(parseVRPs(v[3]), nil)).Validate(netip.MustParsePrefix(v[0]), bgp.MustParsePath(v[1]))
		if got.String() != v[2] {
			t.Errorf("%s from AS%s is %v, want %s", v[0], v[1], got, v[2])
		}
	}
}

func TestOriginRules(t *testing.T) {
	d := must(New(parseVRPs("10.0.0.0/8,16,1;10.1.0.0/16,16,0;11.0.0.0/8,32,0"), nil))
	for _, c := range []struct {
		name, prefix, path string
		want               Validity
	}{
		{"a final set has no origin", "10.0.0.0/8", "2 {1}", Invalid},
		{"an uncovered set", "12.0.0.0/8", "2 {1}", NotFound},
		{"an earlier set does not matter", "10.0.0.0/8", "{2,3} 1", Valid},
		{"AS 0 never matches", "11.0.0.0/8", "0", Invalid},
		{"AS 0 does not undo another VRP", "10.1.0.0/16", "1", Valid},
		{"too long", "10.0.0.0/17", "1", Invalid},
		{"shorter than every VRP", "10.0.0.0/7", "1", NotFound},
		{"the other family", "a00::/8", "1", NotFound},
		{"an empty path is the peer's", "10.0.0.0/8", "", Valid},
		{"so is a confederation's", "10.0.0.0/8", "(65001)", Valid},
	} {
		route := bgp.Route{Prefix: netip.MustParsePrefix(c.prefix), Peer: bgp.Peer{ASN: 1}, Attrs: bgp.Attrs{Path: bgp.MustParsePath(c.path)}}
		if got := d.ValidateRoute(&route); got != c.want {
			t.Errorf("%s: got %v, want %v", c.name, got, c.want)
		}
	}
}

func naiveValidate(vrps []VRP, prefix netip.Prefix, origin bgp.ASN) (validity Validity, covering []VRP) {
	for _, v := range vrps {
		if v.Prefix.Bits() > prefix.Bits() || !v.Prefix.Contains(prefix.Addr()) || slices.Contains(covering, v) {
			continue
		}
		covering = append(covering, v)
		if v.ASN == origin && origin != 0 && prefix.Bits() <= v.MaxLength {
			validity = Valid
		} else if validity == NotFound {
			validity = Invalid
		}
	}
	return validity, covering
}

// randomPrefix sets few bits, so that prefixes often nest.
func randomPrefix(random *rand.Rand) netip.Prefix {
	address := make([]byte, []int{4, 16}[random.IntN(2)])
	for range random.IntN(4) {
		address[random.IntN(len(address))] |= []byte{0x80, 0x40, 1}[random.IntN(3)]
	}
	addr, _ := netip.AddrFromSlice(address)
	return netip.PrefixFrom(addr, random.IntN(addr.BitLen()+1)).Masked()
}

func TestValidationEqualsNaive(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for size := range 150 {
		vrps := make([]VRP, size)
		for i := range vrps {
			p := randomPrefix(random)
			vrps[i] = VRP{Prefix: p, MaxLength: min(p.Bits()+random.IntN(20), p.Addr().BitLen()), ASN: bgp.ASN(random.IntN(4))}
		}
		d := must(New(vrps, nil))
		for range 100 {
			prefix, origin := randomPrefix(random), bgp.ASN(random.IntN(4))
			want, covering := naiveValidate(vrps, prefix, origin)
			got := d.Covering(prefix)
			stray := slices.ContainsFunc(got, func(v VRP) bool { return !slices.Contains(covering, v) })
			if validity := d.ValidateOrigin(prefix, origin); validity != want || len(got) != len(covering) || stray {
				t.Fatalf("%v from %v is %v under %v, want %v under %v", prefix, origin, validity, got, want, covering)
			}
		}
	}
}

func TestNilHoldsNothing(t *testing.T) {
	var d *Data
	prefix, path := netip.MustParsePrefix("10.0.0.0/8"), bgp.NewPath(1, 2)
	if d.Validate(prefix, path) != NotFound || d.Verify(path, Upstream).State != PathUnknown || d.Attests(1, 2) != NoAttestation ||
		len(d.Covering(prefix))+len(d.Sources())+len(d.TrustAnchors())+len(d.AnchorWarnings(nil))+d.VRPs()+d.ASPAs() != 0 {
		t.Error("nil data knows something")
	}
}

func TestJudgingDoesNotAllocate(t *testing.T) {
	d := must(New(parseVRPs("10.0.0.0/8,16,1"), parseASPAs("1:2")))
	prefix, path := netip.MustParsePrefix("10.0.0.0/9"), bgp.NewPath(3, 2, 1)
	if n := testing.AllocsPerRun(10, func() { d.Validate(prefix, path); d.Verify(path, Downstream) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
