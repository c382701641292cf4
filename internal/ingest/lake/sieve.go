package lake

import (
	"bytes"
	"encoding/binary"
	"net/netip"
	"slices"
	"sync"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/encoding/rle"
	"github.com/parquet-go/parquet-go/encoding/thrift"
	"github.com/parquet-go/parquet-go/format"
)

// A sieve gives the rows of a group whose prefix is wanted, in order.
type sieve interface {
	next() (row int64, prefix netip.Prefix, more bool)
	close()
}

// A textSieve reads the prefixes of a file that has no catalog. It also passes the changes of state, which have none.
type textSieve struct {
	prefixes  texts[netip.Prefix]
	keep      func(netip.Prefix) bool
	row, rows int64
}

func (s *textSieve) next() (int64, netip.Prefix, bool) {
	for s.row < s.rows {
		prefix := s.prefixes.at(s.row)
		if s.row++; s.keep == nil || !prefix.IsValid() || s.keep(prefix) {
			return s.row - 1, prefix, true
		}
	}
	return 0, netip.Prefix{}, false
}

func (*textSieve) close() {}

// A keySieve takes the prefixes from an index, and from their column only the keys. That spares it the dictionary,
// which is most of a group's cost in a search. The library would load that, so it decodes the pages itself.
type keySieve struct {
	places   []int32 // by key: of the prefix among those wanted, from 1
	prefixes []netip.Prefix

	stored *checkedFile
	pages  parquet.OffsetIndex

	// The cursor is in the page before nextPage, which starts at firstRow.
	nextPage, level, item int
	firstRow              int64
	packed, plain         []byte
	defined               []byte
	keys                  []int32
}

// spareSieves keeps their buffers, since a search opens a great many groups for a moment each.
var spareSieves = sync.Pool{New: func() any { return new(keySieve) }}

// newKeySieve returns nil if keep, which may be nil, wants no prefix of the index.
func newKeySieve(index []byte, span *Span, keep func(netip.Prefix) bool) (s *keySieve) {
	for prefix, key := range span.search(index) {
		if keep != nil && !keep(prefix) {
			continue
		}
		if s == nil {
			s = spareSieves.Get().(*keySieve)
			*s = keySieve{places: s.places[:0], prefixes: s.prefixes[:0], packed: s.packed, plain: s.plain, defined: s.defined[:0], keys: s.keys[:0]}
		}
		s.places = append(s.places, make([]int32, max(int(key)+1-len(s.places), 0))...)
		s.prefixes = append(s.prefixes, prefix)
		s.places[key] = int32(len(s.prefixes))
	}
	return s
}

func (s *keySieve) close() { spareSieves.Put(s) }

// firstWanted is [slices.IndexFunc] written out, since it runs for every row.
func firstWanted(keys, places []int32) int {
	for i, key := range keys {
		if uint(key) < uint(len(places)) && places[key] != 0 {
			return i
		}
	}
	return -1
}

func (s *keySieve) next() (int64, netip.Prefix, bool) {
	for {
		if ahead := firstWanted(s.keys[s.item:], s.places); ahead >= 0 {
			s.item += ahead + 1
			s.passRows(ahead + 1)
			return s.firstRow + int64(s.level-1), s.prefixes[s.places[s.keys[s.item-1]]-1], true
		}
		if s.nextPage == s.pages.NumPages() {
			return 0, netip.Prefix{}, false
		}
		s.load()
	}
}

// passRows moves past n rows that have a prefix.
func (s *keySieve) passRows(n int) {
	if len(s.defined) == len(s.keys) {
		s.level += n
		return
	}
	for ; n > 0; s.level++ {
		n -= int(s.defined[s.level])
	}
}

// load decodes a data page of version 1: its header, then compressed the definition levels after their length, and the keys.
func (s *keySieve) load() {
	size := int(s.pages.CompressedPageSize(s.nextPage))
	s.packed = slices.Grow(s.packed[:0], size)[:size]
	must(s.stored.ReadAt(s.packed, s.pages.Offset(s.nextPage)))
	var header format.PageHeader
	in := new(thrift.CompactProtocol).NewReaderFromBytes(s.packed)
	check(thrift.NewDecoder(in).Decode(&header))
	s.plain = must(codec.Decode(s.plain, s.packed[in.BytesRead():]))

	levelsEnd := 4 + binary.LittleEndian.Uint32(s.plain)
	s.defined = must((&rle.Encoding{BitWidth: 1}).DecodeLevels(s.defined, s.plain[4:levelsEnd]))[:header.DataPageHeader.V.NumValues]
	s.keys = must(parquet.RLEDictionary.DecodeInt32(s.keys, s.plain[levelsEnd:]))[:bytes.Count(s.defined, []byte{1})]
	s.firstRow, s.level, s.item = s.pages.FirstRowIndex(s.nextPage), 0, 0
	s.nextPage++
}
