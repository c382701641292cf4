package registry

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func day(s string) time.Time { return must(time.Parse(time.DateOnly, s)) }

const (
	orgsWithBars = `# format:org_id|changed|org_name|country|source
EX-1|20200101|Example | Sons|NL|RIPE
77|20200101|Numbered|JP|JPNIC
# format:aut|changed|aut_name|org_id|opaque_id|source
1|20200101|ONE|EX-1|x|RIPE
2||TWO|EX-1|RIPE
3||THREE|77||JPNIC
4||FOUR|||RIPE
5||FIVE|||RIPE
`
	orgsAsJSON = `{"asn":"1","name":"ONE","organizationId":"EX-1","type":"ASN"}
{"asn":2,"name":"TWO","organizationId":"EX-1","type":"ASN"}
{"asn":"3","organizationId":"77","type":"ASN"}
{"country":"NL","name":"Example | Sons","organizationId":"EX-1","type":"Organization"}
`
	delegated = `# a banner
2.3|ripencc|1|8|19830705|20240105|+0100
ripencc|*|ipv4|*|5|summary
ripencc|NL|asn|100|2|20100712|allocated|a
ripencc|NL|ipv4|20.0.0.0|768|20100712|allocated|a
ripencc|DE|ipv4|20.0.3.0|256|00000000|assigned|b
ripencc||ipv4|20.0.4.0|512||available
ripencc|ZZ|ipv4|20.0.6.0|512||reserved|
ripencc||ipv4|20.0.8.0|256||available
ripencc|NL|ipv6|2a00::|32|20100712|allocated|a
ripencc||ipv6|2a00:1::|32||available
`
)

func TestBothOrgFormats(t *testing.T) {
	for _, text := range []string{orgsWithBars, orgsAsJSON} {
		o := must(LoadOrgs(testenv.File(t, "orgs", text)))
		if org, _ := o.Of(2); org != (Org{"EX-1", "Example | Sons", "NL"}) || o.ASName(1) != "ONE" {
			t.Errorf("AS2 belongs to %v", org)
		}
		if !o.Siblings(1, 2) || o.Siblings(1, 1) || o.Siblings(1, 3) || o.Siblings(4, 5) || o.Siblings(77, 78) {
			t.Errorf("wrong siblings in %v", o.members)
		}
	}
}

func TestDelegations(t *testing.T) {
	plain := "arin|US|ipv4|20.0.8.0|256|20231201|allocated\n"
	d := must(LoadDelegations(testenv.File(t, "ripe", delegated), testenv.File(t, "arin", plain)))
	for _, c := range []struct{ prefix, at, want string }{
		{"20.0.2.0/24", "2024-01-01", `allocated "a" false`},
		{"20.0.2.0/24", "2010-07-12", `allocated "a" false`},
		{"20.0.2.0/24", "2008-01-01", `allocated later "a" true`},
		{"20.0.3.0/24", "2008-01-01", `allocated "b" false`},
		{"20.0.0.0/22", "2024-01-01", `allocated "" false`},
		{"20.0.0.0/8", "2024-01-01", `allocated "" false`},
		{"20.0.4.0/22", "2024-01-01", `available "" false`},
		{"20.0.6.0/24", "2024-01-01", `reserved "" false`},
		{"20.0.4.0/24", "2025-01-01", `available "" true`},
		{"20.0.8.0/24", "2024-01-01", `allocated "" false`},
		{"20.0.9.0/24", "2024-01-01", `not covered "" false`},
		{"2a00::1/128", "2024-01-01", `allocated "a" false`},
		{"2a00:1:2::/48", "2024-01-01", `available "" false`},
		{"2a00:2::/31", "2024-01-01", `not covered "" false`},
	} {
		found := d.Prefix(netip.MustParsePrefix(c.prefix), day(c.at))
		if got := fmt.Sprintf("%v %q %v", found.Status, found.Holder, found.Doubtful); got != c.want {
			t.Errorf("%s on %s: got %s, want %s", c.prefix, c.at, got, c.want)
		}
	}
	same := func(asn bgp.ASN, prefix string) bool {
		return d.SameHolder(asn, netip.MustParsePrefix(prefix), time.Time{})
	}
	if !same(101, "2a00::/48") || same(102, "2a00::/48") || same(100, "20.0.3.0/24") || same(100, "20.0.0.0/22") {
		t.Error("SameHolder is wrong")
	}
}

func TestSpecial(t *testing.T) {
	for _, c := range []struct {
		prefix, at string
		want       Use
	}{
		{"10.1.0.0/16", "2026-01-01", Reserved},
		{"10.0.0.0/7", "2026-01-01", 0},
		{"0.0.0.0/0", "2026-01-01", 0},
		{"::/0", "2026-01-01", 0},
		{"192.88.99.0/24", "2026-01-01", Routable},
		{"1.1.1.0/24", "2008-02-24", Unallocated},
		{"1.1.1.0/24", "2010-01-20", 0},
		{"2001::/32", "2026-01-01", Routable},
		{"2001:2::/48", "2026-01-01", Reserved},
		{"2001:200::/32", "2026-01-01", 0},
		{"2001:1000::/32", "2026-01-01", Unallocated},
		{"2001:bfff::/32", "2026-01-01", 0},
		{"2001:c000::/32", "2026-01-01", Unallocated},
		{"192.88.99.2/32", "2026-01-01", Reserved},
		{"2a14:1::/32", "2026-01-01", 0},
		{"2d00::/16", "2026-01-01", Unallocated},
		{"3ffe::/24", "2003-01-01", Routable},
		{"3ffe::/24", "2008-01-01", Unallocated},
		{"4000::/16", "2026-01-01", Reserved},
	} {
		if got, ok := Special(netip.MustParsePrefix(c.prefix), day(c.at)); got.Use != c.want || ok != (c.want != 0) {
			t.Errorf("%s on %s: got %v, %v; want use %d", c.prefix, c.at, got, ok, c.want)
		}
	}
}

