package mrt_test

import (
	"bytes"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/bgpscope/bgpscope/mrt"
)

type counts = map[mrt.DamageKind]int64

// The starts and ends of the lines that the cases expect.
const (
	inRIB     = "TABLE_DUMP2|1700000000|B|192.0.2.1|64501|"
	announced = "BGP4MP|1700000000|A|192.0.2.1|64501|"
	withdrawn = "BGP4MP|1700000000|W|192.0.2.1|64501|"
	withID    = "BGP4MP_AP|1700000000|A|192.0.2.1|64501|"
	bare      = "|0|0||NAG||\n"
	asUsual   = "|64501 64502|IGP|192.0.2.1" + bare
	lineA     = announced + "198.51.100.0/24" + asUsual
	lineB     = announced + "203.0.113.0/24" + asUsual
	entryA    = inRIB + "198.51.100.0/24" + asUsual
)

func withPath(path string) string {
	return announced + "198.51.100.0/24|" + path + "|INCOMPLETE|255.255.255.255" + bare
}

var (
	hopV6     = ip("2001:db8:0:1:2:3:4:5")
	as4Path   = attribute(17, segment(2, 4, 400000))
	twoRoutes = updateMessage(nil, usual, join(prefixA, prefixB))
)

// fieldCases are shapes of real data that have broken a reader, named with the report where there is one.
var fieldCases = []struct {
	name   string
	data   []byte
	want   string
	damage counts
}{
	{"short MP_REACH in a RIB (gobgp 2649)", rib(4, prefixV6, entry(0, attribute(14, []byte{32}, hopV6, ip("fe80::1")))),
		inRIB + "2001:db8::/32||INCOMPLETE|2001:db8::1:2:3:4:5" + bare, nil},
	{"full MP_REACH in a RIB", rib(4, prefixV6, entry(0, attribute(14, unhex("0002 01 10"), hopV6, []byte{0}, prefixV6))),
		inRIB + "2001:db8::/32||INCOMPLETE|2001:db8::1:2:3:4:5" + bare, nil},
	{"path IDs under the plain subtype (bgpdump 9)", announce4(usual, join(u32(1), prefixA)),
		withID + "198.51.100.0/24|1" + asUsual, counts{mrt.WrongAddPath: 1}},
	{"a list that fits both readings follows the peer's last", join(announce4(usual, join(u32(1), prefixA)), announce4(usual, join(u32(0x18010203), prefixB))),
		withID + "198.51.100.0/24|1" + asUsual + withID + "203.0.113.0/24|402719235" + asUsual, counts{mrt.WrongAddPath: 2}},
	{"no path IDs under the ADD-PATH subtype", record(16, 9, session4, updateMessage(nil, usual, prefixA)), lineA, counts{mrt.WrongAddPath: 1}},
	{"a lone zero is the default route (bgpkit-parser 42)", announce4(usual, []byte{0}), announced + "0.0.0.0/0" + asUsual, nil},
	{"path ID 0 in a RIB (bgpkit-parser 67)", rib(8, prefixA, join(u16(0), u32(1), u32(0), sized(usual))),
		"TABLE_DUMP2_AP|1700000000|B|192.0.2.1|64501|198.51.100.0/24|0" + asUsual, nil},
	{"ADD-PATH withdrawal (bgpstream 125)", record(16, 8, session2, updateMessage(join(u32(7), prefixA), nil, nil)),
		"BGP4MP_AP|1700000000|W|192.0.2.1|64501|198.51.100.0/24|7\n", nil},
	{"ADD-PATH sent by the collector", record(16, 11, session4, updateMessage(join(u32(7), prefixA), nil, nil)),
		"BGP4MP_LOCAL_AP|1700000000|W|192.0.2.1|64501|198.51.100.0/24|7\n", nil},
	{"microseconds (bgpstream 92)", record(17, 4, u32(42), session4, updateMessage(prefixA, nil, nil)),
		"BGP4MP_ET|1700000000.000042|W|192.0.2.1|64501|198.51.100.0/24\n", nil},
	{"cut in the last record (libbgpstream 65)", join(announce4(usual, prefixA), announce4(usual, prefixB)[:40]), lineA, counts{mrt.CutRecord: 1}},
	{"record above 64 KiB (bgpstream 79)", rib(2, prefixA, entry(0, usual, attribute(255, make([]byte, 60000))), entry(0, usual, attribute(255, make([]byte, 60000)))),
		entryA + entryA, nil},
	{"UPDATE above 4096 bytes (bgpdump 1)", record(16, 4, session4, updateMessage(bytes.Repeat(prefixA, 4096), nil, nil)),
		strings.Repeat(withdrawn+"198.51.100.0/24\n", 4096), nil},
	{"message longer than its record (frr 13151)", record(16, 4, session4, twoRoutes[:len(twoRoutes)-2]), lineA, counts{mrt.CutMessage: 1}},
	{"message cut at Zebra's buffer", record(16, 4, join(session4, updateMessage(nil, usual, bytes.Repeat(prefixA, 1010)))[:4096]),
		strings.Repeat(lineA, 1007), counts{mrt.CollectorCut: 1}},
	{"host bits and a stray byte (bgpdump 2)", announce4(usual, unhex("0d0b0d0b")), announced + "11.8.0.0/13" + asUsual, counts{mrt.BadPrefix: 1}},
	{"host bits in a RIB", rib(2, unhex("0d0b0d"), entry(0, usual)), inRIB + "11.8.0.0/13" + asUsual, nil},
	{"repeated attribute (libparsebgp 38)", rib(2, prefixA, entry(0, usual, attribute(8, u32(1<<16|2)), attribute(8, u32(3)))),
		inRIB + "198.51.100.0/24|64501 64502|IGP|192.0.2.1|0|0|1:2|NAG||\n", counts{mrt.RepeatedAttribute: 1}},
	{"AS4_PATH across segments (bgpkit-parser 186)", announce2(attribute(2, segment(2, 2, 1, 2), segment(2, 2, 3, 23456)), as4Path), withPath("1 2 3 400000"), nil},
	{"AS4_PATH of equal length", announce2(path2(23456), as4Path), withPath("400000"), nil},
	{"AS4_PATH that is longer", announce2(path2(23456), attribute(17, segment(2, 4, 1, 400000))), withPath("23456"), nil},
	{"AS4_PATH after a confederation and a set", announce2(attribute(2, segment(3, 2, 8, 9), segment(1, 2, 1, 2), segment(2, 2, 23456)), as4Path), withPath("(8 9) {1,2} 400000"), nil},
	{"AS4_PATH that is malformed", announce2(path2(1, 23456), attribute(17, unhex("0205"))), withPath("1 23456"), counts{mrt.BadAttribute: 1}},
	{"AS4_PATH in a four-byte record", announce4(join(path4(1, 2), as4Path), prefixA), withPath("1 2"), nil},
	{"AS4_AGGREGATOR", announce2(path2(23456), as4Path, attribute(7, u16(23456), ip("10.0.0.1")), attribute(18, u32(400000), ip("10.0.0.2"))),
		announced + "198.51.100.0/24|400000|INCOMPLETE|255.255.255.255|0|0||NAG|400000 10.0.0.2|\n", nil},
	{"aggregated after AS4_PATH was written", announce2(path2(23456), as4Path, attribute(7, u16(5), ip("10.0.0.1")), attribute(18, u32(400000), ip("10.0.0.2"))),
		announced + "198.51.100.0/24|23456|INCOMPLETE|255.255.255.255|0|0||NAG|5 10.0.0.1|\n", nil},
	{"path valid at both widths (gobgp 3292)", announce2(attribute(2, unhex("0202 0064 00c8 0201 012c"))), withPath("100 200 300"), nil},
	{"wide path in a narrow record", announce2(path4(400000, 400001)), withPath("400000 400001"), counts{mrt.WrongASWidth: 1}},
	{"narrow path in a wide record", announce4(path2(1, 2, 3), prefixA), withPath("1 2 3"), counts{mrt.WrongASWidth: 1}},
	{"path valid at no width", record(16, 4, session4, updateMessage(prefixB, attribute(2, unhex("0901 0001")), prefixA)),
		withdrawn + "203.0.113.0/24\n", counts{mrt.BadAttributes: 1}},
	{"several sequences (bgpkit-parser 140)", announce2(attribute(2, segment(2, 2, 1), segment(2, 2, 2))), withPath("1 2"), nil},
	{"path that ends in a set (pybgpstream 42)", announce2(attribute(2, segment(2, 2, 1), segment(1, 2, 8, 7))), withPath("1 {8,7}"), nil},
	{"path without segments (pyasn 43)", announce2(attribute(2)), withPath(""), nil},
	{"AS 0 and confederations (pyasn 5)", announce2(attribute(2, segment(3, 2, 1, 2), segment(4, 2, 3, 4), segment(2, 2, 0))), withPath("(1 2) [3,4] 0"), nil},
	{"TABLE_DUMP for IPv6 (pyasn 42)", record(12, 2, u32(0), ip("2001:db8::"), []byte{32, 1}, u32(1), ip("2001:db8::1"), u16(64501), sized(path2(64501))),
		"TABLE_DUMP|1700000000|B|2001:db8::1|64501|2001:db8::/32|64501|INCOMPLETE|255.255.255.255" + bare, nil},
	{"IPv4 routes from an IPv6 peer (mrtparse 21)", record(16, 4, u32(64501), u32(1), u16(0), u16(2), ip("2001:db8::1"), ip("2001:db8::2"), updateMessage(prefixA, nil, nil)),
		"BGP4MP|1700000000|W|2001:db8::1|64501|198.51.100.0/24\n", nil},
	{"aggregator on an IPv6 route (bgpkit-parser 75)", rib(4, prefixV6, entry(0, attribute(7, u16(5), ip("10.0.0.1")))),
		inRIB + "2001:db8::/32||INCOMPLETE|255.255.255.255|0|0||NAG|5 10.0.0.1|\n", nil},
	{"aggregator of three bytes", rib(2, prefixA, entry(0, usual, attribute(7, unhex("010203")))), entryA, counts{mrt.BadAttribute: 1}},
	{"MED does not carry over (libbgpstream 194)", rib(2, prefixA, entry(0, usual, attribute(4, u32(50))), entry(0, usual)),
		inRIB + "198.51.100.0/24|64501 64502|IGP|192.0.2.1|0|50||NAG||\n" + entryA, nil},
	{"no next hop (deepfield/bird2 5)", rib(4, prefixV6, entry(0)), inRIB + "2001:db8::/32||INCOMPLETE|255.255.255.255" + bare, nil},
	{"each family has its own next hop, and withdrawals come first",
		record(16, 4, session4, updateMessage(prefixB, join(attribute(14, unhex("0001 01 10"), hopV6, []byte{0}, prefixB), usual, attribute(15, unhex("0002 01"), prefixV6)), prefixA)),
		withdrawn + "203.0.113.0/24\n" + withdrawn + "2001:db8::/32\n" + lineA + announced + "203.0.113.0/24|64501 64502|IGP|2001:db8::1:2:3:4:5" + bare, nil},
	{"peer past the table's end (gobgp 2683)", rib(2, prefixA, entry(1, usual), entry(0, usual)), entryA, counts{mrt.UnknownPeer: 1}},
	{"no peer table", ribRecord(2, prefixA, entry(0, usual)), "", counts{mrt.UnknownPeer: 1}},
	{"unknown attributes (zannotate 71)", rib(2, prefixA, entry(0, usual, attribute(16, unhex("06ff000000000000")), attribute(128, u32(1)), attribute(255))), entryA, nil},
	{"attribute longer than its entry (libparsebgp 49)", rib(2, prefixA, entry(0, igp, unhex("5008 5031 00")), entry(0, usual)), entryA, counts{mrt.BadAttributes: 1}},
	{"type 5 (bgpkit-parser 316)", record(5, 1, u16(64501), ip("192.0.2.1"), u16(1), ip("192.0.2.9"), sized(prefixB), sized(join(igp, path2(64501, 64502), nextHop)), prefixA),
		"BGP|1700000000|W|192.0.2.1|64501|203.0.113.0/24\nBGP|1700000000|A|192.0.2.1|64501|198.51.100.0/24" + asUsual, nil},
	{"TABLE_DUMP record of several entries (bgpkit-parser 316)", record(12, 1, u32(0), bytes.Repeat(join(ip("198.51.100.0"), []byte{24, 1}, u32(1), ip("192.0.2.1"), u16(64501), sized(path2(64501))), 2)),
		"TABLE_DUMP|1700000000|B|192.0.2.1|64501|198.51.100.0/24|64501|INCOMPLETE|255.255.255.255" + bare, counts{mrt.BadRecord: 1}},
	{"torn header (bgpkit-parser 317)", join(announce4(usual, prefixA), announce4(usual, prefixA)[:10], announce4(usual, prefixB)), lineA + lineB, counts{mrt.LostFraming: 1}},
	{"torn record", join(announce4(usual, prefixA)[:50], announce4(usual, prefixB), announce4(usual, prefixA)), lineB + lineA, counts{mrt.LostFraming: 1}},
	{"state change of eight bytes, to state 7 (bgpkit-parser 325)", record(16, 0, u16(64501), u16(1), u16(6), u16(7)), "BGP4MP|1700000000|STATE|0.0.0.0|64501|6|7\n", nil},
	{"OPEN without addresses", record(16, 1, u32(0), bgpMessage(1, make([]byte, 10))), "", nil},
	{"two peer tables", join(rib(2, prefixA, entry(0, usual)), peerTable(7), ribRecord(2, prefixA, entry(0, usual))),
		entryA + "TABLE_DUMP2|1700000000|B|192.0.2.1|7|198.51.100.0/24" + asUsual, nil},
	{"RIB_GENERIC", join(rib(6, join(unhex("0001 01"), prefixA), entry(0, usual)), ribRecord(6, join(unhex("0001 80"), prefixA), entry(0, usual))), entryA, counts{mrt.OtherFamily: 1}},
	{"RIB_GENERIC_ADDPATH", rib(12, join(unhex("0001 01"), u32(9), prefixA), entry(0, usual)), "TABLE_DUMP2_AP|1700000000|B|192.0.2.1|64501|198.51.100.0/24|9" + asUsual, nil},
	{"RIB record without its count", join(peerTable(64501), record(13, 2, u32(0), prefixB), ribRecord(2, prefixA, entry(0, usual))), entryA, counts{mrt.BadRecord: 1}},
	{"impossible prefix without entries", rib(2, unhex("30 20010db80001")), "", counts{mrt.UnusedBadPrefix: 1}},
	{"impossible prefix with entries", rib(2, unhex("30 20010db80001"), entry(0, usual)), "", counts{mrt.BadRecord: 1}},
	{"empty record", join(announce4(usual, prefixA), record(0, 0), announce4(usual, prefixB)), lineA + lineB, counts{mrt.OtherProtocol: 1}},
	{"unknown subtype", join(record(16, 20, session4), announce4(usual, prefixA)), lineA, counts{mrt.UnknownRecord: 1}},
	{"record that claims 4 GB", join(announce4(usual, prefixA), u32(testTime), unhex("0010 0004 fffffff0"), announce4(usual, prefixB)), lineA + lineB, counts{mrt.HugeRecord: 1}},
	{"zeros after a cut", join(announce4(usual, prefixA), make([]byte, 100000)), lineA, counts{mrt.LostFraming: 1}},
}

func TestFieldCases(t *testing.T) {
	for _, c := range fieldCases {
		t.Run(c.name, func(t *testing.T) {
			r := reader(c.data)
			got, reported := text(t, r)
			if diff := cmp.Diff(c.want, got); diff != "" {
				t.Errorf("lines (-want +got):\n%s", diff)
			}
			if diff := cmp.Diff(c.damage, r.Counts(), cmpopts.EquateEmpty()); diff != "" {
				t.Errorf("damage (-want +got):\n%s", diff)
			}
			for kind, n := range c.damage {
				if kind.LosesRoutes() != (len(reported) == int(n)) {
					t.Errorf("%d reports of %s: %v", len(reported), kind, reported)
				}
			}
		})
	}
}
