package rpki

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
)

// parseASPAs reads "1:2,3;4:0".
func parseASPAs(text string) (aspas []ASPA) {
	for _, item := range strings.FieldsFunc(text, func(r rune) bool { return r == ';' }) {
		customer, providers, _ := strings.Cut(item, ":")
		a := ASPA{Customer: must(bgp.ParseASN(customer))}
		for p := range strings.SplitSeq(providers, ",") {
			a.Providers = append(a.Providers, must(bgp.ParseASN(p)))
		}
		aspas = append(aspas, a)
	}
	return aspas
}

func TestPathVectors(t *testing.T) {
	for _, v := range vectors(t, "aspa.tsv", 85) {
		direction := map[string]Direction{"upstream": Upstream, "downstream": Downstream}[v[1]]
		if got := must(New(nil, parseASPAs(v[4]))).Verify(bgp.MustParsePath(v[2]), direction); got.State.String() != v[3] {
			t.Errorf("%s: got %v, want %s", v[0], got.State, v[3])
		}
	}
}

func TestWhoIsAtFault(t *testing.T) {
	d := must(New(nil, parseASPAs("10:20;20:0;30:40;40:0;50:0;60:70,8")))
	for _, c := range []struct {
		path      string
		direction Direction
		want      Verification
	}{
		{"40 30 30 20 10", Downstream, Verification{PathInvalid, Leak, []Hop{{20, 30}, {40, 30}}, []bgp.ASN{30}, 30}},
		{"50 70 60 8 20", Downstream, Verification{PathInvalid, Leak, []Hop{{20, 8}, {50, 70}}, []bgp.ASN{70, 60, 8}, 60}},
		{"9 8 10", Upstream, Verification{PathInvalid, Leak, []Hop{{10, 8}}, []bgp.ASN{9, 8}, 8}},
		{"9 10", Downstream, Verification{State: PathValid}},
		{"20 {10}", Downstream, Verification{State: PathInvalid, Failure: HasSet}},
		{"", Upstream, Verification{State: PathInvalid, Failure: EmptyPath}},
	} {
		if got := d.Verify(bgp.MustParsePath(c.path), c.direction); fmt.Sprint(got) != fmt.Sprint(c.want) {
			t.Errorf("%q %v: got %v, want %v", c.path, c.direction, got, c.want)
		}
	}
}

// naiveVerify tries every place for the top of the path, instead of measuring ramps.
func naiveVerify(d *Data, hops []bgp.ASN, direction Direction) PathState {
	valleyFree := func(climbs func(customer, provider bgp.ASN) bool) bool {
		for top := range hops {
			ok := direction == Downstream || top == 0
			for i := range len(hops) - 1 {
				ok = ok && (i < top && (i == top-1 || climbs(hops[i], hops[i+1])) || i >= top && climbs(hops[i+1], hops[i]))
			}
			if ok {
				return true
			}
		}
		return false
	}
	switch {
	case valleyFree(func(c, p bgp.ASN) bool { return d.Attests(c, p) == Provider }):
		return PathValid
	case valleyFree(func(c, p bgp.ASN) bool { return d.Attests(c, p) != NotProvider }):
		return PathUnknown
	}
	return PathInvalid
}

func TestVerificationEqualsNaive(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	asn := func() bgp.ASN { return bgp.ASN(1 + random.IntN(7)) }
	for range 5000 {
		aspas := make([]ASPA, random.IntN(9))
		for i := range aspas {
			aspas[i] = ASPA{asn(), []bgp.ASN{asn(), asn(), asn()}}
		}
		hops := slices.Compact([]bgp.ASN{asn(), asn(), asn(), asn(), asn(), asn()}[random.IntN(6):])
		d, direction := must(New(nil, aspas)), Direction(random.IntN(2))
		got, want := d.VerifyHops(hops, direction), naiveVerify(d, hops, direction)
		if got.State != want || want == PathInvalid && !slices.Contains(got.Suspects, got.Culprit) {
			t.Fatalf("%v %v under %v: got %v, want %v", hops, direction, aspas, got, want)
		}
	}
}
