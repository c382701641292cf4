package mrt_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	gobgp "github.com/osrg/gobgp/v3/pkg/packet/bgp"
	gomrt "github.com/osrg/gobgp/v3/pkg/packet/mrt"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/mrt"
)

// head returns the whole records in the first 400 kB of a file.
func head(t *testing.T, name string) []byte {
	t.Helper()
	data := unpack(t, name, 400_000)
	return bytes.Join(records(data), nil)
}

func records(data []byte) (list [][]byte) {
	for len(data) >= 12 {
		end := 12 + int(binary.BigEndian.Uint32(data[8:]))
		if end > len(data) {
			break
		}
		list, data = append(list, data[:end]), data[end:]
	}
	return list
}

func bgpdump(t *testing.T, data []byte, flags ...string) string {
	t.Helper()
	out, err := exec.Command(testenv.Tool(t, "bgpdump"), append(flags, "-q", "-m", testenv.File(t, "in.mrt", string(data)))...).Output()
	must(t, err)
	return string(out)
}

func sameLines(t *testing.T, what, got, want string) {
	t.Helper()
	g, w := strings.SplitAfter(got, "\n"), strings.SplitAfter(want, "\n")
	for i := range min(len(g), len(w)) {
		if g[i] != w[i] {
			t.Fatalf("%s, line %d:\ngot  %s\nwant %s", what, i+1, g[i], w[i])
		}
	}
}

// bgpdumpMisreads are the files on which bgpdump is wrong, with the lines that they have and one of them.
var bgpdumpMisreads = map[string]struct {
	lines int
	has   string
}{
	"bird_bgp":                           {26, "|172.17.0.0/24|2|4200000000 "},
	"bird6_bgp":                          {26, "|fd01:1::/64|1|4200000000 "},
	"openbgpd_rib_table":                 {31, "|NAG|65000 192.168.0.15|"},
	"openbgpd_rib_table-mp":              {31, "|192.168.0.0/16|65015|IGP|192.168.0.15|100|"},
	"updates.20000102.2014.gz":           {6359, "|203.154.93.0/24|5409 1280 6453 4618|IGP|195.211.222.254|0|0||NAG||"},
	"updates.nlri_mask_trailing_bits.gz": {1, "|11.8.0.0/13|"},
}

func realFiles(t *testing.T) []string {
	t.Helper()
	return slices.Concat(testenv.SharedGlob(t, "data/formats/*"), testenv.SharedGlob(t, "data/rib/*"), testenv.SharedGlob(t, "data/updates/*"))
}

func TestRealFilesEqualBgpdump(t *testing.T) {
	for _, name := range realFiles(t) {
		t.Run(filepath.Base(name), func(t *testing.T) {
			data := head(t, name)
			got, damage := text(t, reader(data))
			if want, misread := bgpdumpMisreads[filepath.Base(name)]; misread {
				if n := strings.Count(got, "\n"); n != want.lines || !strings.Contains(got, want.has) {
					t.Errorf("%d lines, want %d with %s", n, want.lines, want.has)
				}
			} else if sameLines(t, "reading", got, bgpdump(t, data)); got == "" || damage != nil {
				t.Errorf("%d bytes of text, and damage %v", len(got), damage)
			} else {
				again, _ := text(t, reader([]byte(bgpdump(t, data, "-l", "-u"))))
				sameLines(t, "reading bgpdump's text", again, got)
			}
			written, err := rewrite(data)
			must(t, err)
			sameLines(t, "bgpdump on what was written", bgpdump(t, written), modernTags(got))
		})
	}
}

var oldTags = regexp.MustCompile(`(?m)^(TABLE_DUMP|BGP)\|`)

func modernTags(lines string) string {
	return oldTags.ReplaceAllStringFunc(lines, func(tag string) string {
		return map[string]string{"TABLE_DUMP|": "TABLE_DUMP2|", "BGP|": "BGP4MP|"}[tag]
	})
}

func TestReadingGoesOnAfterLostFraming(t *testing.T) {
	data := unpack(t, testenv.Shared(t, "data/damaged/lost-framing.updates.20000325.0345.gz"), 1<<20)
	got, damage := text(t, reader(data))
	if n := strings.Count(got, "\n"); n != 5685 || len(damage) != 2 || damage[0].Offset != 188 {
		t.Errorf("%d lines and %v", n, damage)
	}
}

// GoBGP is the second opinion on the attributes that bgpdump does not print.
func TestAttributesEqualGoBGP(t *testing.T) {
	for _, name := range []string{"data/rib/rv2.rib.20260730.1400.head.bz2", "data/rib/rv6.rib.20260730.1400.head.bz2", "data/formats/quagga_rib"} {
		original := head(t, testenv.Shared(t, name))
		written, err := rewrite(original)
		must(t, err)
		for _, data := range [][]byte{original, written} {
			compared, table := 0, records(data)[0]
			for _, record := range records(data)[1:] {
				if theirs, ok := goBGPEntries(record); ok {
					var ours string
					_, err := each(reader(join(table, record)), func(e *mrt.Event) { ours += rareAttrs(e) })
					must(t, err)
					sameLines(t, name, ours, theirs)
					compared++
				}
			}
			if compared < len(records(data))/2 {
				t.Errorf("%s: GoBGP read only %d records", name, compared)
			}
		}
	}
}

func rareAttrs(e *mrt.Event) string {
	if e.Kind != mrt.RIB {
		return ""
	}
	a := e.Attrs()
	return fmt.Sprintln(e.Prefix, a.LargeCommunities, len(a.ExtendedCommunities), a.OTC.Or(0), a.OriginatorID, a.ClusterList)
}

func goBGPEntries(record []byte) (lines string, ok bool) {
	var h gomrt.MRTHeader
	if h.DecodeFromBytes(record) != nil {
		return "", false
	}
	message, err := gomrt.ParseMRTBody(&h, record[12:])
	if err != nil {
		return "", false
	}
	rib := message.Body.(*gomrt.Rib)
	for _, entry := range rib.Entries {
		large, extended, otc, originator, clusters := "[]", 0, bgp.ASN(0), "invalid IP", "[]"
		for _, a := range entry.PathAttributes {
			switch a := a.(type) {
			case *gobgp.PathAttributeLargeCommunities:
				large = fmt.Sprint(a.Values)
			case *gobgp.PathAttributeExtendedCommunities:
				extended = len(a.Value)
			case *gobgp.PathAttributeOriginatorId:
				originator = a.Value.String()
			case *gobgp.PathAttributeClusterList:
				clusters = fmt.Sprint(a.Value)
			case *gobgp.PathAttributeUnknown:
				if a.Type == 35 {
					otc = bgp.ASN(binary.BigEndian.Uint32(a.Value))
				}
			}
		}
		lines += fmt.Sprintln(rib.Prefix, large, extended, otc, originator, clusters)
	}
	return lines, true
}
