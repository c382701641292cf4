package detectors

import (
	"bytes"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"sync"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/finding"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// maxPrependCount is the highest ASN that may be a number of prepends typed in the wrong place.
const maxPrependCount = 25

// typo suspects actor of a mistake. One that takes others' space is weighed like a hijack.
func typo(c *Change, space baseline.Space, actor bgp.ASN, explanation string) finding.Finding {
	if space.ConflictsWith(actor) {
		f := Hijack(c, space, actor)
		f.Kind = finding.Misconfiguration
		f.Facts.Add(fact.Mistyped, "%s", explanation)
		return f
	}
	f := finding.Finding{Kind: finding.Misconfiguration, Suspect: actor, Match: finding.From(c.Originator), Space: space, Harmless: true}
	f.Facts.Add(fact.Typo, "%s", explanation)
	return f
}

// findTypo recognises an origin that nobody meant to announce. It returns the
// AS that made the mistake, or 0, and what the mistake was.
func findTypo(c *Change, space baseline.Space) (actor bgp.ASN, explanation string) {
	upstream := c.Upstream()
	switch {
	case c.Origin.IsPrivate() && c.Holder != c.Origin:
		return c.answerable(space), fmt.Sprintf("%v let the private %v out as the origin of %v.", c.Holder, c.Origin, c.Prefix)
	case !c.Plain() || upstream == 0:
	case isPrependCount(c, space):
		return upstream, fmt.Sprintf("%v follows %v in the path to %v, as when a number of prepends is typed where the ASN belongs.", c.Origin, upstream, c.Prefix)
	case space.OwnedBy(c.Origin):
	case isMistypedPrepend(c, space):
		return upstream, fmt.Sprintf("%v, the origin of %v, is one keystroke from %v before it in the path.", c.Origin, c.Prefix, upstream)
	}
	if owner := mistypedOwner(c, space); owner != 0 {
		// The owner is not in the path, so this may be someone else all the same.
		return c.Origin, fmt.Sprintf("%v, the origin of %v, is one keystroke from the owner %v, and comes through its upstream %v.", c.Origin, c.Prefix, owner, upstream)
	}
	return 0, ""
}

// mistypedOwner returns the owner whose number the origin looks like, and through whose upstream it comes, or 0.
func mistypedOwner(c *Change, space baseline.Space) bgp.ASN {
	if !c.Plain() || space.OwnedBy(c.Origin) {
		return 0
	}
	for _, owner := range space.Owners {
		if isMistypedFor(c.View, c.Origin, owner, c.Upstream()) && c.Links.Knows(owner, c.Upstream()) {
			return owner
		}
	}
	return 0
}

func typoInPath(c *Change, actor bgp.ASN, m finding.Match, explanation string) finding.Finding {
	f := finding.Finding{Kind: finding.Misconfiguration, Suspect: actor, Match: m, Space: c.VictimSpace(), Harmless: true}
	f.Facts.Add(fact.Typo, "%s", explanation)
	return f
}

// findTypoInPath recognises a wrong number among an AS's own prepends, after hop i.
func findTypoInPath(c *Change, i int) (actor bgp.ASN, explanation string) {
	for odd := max(i, 1); odd <= i+1 && odd+1 < len(c.Written); odd++ {
		before, asn, after := c.Written[odd-1], c.Written[odd], c.Written[odd+1]
		lookalike := asn <= maxPrependCount && after > maxPrependCount || isMistypedFor(c.View, asn, after, after)
		if lookalike && (before == after || c.Links.Knows(before, after)) {
			return after, asn.String() + " stands among the prepends of " + after.String() + " in the path to " + c.Prefix.String() + "."
		}
	}
	return 0, ""
}

// TypoBehindHolder finds a wrong number between two copies of the holder, where any other is taken for poisoning.
// The baseline knows it by the key of a leak through that number.
func TypoBehindHolder(c *Change) (f finding.Finding, key baseline.Key, found bool) {
	if len(c.Written) != len(c.Hops)+2 {
		return f, key, false
	}
	actor, explanation := findTypoInPath(c, len(c.Hops))
	if actor == 0 {
		return f, key, false
	}
	odd := c.Written[len(c.Hops)]
	return typoInPath(c, actor, finding.Through(actor, odd, actor), explanation), baseline.Leak(actor, odd, actor, c.Family), true
}

func isPrependCount(c *Change, space baseline.Space) bool {
	upstream, graph := c.Upstream(), c.Graph
	switch {
	case c.Origin > maxPrependCount || upstream <= maxPrependCount || space.OwnedBy(c.Origin):
		return false
	case space.Prefix == c.Prefix && space.OwnedBy(upstream):
		return true
	case c.Links.Knows(upstream, c.Origin) && graph.Customers(upstream) >= baseline.LargeCustomers/10:
		return false // the true holder of a low number, behind its provider
	case space.OwnedBy(upstream) || isPrepended(c.Path, upstream):
		return true
	}
	// The typo itself is often in published graphs, so a link to a small network proves nothing.
	return len(c.Hops) > 2 && !graph.IsLarge(upstream)
}

func isPrepended(path bgp.Path, asn bgp.ASN) bool {
	for segment := range path.Segments() {
		for i := 1; i < segment.Len(); i++ {
			if segment.At(i) == asn && segment.At(i-1) == asn {
				return true
			}
		}
	}
	return false
}

// isMistypedPrepend reports whether the origin is a typo for the AS before it.
// Neighbours' numbers differ in one digit by chance too, so that needs a second sign.
func isMistypedPrepend(c *Change, space baseline.Space) bool {
	upstream := c.Upstream()
	if !isMistypedFor(c.View, c.Origin, upstream, upstream) {
		return false
	}
	return !differInOneDigit(c.Origin, upstream) || space.OwnedBy(upstream) || isPrepended(c.Path, upstream)
}

// differInOneDigit tells, of two ASNs one keystroke apart, a changed digit from one added, left out or swapped.
func differInOneDigit(a, b bgp.ASN) bool {
	x, y := []byte(a.String()), []byte(b.String())
	slices.Sort(x)
	slices.Sort(y)
	return len(x) == len(y) && !bytes.Equal(x, y)
}

// isMistypedFor reports whether origin, reached through upstream, looks like a typo for meant.
func isMistypedFor(v *View, origin, meant, upstream bgp.ASN) bool {
	typed, intended := strconv.FormatUint(uint64(origin), 10), strconv.FormatUint(uint64(meant), 10)
	// Short numbers are all alike, and one organisation is often given consecutive ones.
	if len(intended) < 4 || max(origin, meant)-min(origin, meant) <= 2 || !oneKeystrokeApart(typed, intended) {
		return false
	}
	return !v.Links.Knows(origin, upstream) && !v.Refs.Orgs.Siblings(origin, meant) && v.Graph.Relation(origin, meant) == asgraph.Unknown
}

// oneKeystrokeApart reports whether one character changed, added, left out or swapped turns a into b.
func oneKeystrokeApart(a, b string) bool {
	for a != "" && b != "" && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for a != "" && b != "" && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	return max(len(a), len(b)) == 1 || len(a) == 2 && len(b) == 2 && a[0] == b[1] && a[1] == b[0]
}

// findMistypedPrefix looks for a prefix of the announcer's own that c is a typo for.
func findMistypedPrefix(c *Change, space baseline.Space) (netip.Prefix, bool) {
	for meant := range lookalikes(c.Prefix) {
		// Within one block, the likeness is just that of neighbouring assignments.
		if meant.Overlaps(space.Prefix) || isNear(meant, c.Prefix) {
			continue
		}
		if row, found := c.Table.Prefixes.Get(meant); found && c.Origins.SpaceOf(row).OwnedBy(c.Holder) {
			return meant, true
		}
	}
	return netip.Prefix{}, false
}

func isNear(a, b netip.Prefix) bool {
	block, _ := b.Addr().Prefix(b.Bits() - 4)
	return block.Overlaps(a)
}

// lookalikes yields the prefixes of the same length that are one keystroke from p.
func lookalikes(p netip.Prefix) func(yield func(netip.Prefix) bool) {
	return func(yield func(netip.Prefix) bool) {
		address := p.Addr().AsSlice()
		for i := range (p.Bits() + 7) / 8 {
			original, alternatives := address[i], decimalTypos()[address[i]]
			if p.Addr().Is6() {
				alternatives = hexTypos()[original]
			}
			for _, address[i] = range alternatives {
				other, _ := netip.AddrFromSlice(address)
				if q := netip.PrefixFrom(other, p.Bits()); q == q.Masked() && !yield(q) {
					return
				}
			}
			address[i] = original
		}
	}
}

// The bytes that are one keystroke from each byte, as IPv4 and IPv6 write them.
var (
	decimalTypos = sync.OnceValue(func() *[256][]byte { return typosIn("%d") })
	hexTypos     = sync.OnceValue(func() *[256][]byte { return typosIn("%02x") })
)

func typosIn(format string) *[256][]byte {
	typos := new([256][]byte)
	var texts [256]string
	for n := range texts {
		texts[n] = fmt.Sprintf(format, n)
	}
	for a := range texts {
		for b := range texts {
			if oneKeystrokeApart(texts[a], texts[b]) {
				typos[a] = append(typos[a], byte(b))
			}
		}
	}
	return typos
}
