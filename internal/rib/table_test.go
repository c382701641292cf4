package rib

import (
	"bytes"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/netip"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/rib/codec"
)

type mapIndex map[netip.Prefix]Row

func (m mapIndex) Get(p netip.Prefix) (Row, bool) { r, found := m[p]; return r, found }
func (m mapIndex) Insert(p netip.Prefix, r Row)   { m[p] = r }

type key struct {
	prefix netip.Prefix
	peer   bgp.Peer
	pathID bgp.Optional[uint32]
}

func contents(t *Table) map[key]string {
	all := map[key]string{}
	for r := range Row(t.Rows()) {
		for _, e := range t.Entries(r) {
			all[key{t.Prefix(r), t.Peer(t.PeerOf(e.Source())), t.PathIDOf(e.Source())}] = string(t.Values.Bytes(e.Value))
		}
	}
	return all
}

// churn makes n random changes, with values that seldom repeat, to a table and to a map.
func churn(t *Table, naive map[key]string, rng *rand.Rand, n int) {
	for range n {
		k := key{prefix: netip.PrefixFrom(netip.AddrFrom4([4]byte{10, byte(rng.IntN(8)), byte(rng.IntN(256))}), 24), peer: bgp.Peer{ASN: bgp.ASN(rng.IntN(6))}}
		if rng.IntN(8) == 0 {
			k.pathID = bgp.Some(rng.Uint32N(2))
		}
		peer := t.PeerID(k.peer)
		switch roll := rng.IntN(20000); {
		case roll == 0:
			t.DropPeer(peer)
			maps.DeleteFunc(naive, func(other key, _ string) bool { return other.peer == k.peer })
		case roll < 4000:
			t.Remove(t.Row(k.prefix), t.Source(peer, k.pathID))
			delete(naive, k)
		default:
			value := bytes.Repeat(fmt.Append(nil, rng.IntN(1<<rng.IntN(24))), 1+rng.IntN(5))
			t.Set(t.Row(k.prefix), t.Source(peer, k.pathID), value)
			naive[k] = string(value)
		}
	}
}

func TestChurnEqualsAMapAndPilesNothingUp(t *testing.T) {
	table, naive, rng := New(mapIndex{}), map[key]string{}, rand.New(rand.NewPCG(1, 1))
	churn(table, naive, rng, 100_000)
	chunks := len(table.Values.chunks) + len(table.arena.chunks)
	churn(table, naive, rng, 400_000)
	distinct := map[string]bool{}
	for _, value := range naive {
		distinct[value] = true
	}
	if !maps.Equal(contents(table), naive) || table.Len() != len(naive) || table.Values.Len() != len(distinct) {
		t.Errorf("%d routes and %d values, want %d and %d", table.Len(), table.Values.Len(), len(naive), len(distinct))
	}
	if later := len(table.Values.chunks) + len(table.arena.chunks); later > chunks+2 {
		t.Errorf("the memory grew from %d chunks to %d for a table of the same size", chunks, later)
	}
}

func TestValuesOfAnyLength(t *testing.T) {
	table := New(mapIndex{})
	row, values := table.Row(netip.MustParsePrefix("10.0.0.0/8")), [][]byte{}
	for i, length := range []int{1, 2 * chunkSize, 0, isLong - 1, isLong, isLong + 1, 3} {
		values = append(values, bytes.Repeat([]byte{byte(i + 1)}, length))
	}
	for i, value := range values {
		table.Set(row, table.Source(table.PeerID(bgp.Peer{ASN: bgp.ASN(i)}), bgp.Optional[uint32]{}), value)
	}
	for i, e := range table.Entries(row) {
		if !bytes.Equal(table.Values.Bytes(e.Value), values[i]) {
			t.Errorf("value %d has changed", i)
		}
	}
}

func TestASaveAndItsJournalRebuildTheTable(t *testing.T) {
	table, rebuilt, naive, rng := New(mapIndex{}), New(mapIndex{}), map[key]string{}, rand.New(rand.NewPCG(2, 2))
	table.KeepJournal()
	for round := range 4 {
		churn(table, naive, rng, 20_000)
		var w codec.Codec
		saver := table.NewSaver()
		saver.Sources(&w, round == 0)
		if round == 0 {
			saver.All(func(r Row) { saver.Row(&w, r) })
		} else {
			saver.Changed(func(r Row, sources []Source) { saver.Routes(&w, r, sources) })
		}
		c, loader := codec.NewReader(w.Take()), rebuilt.NewLoader(func([]byte) bool { return true })
		for loader.Sources(c); c.Len() > 0; {
			loader.Row(c)
		}
		if c.Err() != nil || !maps.Equal(contents(rebuilt), naive) || rebuilt.Values.Len() != table.Values.Len() {
			t.Fatalf("round %d: %d routes, want %d (%v)", round, rebuilt.Len(), len(naive), c.Err())
		}
	}
}

func TestARepeatedRouteAllocatesNothing(t *testing.T) {
	table := New(mapIndex{})
	row, source := table.Row(netip.MustParsePrefix("10.0.0.0/8")), table.Source(table.PeerID(bgp.Peer{}), bgp.Optional[uint32]{})
	a, b := []byte("one"), []byte("two")
	if n := testing.AllocsPerRun(100, func() { table.Set(row, source, a); table.Set(row, source, b) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}
