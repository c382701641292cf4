package simulate

import (
	"fmt"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
)

func TestCatchment(t *testing.T) {
	m := modelOf(t, triangle+" 2>10")
	for _, c := range []struct {
		origin bgp.ASN
		sites  string
		want   string // each site's count, least and most
	}{
		{0, "4 5", "4/1/4 2/2/5"},
		{0, "4,prepend=1 5", "1/1/1 5/5/5"},
		{10, "", "4/2/4 3/3/5"},
		{10, "1,prepend=3 2", "2/2/2 5/5/5"},
		{10, "1,not-to=3 2", "2/2/2 5/5/5"},
		{10, "1,only-to=3+2 2", "3/1/3 3/3/5"},
		{10, "1 3 2,withdraw", "5/2/5 2/2/5 0/0/0"}, // a provider that the origin does not have yet
		{10, "1,prepend=3", "2/2/2 5/5/5"},          // the provider that is not named keeps the prefix
		{10, "1,no-export", "1/1/1 5/5/5"},
		// The backup wins by longest match, however long its path: only the primary and its captive customer stay.
		{10, "1,aggregate 2,prepend=9", "2/2/2 5/5/5"},
		{10, "1 2,prepend=9", "4/4/4 3/3/3"},
	} {
		catchment := Catchment{Origin: c.origin}
		for text := range strings.FieldsSeq(c.sites) {
			site, err := ParseSite(text)
			if err != nil {
				t.Fatal(err)
			}
			catchment.Sites = append(catchment.Sites, site)
		}
		d, err := catchment.Run(t.Context(), m)
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, s := range d.Sites {
			got = append(got, fmt.Sprintf("%d/%d/%d", s.Share.Count, s.Share.Min, s.Share.Max))
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("origin %d, sites %q: got %v, want %s", c.origin, c.sites, got, c.want)
		}
	}
}

func TestParseSiteExplainsMistakes(t *testing.T) {
	for text, want := range map[string]string{
		"fra": "starts with its AS", "1,2": "a flag of its own", "1,prepnd=2": "prepend", "1,prepend=-1": "from 0 to 254", "1,aggregate=no": "no value",
	} {
		if _, err := ParseSite(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
}
