package mrt_test

import (
	"bytes"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/mrt"
)

// describe prints all that an event holds.
func describe(e *mrt.Event, a *bgp.Attrs) string {
	return fmt.Sprintln(e.Kind, e.Time, e.Peer, e.RouterID.IsValid() && !e.RouterID.IsUnspecified(), e.Prefix, e.PathID, e.Multicast, e.Local, e.OldState, e.NewState, *a)
}

func describeAll(data []byte) (events []string, damage []*mrt.Damage) {
	damage, _ = each(reader(data), func(e *mrt.Event) {
		if e.Kind != mrt.PeerTable {
			events = append(events, describe(e, e.Attrs()))
		}
	})
	return events, damage
}

func rewrite(data []byte) ([]byte, error) {
	var out bytes.Buffer
	var failure error
	w := mrt.NewWriter(&out)
	_, _ = each(reader(data), func(e *mrt.Event) {
		if err := w.Write(e); err != nil {
			failure = err
		}
	})
	if failure != nil {
		return nil, failure
	}
	err := w.Flush()
	return out.Bytes(), err
}

func TestRewritingKeepsEveryEvent(t *testing.T) {
	for _, c := range fieldCases {
		written, err := rewrite(c.data)
		must(t, err)
		want, _ := describeAll(c.data)
		got, damage := describeAll(written)
		if diff := cmp.Diff(want, got); diff != "" || damage != nil {
			t.Errorf("%s: %v\n%s", c.name, damage, diff)
		}
	}
}

func convert[T ~uint32 | ~uint64](t *rapid.T, label string, most int) (list []T) {
	for _, n := range rapid.SliceOfN(rapid.Uint32(), 0, most).Draw(t, label) {
		list = append(list, T(n))
	}
	return list
}

func maybe[T ~uint32](t *rapid.T, label string) bgp.Optional[T] {
	if list := convert[T](t, label, 1); list != nil {
		return bgp.Some(list[0])
	}
	return bgp.Optional[T]{}
}

func oneOf[T any](t *rapid.T, label string, choices ...T) T {
	return rapid.SampledFrom(choices).Draw(t, label)
}

var addrV4, addrV6 = netip.MustParseAddr("192.0.2.255"), netip.MustParseAddr("2001:db8::ff")

func drawAttrs(t *rapid.T) bgp.Attrs {
	return bgp.Attrs{
		Path:      bgp.NewPath(convert[bgp.ASN](t, "path", 300)...).Append(bgp.Set, convert[bgp.ASN](t, "set", 2)...),
		Origin:    oneOf(t, "origin", bgp.OriginAbsent, bgp.OriginIGP, bgp.OriginEGP, bgp.OriginIncomplete),
		NextHop:   oneOf(t, "hop", netip.Addr{}, addrV4, addrV6),
		LocalPref: maybe[uint32](t, "pref"), MED: maybe[uint32](t, "med"), OTC: maybe[bgp.ASN](t, "otc"),
		AtomicAggregate:     oneOf(t, "atomic", false, true),
		Aggregator:          oneOf(t, "aggregator", bgp.Aggregator{}, bgp.Aggregator{ASN: 400000, Addr: addrV4}),
		Communities:         convert[bgp.Community](t, "communities", 80),
		ExtendedCommunities: convert[bgp.ExtendedCommunity](t, "extended", 2),
		LargeCommunities:    oneOf(t, "large", nil, []bgp.LargeCommunity{{Global: 1, Local1: 2, Local2: 3}}),
		OriginatorID:        oneOf(t, "originator", netip.Addr{}, addrV4),
		ClusterList:         oneOf(t, "clusters", nil, []netip.Addr{addrV4, addrV4.Prev()}),
		Unknown:             oneOf(t, "unknown", nil, attribute(200, u32(1))),
	}
}

func drawEvent(t *rapid.T, attrs bgp.Attrs) (*mrt.Event, string) {
	e := &mrt.Event{
		Kind: oneOf(t, "kind", mrt.RIB, mrt.Announce, mrt.Withdraw, mrt.StateChange),
		Time: time.Unix(testTime, 0).UTC(),
		Peer: bgp.Peer{Addr: oneOf(t, "peer", addrV4, addrV6), ASN: 400000},
	}
	if e.Kind == mrt.StateChange {
		e.OldState, e.NewState = mrt.Established, mrt.Idle
		return e, describe(e, new(bgp.Attrs))
	}
	address := oneOf(t, "address", addrV4, addrV6)
	e.Prefix, _ = address.Prefix(rapid.IntRange(0, address.BitLen()).Draw(t, "bits"))
	e.PathID, e.Multicast = maybe[uint32](t, "id"), oneOf(t, "multicast", false, true)
	if e.Kind != mrt.RIB {
		e.Time, e.Local = e.Time.Add(oneOf(t, "micros", 0, time.Microsecond)), oneOf(t, "local", false, true)
	}
	if e.Kind == mrt.Withdraw {
		return e, describe(e, new(bgp.Attrs))
	}
	e.SetAttrs(&attrs)
	return e, describe(e, &attrs)
}

func TestEventsMadeByHandReadBack(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		var out bytes.Buffer
		var want []string
		w, attrs := mrt.NewWriter(&out), []bgp.Attrs{drawAttrs(t), drawAttrs(t)}
		for range 20 {
			e, text := drawEvent(t, oneOf(t, "attrs", attrs...))
			if want = append(want, text); w.Write(e) != nil {
				t.Fatal("cannot write", text)
			}
		}
		err := w.Flush()
		if got, damage := describeAll(out.Bytes()); !slices.Equal(got, want) || damage != nil || err != nil {
			t.Fatal(cmp.Diff(want, got), damage, err)
		}
	})
}

func TestWriterSplitsWhatOneRecordCannotHold(t *testing.T) {
	for _, kind := range []mrt.Kind{mrt.RIB, mrt.Announce, mrt.Withdraw} {
		const routes = 70000
		var out bytes.Buffer
		w := mrt.NewWriter(&out)
		for id := range uint32(routes) {
			must(t, w.Write(&mrt.Event{
				Kind: kind, Time: time.Unix(testTime, 0), Peer: bgp.Peer{Addr: addrV4}, Prefix: netip.PrefixFrom(addrV6, 128), PathID: bgp.Some(id),
			}))
		}
		must(t, w.Flush())
		if got, damage := text(t, reader(out.Bytes())); strings.Count(got, "\n") != routes || damage != nil {
			t.Errorf("%s: %d routes read back, and %v", kind, strings.Count(got, "\n"), damage)
		}
	}
}

func TestWriterRefusesWhatMRTCannotHold(t *testing.T) {
	now, peer, prefix := time.Unix(testTime, 0), bgp.Peer{Addr: addrV4}, netip.PrefixFrom(addrV4, 32)
	huge := &mrt.Event{Kind: mrt.Announce, Time: now, Peer: peer, Prefix: prefix}
	huge.SetAttrs(&bgp.Attrs{Communities: make([]bgp.Community, 20000)})
	for want, e := range map[string]*mrt.Event{
		"kind":      {Time: now},
		"time":      {Kind: mrt.RIB, Peer: peer, Prefix: prefix},
		"no peer":   {Kind: mrt.RIB, Time: now, Prefix: prefix},
		"no prefix": {Kind: mrt.Withdraw, Time: now, Peer: peer},
		"too long":  huge,
	} {
		if err := mrt.NewWriter(new(bytes.Buffer)).Write(e); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
