package rpki

import (
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"net/netip"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

const wholeExport = "data/rpki/rpki-client.20250720.json.bz2"

func loadTexts(t *testing.T, texts ...string) (*Data, error) {
	t.Helper()
	var paths []string
	for _, text := range texts {
		paths = append(paths, testenv.File(t, "rpki", text))
	}
	return Load(paths...)
}

func TestEveryValidatorsFormat(t *testing.T) {
	// The VRP that covers a prefix; the number of ASPAs; the export's day.
	want := map[string][2]string{
		"gortr.rpki.json":               {"10.0.0.0/25", "[10.0.0.0/25-26 AS65000 (test roa)] 0 2020-01-01"},
		"ripe-archive_afrinic_roas.csv": {"2001:43f8:1::/48", "[2001:43f8:1::/48-128 AS327844 (afrinic)] 0 0001-01-01"},
		"roa_test.routinator_jsonext":   {"1.0.0.0/24", "[1.0.0.0/24 AS13335 (apnic)] 0 2025-03-09"},
		"roa_test.rpkiclient2021_json":  {"1.0.0.0/24", "[1.0.0.0/24 AS13335 (apnic)] 0 2021-09-01"},
		"roa_test.rpkiclient2023_json":  {"1.0.0.0/24", "[1.0.0.0/24 AS13335 (apnic)] 2 2023-10-01"},
		"stayrtr.rpki.json":             {"1.0.0.0/24", "[1.0.0.0/24 AS13335 (apnic)] 2 2023-07-27"},
		"routinator.csv":                {"12.34.56.0/24", "[12.34.56.0/24 AS1234] 0 0001-01-01"},
		"routinator.csvcompat":          {"12.34.56.0/24", "[12.34.56.0/24 AS1234] 0 0001-01-01"},
		"routinator.csvext":             {"12.34.56.0/24", "[12.34.56.0/24 AS1234] 0 0001-01-01"},
		"routinator.json":               {"12.34.56.0/24", "[12.34.56.0/24 AS1234] 1 0001-01-01"},
		"routinator.jsonext":            {"12.34.56.0/24", "[12.34.56.0/24 AS1234] 1 0001-01-01"},
		"routinator.slurm":              {"12.34.56.0/24", "[12.34.56.0/24 AS1234 (slurm)] 0"},
		"routinator.slurm2":             {"12.34.56.0/24", "[12.34.56.0/24 AS1234 (slurm)] 1"},
		"routinator_slurm_full.json":    {"2001:db8::/32", "[2001:db8::/32-48 AS64496 (slurm)] 0"},
		"stayrtr.slurm.json":            {"2001:db8::/32", "[2001:db8::/32-48 AS64496 (slurm)] 0"},
	}
	for name, w := range want {
		d, err := Load(testenv.Shared(t, filepath.Join("data/rpki/samples", name)))
		if err != nil {
			t.Error(err)
			continue
		}
		got := fmt.Sprint(d.Covering(netip.MustParsePrefix(w[0])), d.ASPAs())
		for _, s := range d.Sources() {
			got += " " + s.Time.Format(time.DateOnly)
		}
		if got != w[1] {
			t.Errorf("%s: got %s, want %s", name, got, w[1])
		}
	}
}

func TestWholeExport(t *testing.T) {
	d := must(Load(testenv.Shared(t, wholeExport)))
	if d.VRPs() != 723521 || d.ASPAs() != 100 || len(d.TrustAnchors()) != 5 || d.AnchorWarnings(nil) != nil {
		t.Errorf("%d VRPs and %d ASPAs under %v", d.VRPs(), d.ASPAs(), d.TrustAnchors())
	}
}

const exceptions = `{"slurmVersion": 2,
 "validationOutputFilters": {
  "prefixFilters": [{"prefix": "10.0.0.0/9"}, {"asn": 3}, {"prefix": "12.0.0.0/8", "asn": 4}],
  "aspaFilters": [{"customerAsn": 1}]},
 "locallyAddedAssertions": {
  "prefixAssertions": [{"prefix": "10.2.0.0/16", "asn": 3, "maxPrefixLength": 24}],
  "aspaAssertions": [{"customerAsn": 1, "providerAsns": [7]}, {"customerAsn": 2, "providerAsns": [7]}]}}`

func TestSLURMAppliesToEveryExport(t *testing.T) {
	d := must(loadTexts(t, exceptions,
		"ASN,IP Prefix,Max Length\n1,10.0.0.0/8,8\n2,10.1.0.0/16,16\n3,2001:db8::/32,\n4,12.0.0.0/8,8\n5,12.0.0.0/8,8\n6,a00::/16,16\n",
		`{"aspas": [{"customer": 1, "providers": [5]}, {"customer": 2, "providers": [5]}]}`))
	for prefix, want := range map[string]string{
		"10.1.0.0/16":   "[10.0.0.0/8 AS1]",
		"10.2.0.0/16":   "[10.2.0.0/16-24 AS3 (slurm) 10.0.0.0/8 AS1]",
		"2001:db8::/32": "[]",
		"12.0.0.0/8":    "[12.0.0.0/8 AS5]",
		"a00::/16":      "[a00::/16 AS6]",
	} {
		if got := fmt.Sprint(d.Covering(netip.MustParsePrefix(prefix))); got != want {
			t.Errorf("%s: got %s, want %s", prefix, got, want)
		}
	}
	if d.Attests(1, 5) != NotProvider || d.Attests(1, 7) != Provider || d.Attests(2, 5) != Provider || d.Attests(2, 7) != Provider {
		t.Errorf("providers: %v", d.providers)
	}
}

var faults = map[string]string{
	"":                                     "empty",
	`{"a": 1}`:                             `no "roas"`,
	`{"roas": [`:                           "ends early",
	`{"roas": []} {"roas": []}`:            "more text follows",
	`{"roas": [{"prefix": "10.0.0.0/8"}]}`: "/roas/0 (byte 34): the VRP has no asn",
	`{"roas": [{"asn": 1}]}`:               "no prefix",
	`{"roas": [{"asn": -1}]}`:              "not an AS number",
	`{"roas": [{"prefix": "10.0.0.1/8"}]}`: "host bits",
	`{"roas": [{"prefix": "10.0.0.0"}]}`:   "not a prefix",
	`{"aspas": [{"customer": 1}]}`:         "needs a customer and providers",
	`{"slurmVersion": 3}`:                  "must be 1 or 2",
	"ASN,IP Prefix,Max Length\n1,::/8,7\n": ":2: the maximum length of ::/8 is 7",
	"ASN,IP Prefix,Max Length\n1,::/8,x\n": "not a number",
	"name,colour\na,b\n":                   "IP Prefix",
	`{"slurmVersion": 1, "validationOutputFilters": {"prefixFilters": [{"asn": 1, "prefx": "::/0"}]}}`: "prefx",
	`{"slurmVersion": 1, "validationOutputFilters": {"prefixFilters": [{}]}}`:                          "needs a prefix or an asn",
}

func TestFaultsAreNamed(t *testing.T) {
	for text, want := range faults {
		if _, err := loadTexts(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func exportWith(t *testing.T, counts map[string]int) *Data {
	t.Helper()
	var roas []string
	for anchor, n := range counts {
		for range n {
			roas = append(roas, fmt.Sprintf(`{"asn": %d, "prefix": "10.0.0.0/8", "ta": %q}`, len(roas), anchor))
		}
	}
	return must(loadTexts(t, `{"metadata": {"buildtime": "2020-08-12T10:00:00Z"}, "roas": [`+strings.Join(roas, ",")+"]}"))
}

func TestOneWarningForEachLostAnchor(t *testing.T) {
	whole := map[string]int{"AfriNIC RPKI Root": 9, "apnic": 9, "arin": 9, "lacnic": 9, "ripe": 9}
	before := exportWith(t, whole).TrustAnchors()
	for _, c := range []struct {
		arin     int
		previous map[string]int
		want     string
	}{
		{9, before, ""},
		{0, nil, "arin has no VRPs"},
		{0, before, "arin has fallen from 9 VRPs to 0"},
		{2, before, "arin has fallen from 9 VRPs to 2"},
	} {
		now := maps.Clone(whole)
		now["arin"] = c.arin
		got := exportWith(t, now).AnchorWarnings(c.previous)
		if len(got) != min(len(c.want), 1) || !strings.Contains(strings.Join(got, ""), c.want) {
			t.Errorf("got %q, want %q", got, c.want)
		}
	}
}

func TestEmptyExportIsNoSilentSuccess(t *testing.T) {
	if got := exportWith(t, nil).AnchorWarnings(nil); len(got) != 1 {
		t.Errorf("got %q", got)
	}
}

func TestAgeWarnings(t *testing.T) {
	d, day := exportWith(t, nil), time.Date(2020, 8, 12, 10, 0, 0, 0, time.UTC)
	for days, want := range map[int]string{1: "", -6: "", 30: "30 days before", -8: "8 days after"} {
		if got := d.AgeWarnings(day.AddDate(0, 0, days)); len(got) != min(len(want), 1) || !strings.Contains(strings.Join(got, ""), want) {
			t.Errorf("%d days on: got %q, want %q", days, got, want)
		}
	}
}

func readString(text string) (*Data, error) {
	b := newBuilder()
	if err := b.read(must(textfile.NewText(strings.NewReader(text), "text", format))); err != nil {
		return nil, err
	}
	return b.build(), nil
}

func FuzzRead(f *testing.F) {
	f.Add(exceptions)
	f.Add(`{"roas": [{"asn": "AS1", "prefix": "::/0", "source": [{"tal": "x"}]}], "provider_authorizations": {"ipv4": []}}`)
	for text := range faults {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		opened, err := textfile.NewText(strings.NewReader(text), "text", format)
		if b := newBuilder(); err == nil && b.read(opened) == nil {
			for _, v := range b.build().Covering(netip.MustParsePrefix("10.0.0.0/32")) {
				if err := v.check(); err != nil {
					t.Error(err)
				}
			}
		}
	})
}

func wholeText(b *testing.B) string {
	text := must(textfile.OpenText(testenv.Shared(b, wholeExport), format))
	defer text.Close()
	return string(must(io.ReadAll(text)))
}

func BenchmarkRead(b *testing.B) {
	text := wholeText(b)
	b.SetBytes(int64(len(text)))
	b.ReportAllocs()
	for b.Loop() {
		must(readString(text))
	}
}

func BenchmarkValidateOrigin(b *testing.B) {
	d, random := must(readString(wholeText(b))), rand.New(rand.NewPCG(5, 6))
	prefixes := make([]netip.Prefix, 1<<16)
	for i := range prefixes {
		a := d.tables[0].entries[random.IntN(len(d.tables[0].entries))].high >> 40
		prefixes[i] = netip.PrefixFrom(netip.AddrFrom4([4]byte{byte(a >> 16), byte(a >> 8), byte(a)}), 24)
	}
	validate := func(b *testing.B) {
		for i := 0; b.Loop(); i++ {
			d.ValidateOrigin(prefixes[i%len(prefixes)], bgp.ASN(i))
		}
		b.ReportMetric(float64(32*d.VRPs()+4*(len(d.tables[0].starts)+len(d.tables[1].starts)))/1e6, "MB")
	}
	b.Run("shuffled", validate)
	slices.SortFunc(prefixes, netip.Prefix.Compare)
	b.Run("as-in-a-RIB", validate)
}

// BenchmarkReadPeer decodes the same export with encoding/json, building no index.
func BenchmarkReadPeer(b *testing.B) {
	text := []byte(wholeText(b))
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		var export struct{ ROAs []VRP }
		if err := json.Unmarshal(text, &export); err != nil {
			b.Fatal(err)
		}
	}
}
