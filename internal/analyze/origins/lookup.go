package origins

import (
	"bufio"
	"cmp"
	"context"
	"io"
	"math"
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// AddressFormat is that of the list which [Index.Lookup] reads. It streams, so only a line is limited.
var AddressFormat = textfile.Format{Name: "list of addresses", MaxBytes: math.MaxInt64, MaxLines: math.MaxInt, Lossy: true}

// Answer is the longest match of one address, if it has any.
type Answer struct {
	Address string       `json:"address"` // as it was written
	Prefix  netip.Prefix `json:"prefix"`
	Origins []bgp.ASN    `json:"origin_asns,omitempty"`
	Set     []bgp.ASN    `json:"as_set,omitempty"`
}

// parseAsked reads an address or a prefix. For any other text it returns the zero Prefix.
func parseAsked(text string) netip.Prefix {
	if address, err := netip.ParseAddr(text); err == nil {
		address = address.Unmap()
		return netip.PrefixFrom(address, address.BitLen())
	}
	if prefix, err := bgp.ParsePrefix(text); err == nil {
		return prefix
	}
	return netip.Prefix{}
}

// batchLines is how many lines are looked up together. See [warm].
const batchLines = 128

// A batch is lines that wait for their answers.
type batch struct {
	words    []string
	searches []search
}

func (x *Index) answer(b *batch, rows *output.Writer[Answer]) (err error) {
	warm(b.searches)
	for i := 0; i < len(b.words) && err == nil; i++ {
		a := Answer{Address: b.words[i]}
		if s := &b.searches[i]; s.asked.IsValid() {
			a.Prefix, a.Origins, a.Set = x.longestMatch(s)
		}
		err = rows.Write(a)
	}
	b.words, b.searches = b.words[:0], b.searches[:0]
	return err
}

// Unread is the lines that did not begin with an address.
type Unread struct {
	Lines int
	First error
}

// Lookup prints one row for each line of addresses, so that the two can be put side by side.
// A line's first word counts, or its cell under a header. Blank lines, comments and the header match nothing, and are not Unread.
func (x *Index) Lookup(ctx context.Context, addresses *textfile.Text, out io.Writer, layout output.Layout, names *registry.Names) (unread Unread, err error) {
	rows, lines := output.NewWriterFor(out, layout, answerColumns(names)...), bufio.NewScanner(addresses)
	lines.Buffer(make([]byte, 64<<10), math.MaxInt) // the format limits a line, with a better message
	var waiting batch
	var list listShape
	for place := (textfile.Place{File: addresses.Name(), Line: 1}); err == nil && lines.Scan(); place.Line++ {
		word := string(list.wordOf(lines.Bytes()))
		asked := parseAsked(word)
		if list.begun = list.begun || asked.IsValid(); !asked.IsValid() && !list.passesOver(lines.Bytes()) {
			if unread.Lines++; unread.First == nil {
				unread.First = place.Errorf("%s is not an address", textfile.Quote(cmp.Or(word, lines.Text())))
			}
		}
		waiting.words, waiting.searches = append(waiting.words, word), append(waiting.searches, x.newSearch(asked))
		if len(waiting.words) == batchLines {
			err = cmp.Or(x.answer(&waiting, rows), ctx.Err())
		}
	}
	return unread, cmp.Or(err, x.answer(&waiting, rows), rows.Close(), lines.Err())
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
