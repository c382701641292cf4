package codec_test

import (
	"encoding/hex"
	"errors"
	"math"
	"net/netip"
	"reflect"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/rib/codec"
)

// record has a field of each kind.
type record struct {
	Number  int64
	A, B, C bool
	Text    string
	List    []uint32
	MED     bgp.Optional[uint32]
	Prefix  netip.Prefix
	Peer    bgp.Peer
	Path    bgp.Path
}

func (r *record) code(c *codec.Codec) {
	codec.Number(c, &r.Number)
	c.Flags(&r.A, &r.B, &r.C)
	codec.String(c, &r.Text)
	codec.List(c, &r.List, codec.Number)
	codec.Optional(c, &r.MED)
	codec.Prefix(c, &r.Prefix)
	codec.Peer(c, &r.Peer)
	codec.Path(c, &r.Path)
}

func (r *record) bytes() []byte {
	var c codec.Codec
	r.code(&c)
	return c.Take()
}

func sample() record {
	return record{
		300, true, false, true, "hi", []uint32{1, 128}, bgp.Some[uint32](0), netip.MustParsePrefix("192.0.2.0/24"),
		bgp.Peer{Addr: netip.MustParseAddr("2001:db8::1"), ASN: 64496}, bgp.NewPath(1, 2),
	}
}

// Databases hold these bytes, so the form may never change.
func TestTheFormIsFixed(t *testing.T) {
	const want = "ac02" + "05" + "026869" + "02018001" + "0100" + "04c000020018" +
		"1020010db8000000000000000000000001f0f703" + "0a02020000000100000002"
	r := sample()
	if got := hex.EncodeToString(r.bytes()); got != want {
		t.Errorf("got  %s\nwant %s", got, want)
	}
}

func drawAddr(t *rapid.T) netip.Addr {
	size := rapid.SampledFrom([]int{4, 16}).Draw(t, "size")
	addr, _ := netip.AddrFromSlice(rapid.SliceOfN(rapid.Byte(), size, size).Draw(t, "address"))
	return addr
}

func drawRecord(t *rapid.T) record {
	flag, addr := func() bool { return rapid.Bool().Draw(t, "flag") }, drawAddr(t)
	r := record{
		Number: rapid.Int64().Draw(t, "number"), A: flag(), B: flag(), C: flag(), Text: rapid.String().Draw(t, "text"),
		List:   append([]uint32(nil), rapid.SliceOf(rapid.Uint32()).Draw(t, "list")...),
		Prefix: netip.PrefixFrom(addr, rapid.IntRange(0, addr.BitLen()).Draw(t, "bits")).Masked(),
		Path:   bgp.NewPath(slices.Repeat([]bgp.ASN{math.MaxUint32}, rapid.IntRange(1, 300).Draw(t, "hops"))...),
	}
	if flag() {
		r.MED = bgp.Some(rapid.Uint32().Draw(t, "med"))
	}
	if flag() {
		r.Peer = bgp.Peer{Addr: drawAddr(t), ASN: bgp.ASN(rapid.Uint32().Draw(t, "asn"))}
	}
	return r
}

func TestWhatIsWrittenIsReadBack(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		want, got := drawRecord(t), sample() // reading must overwrite every field
		data := want.bytes()
		c := codec.NewReader(data)
		got.code(c)
		clear(data) // and keep no view of the input
		if c.Err() != nil || c.Len() != 0 || !reflect.DeepEqual(got, want) {
			t.Fatalf("got %+v, with %d bytes left and the error %v", got, c.Len(), c.Err())
		}
	})
}

func TestEveryCutIsNoticed(t *testing.T) {
	r := sample()
	data := r.bytes()
	for n := range data {
		c := codec.NewReader(data[:n])
		if new(record).code(c); !errors.Is(c.Err(), codec.ErrCorrupt) {
			t.Errorf("the first %d bytes gave %v", n, c.Err())
		}
	}
}

func TestDamageGivesAnErrorOrAValidRecord(t *testing.T) {
	testenv.Check(t, func(t *rapid.T) {
		r := drawRecord(t)
		data := r.bytes()
		data[rapid.IntRange(0, len(data)-1).Draw(t, "place")] = rapid.Byte().Draw(t, "byte")
		c := codec.NewReader(data)
		if r.code(c); c.Err() == nil && (!r.Prefix.IsValid() || r.Prefix != r.Prefix.Masked()) || len(r.List) > len(data) {
			t.Fatalf("read %+v", r)
		}
	})
}

func TestNonsenseIsRefused(t *testing.T) {
	list := func(c *codec.Codec) { codec.List(c, new([]uint32), codec.Number) }
	for name, test := range map[string]struct {
		hex  string
		read func(*codec.Codec)
	}{
		"a number of more than 64 bits": {"ffffffffffffffffff7f", func(c *codec.Codec) { c.Get() }},
		"a list longer than the input":  {"ffffffff7f00", list},
		"a list of negative length":     {"ffffffffffffffffff0100", list},
		"an address of three bytes":     {"03010203", func(c *codec.Codec) { codec.Addr(c, new(netip.Addr)) }},
		"an IPv4 prefix of 33 bits":     {"040a00000021", func(c *codec.Codec) { codec.Prefix(c, new(netip.Prefix)) }},
		"a path that lacks a hop":       {"06020200000001", func(c *codec.Codec) { codec.Path(c, new(bgp.Path)) }},
		"what the caller rejects":       {"", func(c *codec.Codec) { c.Require(false) }},
	} {
		data, _ := hex.DecodeString(test.hex + "07")
		c := codec.NewReader(data)
		if test.read(c); !errors.Is(c.Err(), codec.ErrCorrupt) || c.Get() != 0 || c.Require(true) {
			t.Errorf("%s: the reader goes on, with the error %v", name, c.Err())
		}
	}
}

func TestAFlagAddedAtTheEndReadsAsFalse(t *testing.T) {
	var w codec.Codec
	old, added := true, true
	w.Flags(&old)
	if codec.NewReader(w.Take()).Flags(&old, &added); !old || added {
		t.Errorf("got %v and %v", old, added)
	}
}

func TestAWriterReusesItsBuffer(t *testing.T) {
	var c codec.Codec
	r := sample()
	if allocations := testing.AllocsPerRun(10, func() { codec.Prefix(&c, &r.Prefix); codec.Path(&c, &r.Path); c.Take() }); allocations != 0 || c.Len() != 0 {
		t.Errorf("%v allocations, and %d bytes left after Take", allocations, c.Len())
	}
}
