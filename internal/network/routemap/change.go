package routemap

import (
	"cmp"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// A Change is one thing that a term does to a route.
type Change struct {
	edit edit
	text string

	number        Number
	times, offset int64
	origin        bgp.Origin
	nextHop       NextHop
	addr          netip.Addr
	asns          []bgp.ASN
	with          bgp.ASN
	kinds         CommunityKind
	communities   Communities
	unwanted      *Condition
	place         *textfile.Place
}

type edit uint8

const (
	scaleNumber edit = iota
	removeMED
	medFromIGP
	setOrigin
	setNextHop
	setCommunities
	deleteCommunities
	prepend
	prependOutside
	prependFirst
	setPath
	excludeASNs
	replaceASNs
	unmodelled
)

// String returns the change as explanations show it: "local-pref 50".
func (c Change) String() string { return c.text }

// SetNumber sets a number.
func SetNumber(n Number, value uint32) Change {
	return Change{edit: scaleNumber, number: n, offset: int64(value), text: fmt.Sprint(n, " ", value)}
}

// AddNumber adds to a number, or subtracts from it. The result stays within 32 bits.
func AddNumber(n Number, offset int64) Change {
	return Change{edit: scaleNumber, number: n, times: 1, offset: offset, text: fmt.Sprintf("%s %+d", n, offset)}
}

// ScaleNumber is [AddNumber] after a multiplication.
func ScaleNumber(n Number, times uint16, offset int64) Change {
	return Change{edit: scaleNumber, number: n, times: int64(times), offset: offset, text: fmt.Sprintf("%s *%d%+d", n, times, offset)}
}

// RemoveMED takes the MED away.
func RemoveMED() Change { return Change{edit: removeMED, text: "med none"} }

// MEDFromIGP sets the MED to [Local.IGPCost] and an offset.
func MEDFromIGP(offset int64) Change {
	return Change{edit: medFromIGP, offset: offset, text: fmt.Sprintf("med igp%+d", offset)}
}

// SetOrigin sets the ORIGIN.
func SetOrigin(origin bgp.Origin) Change {
	return Change{edit: setOrigin, origin: origin, text: "origin " + strings.ToLower(origin.String())}
}

// SetNextHop asks for a next hop other than an address.
func SetNextHop(choice NextHop) Change {
	return Change{edit: setNextHop, nextHop: choice, text: "next-hop " + choice.String()}
}

// SetNextHopAddr sets the next hop of the routes of the address's family.
func SetNextHopAddr(addr netip.Addr) Change {
	return Change{edit: setNextHop, nextHop: NextHopAddress, addr: addr, text: "next-hop " + addr.String()}
}

// SetCommunities removes every community of these kinds, and adds those given.
func SetCommunities(kinds CommunityKind, c Communities) Change {
	return Change{edit: setCommunities, kinds: kinds, communities: c, text: "communities " + c.String()}
}

// AddCommunities adds those that the route lacks.
func AddCommunities(c Communities) Change {
	return Change{edit: setCommunities, communities: c, text: "add " + c.String()}
}

// DeleteCommunities removes each community of these kinds for which, were it the
// route's only one, the condition would hold. The name is for explanations.
func DeleteCommunities(name string, kinds CommunityKind, unwanted Condition) Change {
	return Change{edit: deleteCommunities, kinds: kinds, unwanted: &unwanted, text: "remove " + name}
}

// Prepend puts ASNs before the path. AS 0 stands for [Session.Sender].
func Prepend(asns ...bgp.ASN) Change {
	return Change{edit: prepend, asns: asns, text: "prepend " + describeASNs(asns)}
}

// PrependOutside puts ASNs in [Local.Outside], since Junos prepends after it has added its own AS.
func PrependOutside(asns ...bgp.ASN) Change {
	return Change{edit: prependOutside, asns: slices.Clip(asns), text: "prepend " + describeASNs(asns)}
}

// PrependFirst repeats the first AS of the path, if it has one: "last-as", "most-recent".
func PrependFirst(times uint8) Change {
	return Change{edit: prependFirst, times: int64(times), text: fmt.Sprint("prepend last-as ", times)}
}

// SetPath replaces the whole path. AS 0 stands for [Session.Sender].
func SetPath(asns ...bgp.ASN) Change {
	return Change{edit: setPath, asns: asns, text: "path " + cmp.Or(describeASNs(asns), "none")}
}

// ExcludeASNs removes these from the path.
func ExcludeASNs(asns ...bgp.ASN) Change {
	return Change{edit: excludeASNs, asns: asns, text: "exclude " + describeASNs(asns)}
}

// ReplaceASNs puts one AS in the place of each of these, or of every AS if none is given.
func ReplaceASNs(with bgp.ASN, asns ...bgp.ASN) Change {
	return Change{edit: replaceASNs, with: with, asns: asns, text: fmt.Sprintf("replace %s with %d", cmp.Or(describeASNs(asns), "any"), with)}
}

// Unmodelled stands for a change that is not modelled. It marks the route in [Local.Unmodelled].
func Unmodelled(place textfile.Place) Change {
	return Change{edit: unmodelled, place: &place, text: fmt.Sprintf("line %d is not modelled", place.Line)}
}

func describeASNs(asns []bgp.ASN) string { return strings.Trim(fmt.Sprintf("%d", asns), "[]") }

func (c *Change) apply(route *bgp.Route, local *Local, sender bgp.ASN) {
	switch c.edit {
	case scaleNumber:
		c.number.set(route, local, clamp(c.times*int64(c.number.of(route, local))+c.offset))
	case removeMED:
		route.MED, local.MEDSet = bgp.Optional[uint32]{}, true
	case medFromIGP:
		MED.set(route, local, clamp(int64(local.IGPCost)+c.offset))
	case setOrigin:
		route.Origin = c.origin
	case setNextHop:
		if c.nextHop != NextHopAddress {
			local.NextHop = c.nextHop
		} else if c.addr.Is4() == route.Prefix.Addr().Is4() {
			local.NextHop, route.NextHop = NextHopAddress, c.addr
		}
	case setCommunities:
		c.communities.put(&route.Attrs, c.kinds)
	case deleteCommunities:
		deleteFrom(&route.Attrs, c.kinds, c.unwanted)
	case prependOutside:
		local.Outside = append(c.asns, local.Outside...) // c.asns is clipped, so this never writes into it
	case unmodelled:
		local.meet(c.place)
	default:
		route.Path = c.editPath(route.Path, sender)
	}
}

func clamp(n int64) uint32 { return uint32(min(max(n, 0), math.MaxUint32)) }

func (c *Change) editPath(path bgp.Path, sender bgp.ASN) bgp.Path {
	asns := make([]bgp.ASN, 0, maxPrepend)
	switch c.edit {
	case prependFirst:
		if first, ok := path.Neighbor(); ok {
			asns = slices.Repeat([]bgp.ASN{first}, int(c.times))
		}
	case excludeASNs, replaceASNs:
		return c.rewrite(path)
	case setPath:
		path = bgp.Path{}
		fallthrough
	default:
		for _, asn := range c.asns {
			asns = append(asns, cmp.Or(asn, sender))
		}
	}
	return path.Prepend(bgp.Sequence, asns...)
}

func (c *Change) rewrite(path bgp.Path) (rewritten bgp.Path) {
	if len(c.asns) > 0 && !slices.ContainsFunc(c.asns, path.Contains) {
		return path
	}
	for segment := range path.Segments() {
		var asns []bgp.ASN
		for i := range segment.Len() {
			if asn := segment.At(i); len(c.asns) > 0 && !slices.Contains(c.asns, asn) {
				asns = append(asns, asn)
			} else if c.edit == replaceASNs {
				asns = append(asns, c.with)
			}
		}
		rewritten = rewritten.Append(segment.Kind, asns...)
	}
	return rewritten
}
