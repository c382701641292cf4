package rpki

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"
	"time"
)

func TestFORT(t *testing.T) {
	d := must(loadTexts(t, "ASN,Prefix,Max prefix length\nAS64500,10.0.0.0/20,24\n", `{ "aspa" : {"64500": [ 2, 1 ], "64501": [  ]}}`))
	if d.ValidateOrigin(netip.MustParsePrefix("10.0.4.0/24"), 64500) != Valid || d.Warnings(nil) != nil {
		t.Error("the maximum length is lost", d.Warnings(nil))
	}
	if providers, _ := d.Providers(64500); fmt.Sprint(providers) != "[AS1 AS2]" || d.Attests(64501, 1) != NotProvider {
		t.Error("the ASPAs are lost", providers)
	}
}

func TestUnknownLengthIsRefused(t *testing.T) {
	for _, text := range []string{"ASN,Prefix,Longest\nAS1,10.0.0.0/20,24\n", `{"roas": [{"asn": 1, "prefix": "10.0.0.0/20", "Longest": 24}]}`} {
		_, err := loadTexts(t, text)
		if !strings.Contains(fmt.Sprint(err), `"Longest" is not understood`) {
			t.Error(err)
		}
	}
}

func TestHugeValuesAreRefused(t *testing.T) {
	huge := strings.Repeat("x", 3*maxValueBytes)
	for text, want := range map[string]string{huge: "the line is longer than 1 MiB", `{"a": "` + huge + `"}`: "is longer than 4 MiB"} {
		_, err := loadTexts(t, text)
		if !strings.Contains(fmt.Sprint(err), want) {
			t.Error(err)
		}
	}
}

func TestExpiry(t *testing.T) {
	const vrp = `"asn": 1, "prefix": "10.0.0.0/8"`
	source := func(own, chain string) string {
		return fmt.Sprintf(`{"validity": {"notAfter": "%s-01-01T00:00:00Z"}, "chainValidity": {"notAfter": "%s-01-01T00:00:00Z"}}`, own, chain)
	}
	for text, want := range map[string]int{
		`{"roas": [{` + vrp + `}]}`: 1,
		`{"roas": [{` + vrp + `, "expires": 1893456000}, {` + vrp + `, "expires": 1700000000}]}`:               2030,
		`{"roas": [{` + vrp + `, "source": [` + source("2031", "2030") + `,` + source("2029", "2035") + `]}]}`: 2030,
		"ASN,IP Prefix,Max Length,Trust Anchor,Expires\nAS1,10.0.0.0/8,8,x,1893456000":                         2030,
		"URI,ASN,IP Prefix,Max Length,Not Before,Not After\nx,AS1,10.0.0.0/8,8,,2030-01-01 00:00:00":           2030,
	} {
		d := must(loadTexts(t, text))
		if roas := d.Overlapping(netip.MustParsePrefix("10.1.0.0/16")); len(roas) != 1 || roas[0].Expires.Year() != want || d.warnings != nil {
			t.Errorf("%s: got %v, %v", text, roas, d.warnings)
		}
	}
}

func TestOverlapping(t *testing.T) {
	d := must(loadTexts(t, "1,10.0.0.0/8\n2,10.1.0.0/16\n3,10.1.0.0/17\n4,10.1.255.0/24\n5,10.2.0.0/16\n6,10.0.0.0/16\n7,a01::/16"))
	var origins []uint32
	for _, roa := range d.Overlapping(netip.MustParsePrefix("10.1.0.0/16")) {
		origins = append(origins, uint32(roa.ASN))
	}
	if fmt.Sprint(origins) != "[2 1 3 4]" {
		t.Error(origins)
	}
}

func TestManifestDatesAreNotTheROAs(t *testing.T) {
	now := time.Unix(1_700_000_000, 0)
	for lifetime, want := range map[time.Duration]bool{24 * time.Hour: false, 300 * 24 * time.Hour: true} {
		var text strings.Builder
		for n := range 200 {
			fmt.Fprintf(&text, "AS1,10.%d.0.0/16,16,x,%d\n", n, now.Add(lifetime).Unix())
		}
		if got := must(loadTexts(t, text.String())).DatesROAs(now); got != want {
			t.Errorf("%v: got %v", lifetime, got)
		}
	}
}
