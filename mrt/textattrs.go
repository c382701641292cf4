package mrt

import (
	"cmp"
	"encoding/hex"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/wire/attr"
)

var (
	textOrigins = map[string]bgp.Origin{"IGP": bgp.OriginIGP, "EGP": bgp.OriginEGP, "INCOMPLETE": bgp.OriginIncomplete, "": bgp.OriginAbsent}

	errNoAtomic = errors.New("the line is cut short, or lacks its field AG or NAG")
	errLongList = errors.New("the line has a longer path or list than BGP can carry")
)

// parseAttrs reads the fields from the path on. Where the field AG or NAG
// stands tells whether bgpdump -l has added large communities.
func (t *textState) parseAttrs(f []string, source recordType) error {
	const firstList = 5
	atomic := slices.IndexFunc(f, func(s string) bool { return s == "AG" || s == "NAG" })
	if atomic == firstList && source == typeOldBGP { // bgpdump omits a bar in these lines
		f, atomic = slices.Insert(f, firstList, ""), atomic+1
	}
	if atomic <= firstList || atomic > firstList+2 || atomic == len(f)-1 {
		return errNoAtomic
	}
	a := &t.attrs
	*a = bgp.Attrs{AtomicAggregate: f[atomic] == "AG", Communities: a.Communities[:0], LargeCommunities: a.LargeCommunities[:0]}
	var known bool
	if a.Origin, known = textOrigins[f[1]]; !known {
		return badField("IGP, EGP or INCOMPLETE", f[1])
	}
	err := cmp.Or(t.parsePath(f[0]), t.parseNextHop(f[2]), parseMetric(&a.LocalPref, f[3]), parseMetric(&a.MED, f[4]),
		t.parseCommunities(f[firstList:atomic]), t.parseAggregator(f[atomic+1]), t.parseUnknown(f[atomic+2:]))
	if max(len(a.Path.Wire()), 4*len(a.Communities), 12*len(a.LargeCommunities)) > attr.MaxLen {
		return errLongList
	}
	return err
}

// parsePath reads a plain sequence without allocating, and leaves the rest to package bgp.
func (t *textState) parsePath(s string) (err error) {
	t.path = append(t.path[:0], byte(bgp.Sequence), 0)
	for word := range strings.SplitSeq(s, " ") {
		asn, notPlain := strconv.ParseUint(word, 10, 32)
		if notPlain != nil || t.path[1] == 0xFF {
			t.attrs.Path, err = bgp.ParsePath(s)
			return err
		}
		t.path = appendUint32(t.path, uint32(asn))
		t.path[1]++
	}
	t.attrs.Path, err = bgp.PathFromWire(t.path)
	return err
}

func (t *textState) parseNextHop(s string) (err error) {
	if s != "" && s != attr.NoNextHop {
		t.attrs.NextHop, err = parseAddr(s)
	}
	return err
}

// parseMetric takes 0 as absent: bgpdump prints both alike, and absent is by far the more common.
func parseMetric(metric *bgp.Optional[uint32], s string) error {
	if s == "" || s == "0" {
		return nil
	}
	n, err := parseNumber(s, 32)
	*metric = bgp.Some(n)
	return err
}

func (t *textState) parseCommunities(lists []string) error {
	a := &t.attrs
	for _, list := range lists {
		for word := range strings.FieldsSeq(list) {
			if strings.Count(word, ":") == 2 {
				large, err := bgp.ParseLargeCommunity(word)
				if err != nil {
					return err
				}
				a.LargeCommunities = append(a.LargeCommunities, large)
				continue
			}
			c, err := bgp.ParseCommunity(word)
			if err != nil {
				return err
			}
			a.Communities = append(a.Communities, c)
		}
	}
	return nil
}

func (t *textState) parseAggregator(s string) error {
	if s == "" {
		return nil
	}
	asnText, addrText, _ := strings.Cut(s, " ")
	asn, errASN := bgp.ParseASN(asnText)
	address, _ := parseAddr(addrText)
	if errASN != nil || !address.Is4() {
		return badField("an aggregator's AS and IPv4 address", s)
	}
	t.attrs.Aggregator = bgp.Aggregator{ASN: asn, Addr: address}
	return nil
}

// parseUnknown reads the field of bgpdump -u, if there is one: items of type:flags:value in hexadecimal.
func (t *textState) parseUnknown(f []string) error {
	if len(f) == 0 {
		return nil
	}
	var wire []byte
	for item := range strings.FieldsSeq(f[0]) {
		b, err := hex.DecodeString(strings.Replace(item, ":", "", 2))
		if err != nil || len(b) < 2 || len(b) > attr.MaxLen {
			return errMoreField
		}
		wire = attr.Attribute{Code: attr.Code(b[0]), Flags: b[1], Value: b[2:]}.AppendTo(wire)
	}
	if block := new(attr.Block); len(wire) > 0 && block.View(wire) {
		var more bgp.Attrs
		block.Decode(&more)
		t.attrs.ExtendedCommunities, t.attrs.OTC, t.attrs.Unknown = more.ExtendedCommunities, more.OTC, more.Unknown
	}
	return checkEnd(f[1:])
}
