package anomaly

import (
	"bytes"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"sync"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// maxPrependCount is the highest ASN that may be a number of prepends typed in the wrong place.
const maxPrependCount = 25

// findSlip recognises an origin that nobody meant to announce. It returns the
// AS that made the mistake, or 0, and what the mistake was.
func (d *Detector) findSlip(s *sighting, space estate) (actor bgp.ASN, explanation string) {
	upstream := s.upstream()
	switch {
	case s.origin.IsPrivate() && s.holder != s.origin:
		return s.holder, fmt.Sprintf("%v let the private %v out as the origin of %v.", s.holder, s.origin, s.prefix)
	case !s.plain() || upstream == 0:
	case d.isPrependCount(s, space):
		return upstream, fmt.Sprintf("%v follows %v in the path to %v, as when a number of prepends is typed where the ASN belongs.", s.origin, upstream, s.prefix)
	case space.ownedBy(s.origin):
	case d.isMistypedPrepend(s, space):
		return upstream, fmt.Sprintf("%v, the origin of %v, is one keystroke from %v before it in the path.", s.origin, s.prefix, upstream)
	}
	if !s.plain() || space.ownedBy(s.origin) {
		return 0, ""
	}
	for _, owner := range space.owners {
		if d.isMistypedFor(s.origin, owner, upstream) && d.knowsLink(owner, upstream) {
			// The owner is not in the path, so this may be someone else all the same.
			return s.origin, fmt.Sprintf("%v, the origin of %v, is one keystroke from the owner %v, and comes through its upstream %v.", s.origin, s.prefix, owner, upstream)
		}
	}
	return 0, ""
}

func (d *Detector) isPrependCount(s *sighting, space estate) bool {
	upstream, graph := s.upstream(), d.refs.graph
	switch {
	case s.origin > maxPrependCount || upstream <= maxPrependCount || space.ownedBy(s.origin):
		return false
	case space.prefix == s.prefix && space.ownedBy(upstream):
		return true
	case d.knowsLink(upstream, s.origin) && graph.customers(upstream) >= largeCustomers/10:
		return false // the true holder of a low number, behind its provider
	case space.ownedBy(upstream) || isPrepended(s.path, upstream):
		return true
	}
	// The slip itself is often in published graphs, so a link to a small network proves nothing.
	return len(s.hops) > 2 && !graph.isLarge(upstream)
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

// isMistypedPrepend reports whether the origin is a slip for the AS before it.
// Neighbours' numbers differ in one digit by chance too, so that needs a second sign.
func (d *Detector) isMistypedPrepend(s *sighting, space estate) bool {
	upstream := s.upstream()
	if !d.isMistypedFor(s.origin, upstream, upstream) {
		return false
	}
	return !differInOneDigit(s.origin, upstream) || space.ownedBy(upstream) || isPrepended(s.path, upstream)
}

// differInOneDigit tells, of two ASNs one keystroke apart, a changed digit from one added, left out or swapped.
func differInOneDigit(a, b bgp.ASN) bool {
	x, y := []byte(a.String()), []byte(b.String())
	slices.Sort(x)
	slices.Sort(y)
	return len(x) == len(y) && !bytes.Equal(x, y)
}

// isMistypedFor reports whether origin, reached through upstream, looks like a slip for meant.
func (d *Detector) isMistypedFor(origin, meant, upstream bgp.ASN) bool {
	typed, intended := strconv.FormatUint(uint64(origin), 10), strconv.FormatUint(uint64(meant), 10)
	// Short numbers are all alike, and one organisation is often given consecutive ones.
	if len(intended) < 4 || max(origin, meant)-min(origin, meant) <= 2 || !oneKeystrokeApart(typed, intended) {
		return false
	}
	return !d.knowsLink(origin, upstream) && !d.refs.orgs.Siblings(origin, meant) && d.refs.graph.relation(origin, meant) == asgraph.Unknown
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

// chargeSlip accuses actor of a mistake. One that takes others' space is weighed like a hijack.
func (d *Detector) chargeSlip(s *sighting, space estate, actor bgp.ASN, explanation string) charge {
	if len(space.owners) > 0 && !space.ownedBy(actor) {
		c := d.chargeConflict(s, space, actor)
		c.kind = Misconfiguration
		c.evidence.add(mistyped, "%s", explanation)
		return c
	}
	c := charge{kind: Misconfiguration, suspect: actor, claim: claim{originator: s.originator}, space: space, harmless: true}
	c.evidence.add(slip, "%s", explanation)
	return c
}

// judgeLinkBeforeSlip raises a new link to an owner that seems to have slipped. A forger could
// otherwise pass for the owner's mistake, by adding one number to the path.
func (d *Detector) judgeLinkBeforeSlip(s *sighting) {
	space := d.nearestEstate(s.prefix)
	owner, _ := d.findSlip(s, space)
	if owner == 0 {
		owner = s.holder
	}
	i := slices.Index(s.hops, owner) - 1
	if i < 1 || !space.ownedBy(owner) || d.knowsLink(s.hops[i], owner) || !d.hasBaselineFor(s.row, owner) {
		return
	}
	space.owners = []bgp.ASN{owner}
	d.raiseOnce(s, throughHops(s.hops[i], owner), func() charge { return d.chargeForgery(s, i, space) })
}

// findMistypedPrefix looks for a prefix of the announcer's own that s is a slip for.
func (d *Detector) findMistypedPrefix(s *sighting, space estate) (netip.Prefix, bool) {
	for meant := range lookalikes(s.prefix) {
		// Within one block, the likeness is just that of neighbouring assignments.
		if meant.Overlaps(space.prefix) || isNear(meant, s.prefix) {
			continue
		}
		if row, found := d.prefixes.Get(meant); found && d.estateOf(row).ownedBy(s.holder) {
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
			original, alternatives := address[i], decimalSlips()[address[i]]
			if p.Addr().Is6() {
				alternatives = hexSlips()[original]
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
	decimalSlips = sync.OnceValue(func() *[256][]byte { return slipsIn("%d") })
	hexSlips     = sync.OnceValue(func() *[256][]byte { return slipsIn("%02x") })
)

func slipsIn(format string) *[256][]byte {
	slips := new([256][]byte)
	var texts [256]string
	for n := range texts {
		texts[n] = fmt.Sprintf(format, n)
	}
	for a := range texts {
		for b := range texts {
			if oneKeystrokeApart(texts[a], texts[b]) {
				slips[a] = append(slips[a], byte(b))
			}
		}
	}
	return slips
}