func TestDelegationsOverruleTheBuiltInTable(t *testing.T) {
	d := must(LoadDelegations(testenv.File(t, "delegated", "afrinic|ZA|ipv6|2c10::|32|20300101|allocated\n")))
	for _, c := range []struct {
		prefix, at string
		bogon      bool
	}{{"2c10::/32", "2030-06-01", false}, {"2c10::/32", "2029-06-01", true}, {"2c11::/32", "2030-06-01", true}} {
		if _, bogon := d.Bogon(netip.MustParsePrefix(c.prefix), day(c.at)); bogon != c.bogon {
			t.Errorf("%s on %s: got %v", c.prefix, c.at, bogon)
		}
	}
}

func TestRealTableHasFewBogons(t *testing.T) {
	for _, name := range []string{"RouteViewIPv4.pfx2as.gz", "RouteViewIPv6.pfx2as.gz"} {
		var bogons []netip.Prefix
		at, total := day("2020-01-01"), 0
		err := eachLine(testenv.Shared(t, "data/ref/"+name), nameFormat, func(line string) error {
			address, rest, _ := strings.Cut(line, "\t")
			length, _, _ := strings.Cut(rest, "\t")
			prefix, err := netip.ParsePrefix(address + "/" + length)
			if block, _ := Special(prefix, at); block.Bogon() {
				bogons = append(bogons, prefix)
			}
			total++
			return err
		})
		if err != nil || total == 0 || len(bogons) > total/2000 {
			t.Errorf("%s: %v; of %d prefixes these are bogons: %v", name, err, total, bogons)
		}
	}
}

func TestRealFiles(t *testing.T) {
	orgs := must(LoadOrgs(testenv.Shared(t, "data/ref/20080402.as-org2info.jsonl.gz")))
	if org, _ := orgs.Of(36561); !strings.Contains(org.Name, "YouTube") || !orgs.Siblings(701, 702) || orgs.Siblings(36561, 17557) {
		t.Errorf("AS36561 belongs to %v", org)
	}
	if name, country := must(LoadNames(testenv.Shared(t, "data/ref/asn.txt.gz"))).Of(3); name != "MIT-GATEWAYS" || country != "US" {
		t.Errorf("AS3 is %q in %q", name, country)
	}
	d := must(LoadDelegations(testenv.Shared(t, "data/ref/delegated-afrinic-extended-latest.gz")))
	at := day("2024-01-05")
	if !d.SameHolder(1228, netip.MustParsePrefix("2001:4200::/32"), at) || !d.ASN(8770, at).Unallocated() {
		t.Errorf("AS1228 is %v, AS8770 is %v", d.ASN(1228, at), d.ASN(8770, at))
	}
}

func TestFaultsAreNamed(t *testing.T) {
	delegations := func(path string) error { _, err := LoadDelegations(path); return err }
	orgs := func(path string) error { _, err := LoadOrgs(path); return err }
	names := func(path string) error { _, err := LoadNames(path); return err }
	for _, c := range []struct {
		load       func(string) error
		text, want string
	}{
		{delegations, strings.Split(delegated, "ripencc|DE")[0], "2 of the 8 records"},
		{delegations, "a|US|ipv4|255.255.255.0|512||allocated", ":1: \"255.255.255.0\" with size"},
		{delegations, "a|US|ipv6|::|129||allocated", "not a range"},
		{delegations, "a|US|asn|1|1||gone", "the status"},
		{delegations, "a|US|asn|1|1|2020|allocated", "not a date"},
		{delegations, "# nothing", "no delegations"},
		{orgs, "1|2|-1|bgp", ":1: this is not a record"},
		{orgs, orgsAsJSON + `{"asn":`, ":5: "},
		{orgs, "# nothing", "maps no AS"},
		{names, "1 ONE\nTWO 2", ":2: \"TWO\" is not an AS number"},
	} {
		if err := c.load(testenv.File(t, "file", c.text)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want %q", c.text, err, c.want)
		}
	}
}

func TestNilKnowsNothing(t *testing.T) {
	_, known := (*Orgs)(nil).Of(1)
	name, _ := (*Names)(nil).Of(1)
	if known || name != "" || (*Orgs)(nil).Siblings(1, 2) || (*Delegations)(nil).ASN(1, time.Time{}).Status != NotCovered {
		t.Error("a nil value knows something")
	}
}

func FuzzLines(f *testing.F) {
	for line := range strings.Lines(orgsWithBars + orgsAsJSON + delegated + "1 ONE, NL") {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, line string) {
		if line = strings.TrimSpace(line); line == "" {
			return
		}
		names := Names{map[bgp.ASN]string{}}
		file := delegatedFile{Delegations: new(Delegations), numbers: map[holder]int32{}}
		_, _, _ = newOrgFile().line(line), names.line(line), file.line(line)
		names.Of(1)
		file.index()
		for kind, table := range file.tables {
			for _, s := range table {
				if got := file.find(resourceKind(kind), s.first, s.last, time.Time{}); got.Status != s.status {
					t.Errorf("a record of status %v is found as %v", s.status, got.Status)
				}
			}
		}
	})
}
