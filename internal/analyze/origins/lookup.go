package origins

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"io"
	"math"
	"net/netip"
	"strings"

	"github.com/gaissmai/bart"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// AddressFormat is that of the list which [Index.Lookup] reads. It streams, so only a line is limited.
var AddressFormat = textfile.Format{Name: "list of addresses", MaxBytes: math.MaxInt64, MaxLines: math.MaxInt, Lossy: true}

// An Index finds the longest match of an address. A default route is no match.
type Index struct {
	matches bart.Table[match]
	origins []Entry // each distinct pair of Origins and Set; far fewer than the prefixes, and so mostly in the cache
}

type match struct {
	origins uint32
	bits    uint8
}

// Index returns the index of t.
func (t Table) Index() *Index {
	x, places := new(Index), map[string]uint32{}
	var key []byte
	for _, e := range t {
		if e.Prefix.Bits() == 0 {
			continue
		}
		key = appendJoined(append(appendJoined(key[:0], e.Origins, '_'), ' '), e.Set, ',')
		place, known := places[string(key)]
		if !known {
			place, places[string(key)] = uint32(len(x.origins)), uint32(len(x.origins))
			x.origins = append(x.origins, Entry{Origins: e.Origins, Set: e.Set})
		}
		x.matches.Insert(e.Prefix, match{place, uint8(e.Prefix.Bits())})
	}
	return x
}

// Answer is the longest match of one address, if it has any.
type Answer struct {
	Address string       `json:"address"` // as it was written
	Prefix  netip.Prefix `json:"prefix"`
	Origins []bgp.ASN    `json:"origin_asns,omitempty"`
	Set     []bgp.ASN    `json:"as_set,omitempty"`
}

// Find looks up an address, or the whole of a prefix. It reports whether the text is either.
func (x *Index) Find(text string) (a Answer, valid bool) {
	var m match
	var found bool
	address, err := netip.ParseAddr(text)
	if err == nil {
		address = address.Unmap().WithZone("")
		m, found = x.matches.Lookup(address)
	} else if prefix, err := bgp.ParsePrefix(text); err == nil {
		address = prefix.Addr()
		m, found = x.matches.LookupPrefix(prefix)
	}
	if a.Address = text; found {
		origins := &x.origins[m.origins]
		a.Prefix, a.Origins, a.Set = netip.PrefixFrom(address, int(m.bits)).Masked(), origins.Origins, origins.Set
	}
	return a, address.IsValid()
}

// Unread is the lines that did not begin with an address.
type Unread struct {
	Lines int
	First error
}

// Lookup prints one row for each line of addresses, so that the two can be put side by side.
// A line's first word counts. Blank lines and comments match nothing, and are not Unread.
func (x *Index) Lookup(ctx context.Context, addresses *textfile.Text, out io.Writer, layout output.Layout, names *registry.Names) (unread Unread, err error) {
	rows, lines := output.NewWriterFor(out, layout, answerColumns(names)...), bufio.NewScanner(addresses)
	lines.Buffer(make([]byte, 64<<10), math.MaxInt) // the format limits a line, with a better message
	for place := (textfile.Place{File: addresses.Name(), Line: 1}); err == nil && lines.Scan(); place.Line++ {
		answer, valid := x.Find(string(firstWord(lines.Bytes())))
		if !valid && answer.Address != "" && !strings.HasPrefix(answer.Address, "#") {
			if unread.Lines++; unread.First == nil {
				unread.First = place.Errorf("%s is not an address", textfile.Quote(answer.Address))
			}
		}
		err = cmp.Or(rows.Write(answer), ctx.Err())
	}
	return unread, cmp.Or(err, rows.Close(), lines.Err())
}

func firstWord(line []byte) []byte {
	line = bytes.TrimPrefix(bytes.TrimSpace(line), []byte(`"`))
	for i, c := range line {
		if c <= ' ' || c == ',' || c == ';' || c == '|' || c == '"' {
			return line[:i]
		}
	}
	return line
}

func answerColumns(names *registry.Names) []output.Column[Answer] {
	return []output.Column[Answer]{
		output.TextColumn("ADDRESS", func(a Answer) string { return a.Address }),
		output.TextColumn("PREFIX", func(a Answer) string {
			if !a.Prefix.IsValid() {
				return "-"
			}
			return a.Prefix.String()
		}),
		output.TextColumn("ORIGINS", func(a Answer) string { return (&Entry{Origins: a.Origins, Set: a.Set}).label(names) }),
	}
}
