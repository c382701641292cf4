package stanza

import (
	"net"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// A Cursor reads the words after a keyword. Where a word is not what was asked
// for, it returns the zero value and the statement counts as not modelled.
type Cursor struct {
	Place  textfile.Place // of the keyword
	words  []Word
	failed bool
}

// NewCursor returns a cursor at the first of the words.
func NewCursor(place textfile.Place, words []Word) *Cursor {
	return &Cursor{Place: place, words: words}
}

// Fail marks the statement as not modelled.
func (c *Cursor) Fail() { c.failed = true }

// Check is [Cursor.Fail] if there is an error, and reports whether all is well.
func (c *Cursor) Check(err error) bool {
	c.failed = c.failed || err != nil
	return !c.failed
}

// OK reports whether every word was what was asked for.
func (c *Cursor) OK() bool { return !c.failed }

// More reports whether words remain, and none was wrong.
func (c *Cursor) More() bool { return len(c.words) > 0 && !c.failed }

// Peek returns the next word, or "".
func (c *Cursor) Peek() string {
	if len(c.words) == 0 {
		return ""
	}
	return c.words[0].Text
}

// Word reads a word.
func (c *Cursor) Word() string {
	word := c.Peek()
	c.failed = c.failed || len(c.words) == 0
	c.words = c.words[min(1, len(c.words)):]
	return word
}

// Take reads these words, if they come next.
func (c *Cursor) Take(words ...string) bool {
	ok := Statement{Words: c.words}.StartsWith(words...)
	if ok {
		c.words = c.words[len(words):]
	}
	return ok
}

// Need reads these words, which must come next.
func (c *Cursor) Need(words ...string) { c.failed = !c.Take(words...) || c.failed }

// Rest reads the remaining words.
func (c *Cursor) Rest() (words []Word) {
	words, c.words = c.words, nil
	return words
}

// Text reads the remaining words, and joins them with spaces.
func (c *Cursor) Text() string {
	var texts []string
	for _, w := range c.Rest() {
		texts = append(texts, w.Text)
	}
	return strings.Join(texts, " ")
}

// SkipIf passes over the rest of the statement if its keyword is among the harmless ones, and else fails.
func (c *Cursor) SkipIf(keyword string, harmless []string) {
	c.words, c.failed = nil, c.failed || !slices.Contains(harmless, keyword)
}

// AtNumber reports whether the next word begins with a digit.
func (c *Cursor) AtNumber() bool { return c.Peek() != "" && c.Peek()[0] >= '0' && c.Peek()[0] <= '9' }

// Number reads a whole number.
func (c *Cursor) Number() uint32 {
	n, err := strconv.ParseUint(c.Word(), 10, 32)
	c.Check(err)
	return uint32(n)
}

// ASN reads an AS number, which may be dotted.
func (c *Cursor) ASN() bgp.ASN {
	asn, err := bgp.ParseASN(c.Word())
	c.Check(err)
	return asn
}

// Addr reads an address.
func (c *Cursor) Addr() netip.Addr {
	addr, err := netip.ParseAddr(c.Word())
	c.Check(err)
	return addr.WithZone("")
}

// ID reads an area's or a cluster's identifier, which is a dotted quad or a number.
func (c *Cursor) ID() netip.Addr {
	if strings.Contains(c.Peek(), ".") {
		return c.Addr()
	}
	n := c.Number()
	return netip.AddrFrom4([4]byte{byte(n >> 24), byte(n >> 16), byte(n >> 8), byte(n)})
}

// Prefix reads a prefix or an address, and clears its host bits.
func (c *Cursor) Prefix() netip.Prefix { return c.InterfaceAddr().Masked() }

// InterfaceAddr reads an address with a length, or else as a host route.
func (c *Cursor) InterfaceAddr() netip.Prefix {
	word := c.Word()
	prefix, err := netip.ParsePrefix(word)
	if err != nil {
		prefix, err = bgp.ParsePrefix(word)
	}
	c.Check(err)
	return prefix
}

// Origin reads the name of an ORIGIN.
func (c *Cursor) Origin() bgp.Origin {
	return OneOf(c, map[string]bgp.Origin{"igp": bgp.OriginIGP, "egp": bgp.OriginEGP, "incomplete": bgp.OriginIncomplete})
}

// OneOf reads one of the words, and returns what it stands for.
func OneOf[T any](c *Cursor, choices map[string]T) T {
	choice, ok := choices[c.Word()]
	c.failed = c.failed || !ok
	return choice
}

// MaskLength reads a mask such as 255.255.255.0, and returns its length.
func (c *Cursor) MaskLength() int {
	ones, size := net.IPMask(c.Addr().AsSlice()).Size()
	c.failed = c.failed || size != 32
	return ones
}
