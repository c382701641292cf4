package ios

import (
	"math/bits"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// A line is one command and the block under it. Its methods consume its words
// from the left; a copy can be read afresh.
type line struct {
	words    []string // those that are still unread
	negated  bool     // it began with "no", which is not among the words
	place    textfile.Place
	children []*line

	keywords string // those that were taken, which are safe to quote
	bad      bool   // a value was missing or malformed
}

// has reports whether the unread words start with one of the phrases.
func (l *line) has(phrases ...string) bool {
	return slices.ContainsFunc(phrases, func(phrase string) bool { return l.lengthOf(phrase) > 0 })
}

// lengthOf returns the number of words in phrase if the unread words start with it, and otherwise 0.
func (l *line) lengthOf(phrase string) (n int) {
	for ; phrase != ""; n++ {
		var keyword string
		keyword, phrase, _ = strings.Cut(phrase, " ")
		if n == len(l.words) || len(l.words[n]) != len(keyword) || !strings.EqualFold(l.words[n], keyword) {
			return 0
		}
	}
	return n
}

// take consumes the first of the phrases that the unread words start with.
func (l *line) take(phrases ...string) bool {
	for _, phrase := range phrases {
		if n := l.lengthOf(phrase); n > 0 {
			l.words, l.keywords = l.words[n:], l.keywords+" "+phrase
			return true
		}
	}
	return false
}

// skip consumes the whole line if it starts with one of the phrases.
func (l *line) skip(phrases ...string) bool {
	if !l.has(phrases...) {
		return false
	}
	l.words = nil
	return true
}

func (l *line) more() bool { return len(l.words) > 0 }

func (l *line) peek() string {
	if !l.more() {
		return ""
	}
	return l.words[0]
}

func (l *line) word() string {
	word := l.peek()
	l.words, l.bad = l.words[min(1, len(l.words)):], l.bad || word == ""
	return word
}

func (l *line) rest() (words []string) {
	words, l.words = l.words, nil
	return words
}

// value consumes a word that must be there and that parse must accept.
func value[T any](l *line, parse func(string) (T, error)) T {
	v, err := parse(l.word())
	l.bad = l.bad || err != nil
	return v
}

// optional consumes the next word only if parse accepts it.
func optional[T any](l *line, parse func(string) (T, error)) (v T, ok bool) {
	v, err := parse(l.peek())
	if err == nil {
		l.word()
	}
	return v, err == nil
}

func parseNumber(text string) (uint32, error) {
	n, err := strconv.ParseUint(text, 10, 32)
	return uint32(n), err
}

func (l *line) number() uint32 { return value(l, parseNumber) }

func (l *line) numberOr(fallback uint32) uint32 {
	if n, ok := optional(l, parseNumber); ok {
		return n
	}
	return fallback
}

// setting reads the number of a command whose "no" form removes it.
func (l *line) setting() bgp.Optional[uint32] {
	if l.negated {
		l.rest()
		return bgp.Optional[uint32]{}
	}
	return bgp.Some(l.number())
}

func (l *line) asn() bgp.ASN { return value(l, bgp.ParseASN) }

func (l *line) address() netip.Addr { return value(l, netip.ParseAddr) }

// dottedQuad reads an area or a cluster ID, which may also be written as one number.
func (l *line) dottedQuad() netip.Addr {
	if n, ok := optional(l, parseNumber); ok {
		return netip.AddrFrom4([4]byte{byte(n >> 24), byte(n >> 16), byte(n >> 8), byte(n)})
	}
	return l.address()
}

// prefix reads "10.0.0.1/8", "10.0.0.1 255.0.0.0" or "10.0.0.1 mask 255.0.0.0", and keeps the host bits.
func (l *line) prefix() netip.Prefix {
	if prefix, ok := optional(l, netip.ParsePrefix); ok {
		return prefix
	}
	address := l.address()
	l.take("mask")
	mask := bitsOf(l.address())
	length := bits.LeadingZeros32(^mask)
	l.bad = l.bad || !address.Is4() || mask<<length != 0
	return netip.PrefixFrom(address, length)
}

// bitsOf returns an IPv4 address as a number, and 0 for any other.
func bitsOf(address netip.Addr) (n uint32) {
	if address.Is4() {
		for _, octet := range address.As4() {
			n = n<<8 | uint32(octet)
		}
	}
	return n
}

// command names the line by its keywords and the first word that was not understood.
// Values are left out, since any of them could be a password.
func (l *line) command() string {
	command := l.keywords
	if next := l.peek(); !l.bad && len(next) <= 40 && strings.Trim(next, "abcdefghijklmnopqrstuvwxyz-46") == "" {
		command += " " + next
	}
	if l.negated {
		command = "no" + command
	}
	return strings.TrimSpace(command)
}
