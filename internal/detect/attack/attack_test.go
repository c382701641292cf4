package attack

import (
	"fmt"
	"net/netip"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect"
	"github.com/bgpscope/bgpscope/internal/refdata"
)

// learned returns an engine that has seen 12 peers behind 4 transits, and 600 networks that each buy from two of those.
func learned() *detect.Engine {
	e := detect.New(&refdata.Data{})
	e.State().Table.Learning = true
	for n := range 600 {
		for p := range 12 {
			peer := bgp.Peer{Addr: netip.AddrFrom4([4]byte{192, 0, 2, byte(p)}), ASN: bgp.ASN(500 + p)}
			hops := []bgp.ASN{peer.ASN, bgp.ASN(100 + p%4)}
			if own := p % 4; own != n%4 && own != (n+1)%4 {
				hops = append(hops, bgp.ASN(100+(n+p/4%2)%4), bgp.ASN(200+(n+p/4%2)%4))
			}
			for _, prefix := range []string{fmt.Sprintf("%d.%d.0.0/16", 20+n/200, n%200), fmt.Sprintf("2a01:%d::/32", n+1)} {
				e.Observe(step{time.Unix(1700000000, 0), netip.MustParsePrefix(prefix), peer, bgp.NewPath(append(hops, bgp.ASN(30000+n))...)}.event())
			}
		}
	}
	e.Commit(true)
	e.State().Table.Learning = false
	return e
}

func TestInvent(t *testing.T) {
	table := learned().State().Table
	w := NewWorld(table, nil, 1)
	attacks, kinds, attackers := w.Invent(5), map[string]bool{}, map[bgp.ASN]bool{}
	for _, a := range attacks {
		if attackers[a.Attacker] {
			t.Errorf("%v attacks twice", a.Attacker)
		}
		attackers[a.Attacker], kinds[fmt.Sprint(a.Kind, a.Routes[0].Prefix.Addr().Is6())] = true, true
		usual := w.pathsTo(w.networks[0][a.Attacker-30000])
		for _, r := range a.Routes {
			way, _ := pathOf(r.Peer, usual)
			if hops := r.Path.AppendHops(nil); !slices.Equal(hops[:slices.Index(hops, a.Attacker)+1], way.hops) {
				t.Fatalf("%s: %v is not how %v reaches %v", a.Kind, r.Path, r.Peer, a.Attacker)
			} else if len(slices.Compact(slices.Sorted(slices.Values(hops)))) != len(hops) {
				t.Fatalf("%s: %v has a loop", a.Kind, r.Path)
			}
			if a.Kind == Exact && r.Path.Len() >= r.Usual.Len() {
				t.Fatalf("%v wins against %v", r.Path, r.Usual)
			}
		}
	}
	for _, kind := range Kinds[:len(Kinds)-1] { // a large leak needs a larger table
		if !kinds[fmt.Sprint(kind, false)] || !kinds[fmt.Sprint(kind, true)] {
			t.Errorf("%s is missing from a family", kind)
		}
	}
	if !reflect.DeepEqual(attacks, NewWorld(table, nil, 1).Invent(5)) || reflect.DeepEqual(attacks, NewWorld(table, nil, 2).Invent(5)) {
		t.Error("the seed does not decide the attacks")
	}
}

func TestPlay(t *testing.T) {
	e := learned()
	attacks := NewWorld(e.State().Table, nil, 1).Invent(5)
	for i, o := range Play(e, attacks) {
		if a := attacks[i]; (a.Kind == Exact || a.Kind == MoreSpecific) && (o.Suspect != a.Attacker || len(o.Facts) == 0) {
			t.Errorf("%s by %v: %+v", a.Kind, a.Attacker, o)
		}
	}
}

func TestAnEmptyTable(t *testing.T) {
	if attacks := NewWorld(detect.New(&refdata.Data{}).State().Table, nil, 1).Invent(5); attacks != nil {
		t.Errorf("got %v", attacks)
	}
}
