package lake

import (
	"encoding/binary"
	"fmt"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/wire/attr"
	"github.com/bgpscope/bgpscope/mrt"
)

// AppendOtherAttrs appends, as on the wire, the attributes that the columns do not tell in full.
func AppendOtherAttrs(b []byte, e *mrt.Event) []byte {
	for a := range attr.All(e.WireAttrs()) {
		if !fitsColumns(a, e) {
			b = a.AppendTo(b)
		}
	}
	return b
}

func fitsColumns(a attr.Attribute, e *mrt.Event) bool {
	switch v := a.Value; a.Code {
	case attr.NextHop, attr.MED, attr.LocalPref, attr.AtomicAggregate, attr.Aggregator, attr.OTC:
		return true
	case attr.Origin:
		return v[0] <= 2
	case attr.ASPath: // a list hides where one segment ends
		return len(v) == 0 || len(v) == 2+4*int(v[1]) && v[1] > 0
	case attr.MPReach: // a link-local address may follow
		return len(v) == 1+16
	case attr.Communities, attr.LargeCommunities:
		return len(v) > 0
	case attr.ExtendedCommunities:
		return len(v) > 0 && !slices.ContainsFunc(e.Attrs().ExtendedCommunities, readsAsAnother)
	}
	return false
}

// readsAsAnother finds a two-byte ASN in the layout for four, which prints as that for two does.
func readsAsAnother(c bgp.ExtendedCommunity) bool { return c>>56 == 2 && uint16(c>>32) == 0 }

// appendMerged appends the attributes of the columns, with the others in their place or after them.
func appendMerged(b, ofColumns, others []byte) []byte {
	var replaced [256]bool
	for a := range attr.All(others) {
		replaced[a.Code] = true
	}
	replaced[attr.NextHop] = replaced[attr.MPReach]
	for a := range attr.All(ofColumns) {
		if !replaced[a.Code] {
			b = a.AppendTo(b)
		}
	}
	return append(b, others...)
}

// attrColumns are those of a route's attributes.
type attrColumns struct {
	path, localPref, med, communities, atomic, aggregatorASN, otc, others *column

	fullPath              texts[bgp.Path]
	origin                texts[bgp.Origin]
	nextHop, aggregatorIP texts[netip.Addr]
	large                 texts[bgp.LargeCommunity]
	extended              texts[bgp.ExtendedCommunity]

	attrs          bgp.Attrs
	pathWire, wire []byte
}

func newAttrColumns(g *group) attrColumns {
	return attrColumns{
		path: g.column("path"), localPref: g.column("local_pref"), med: g.column("med"), communities: g.column("communities"),
		atomic: g.column("atomic_aggregate"), aggregatorASN: g.column("aggregator_asn"), otc: g.column("otc"), others: g.column("other_attributes"),
		fullPath: textsOf(g.column("full_path"), bgp.ParsePath), origin: textsOf(g.column("origin"), parseOrigin),
		nextHop: textsOf(g.column("next_hop"), netip.ParseAddr), aggregatorIP: textsOf(g.column("aggregator_ip"), netip.ParseAddr),
		large: textsOf(g.column("large_communities"), bgp.ParseLargeCommunity), extended: textsOf(g.column("extended_communities"), parseExtended),
	}
}

// appendWire appends a row's attributes in normal form.
func (c *attrColumns) appendWire(b []byte, row int64) []byte {
	a := &c.attrs
	a.Path, a.Origin, a.NextHop = c.pathAt(row), c.origin.at(row), c.nextHop.at(row)
	a.LocalPref, a.MED, a.OTC = optional[uint32](c.localPref, row), optional[uint32](c.med, row), optional[bgp.ASN](c.otc, row)
	a.AtomicAggregate = c.atomic.flag(row)
	a.Aggregator = bgp.Aggregator{ASN: bgp.ASN(c.aggregatorASN.number(row)), Addr: c.aggregatorIP.at(row)}
	a.Communities = a.Communities[:0]
	for i, end := c.communities.cell(row); i < end; i++ {
		a.Communities = append(a.Communities, bgp.Community(c.communities.numberOf(i)))
	}
	a.LargeCommunities = c.large.appendAll(a.LargeCommunities[:0], row)
	a.ExtendedCommunities = c.extended.appendAll(a.ExtendedCommunities[:0], row)
	if i, end := c.others.cell(row); i < end {
		c.wire, _ = attr.Encode(c.wire[:0], a)
		return appendMerged(b, c.wire, c.others.bytesOf(i))
	}
	b, _ = attr.Encode(b, a)
	return b
}

func (c *attrColumns) pathAt(row int64) bgp.Path {
	if full := c.fullPath.at(row); !full.IsZero() {
		return full
	}
	const maxSegment = 255
	wire := c.pathWire[:0]
	for start, end := c.path.cell(row); start < end; start += maxSegment {
		n := min(end-start, maxSegment)
		wire = append(wire, byte(bgp.Sequence), byte(n))
		for i := range n {
			wire = binary.BigEndian.AppendUint32(wire, uint32(c.path.numberOf(start+i)))
		}
	}
	c.pathWire = wire
	return must(bgp.PathFromWire(wire))
}

func parseOrigin(s string) (bgp.Origin, error) {
	return parseName(s, bgp.OriginIGP, bgp.OriginIncomplete)
}

// parseName finds the value from first to last that prints as s.
func parseName[T interface {
	~uint8 | ~uint16
	fmt.Stringer
}](s string, first, last T) (T, error) {
	for n := int(first); n <= int(last); n++ {
		if T(n).String() == s {
			return T(n), nil
		}
	}
	return 0, fmt.Errorf("%.40q is not a value that an export has", s)
}

var extendedSubtypes = map[string]uint64{"rt": 2, "soo": 3}

// parseExtended undoes [bgp.ExtendedCommunity.String].
func parseExtended(s string) (bgp.ExtendedCommunity, error) {
	label, rest, isNamed := strings.Cut(s, ":")
	if !isNamed {
		n, err := strconv.ParseUint(s, 0, 64)
		return bgp.ExtendedCommunity(n), err
	}
	globalText, localText, _ := strings.Cut(rest, ":")
	local, err := strconv.ParseUint(localText, 10, 32)
	n := extendedSubtypes[label]<<48 | local
	if global, notNumber := strconv.ParseUint(globalText, 10, 32); notNumber == nil && global <= 0xFFFF {
		n |= global << 32
	} else if notNumber == nil {
		n |= 2<<56 | global<<16
	} else if address, _ := netip.ParseAddr(globalText); address.Is4() {
		n |= 1<<56 | uint64(binary.BigEndian.Uint32(address.AsSlice()))<<16
	}
	if c := bgp.ExtendedCommunity(n); err == nil && c.String() == s {
		return c, nil
	}
	return 0, fmt.Errorf("%.40q is not an extended community", s)
}
