package simulate

import (
	"reflect"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
)

func TestOutage(t *testing.T) {
	m := modelOf(t, triangle+" 6>10")
	for name, c := range map[string]struct {
		outage Outage
		want   Changes
	}{
		"link":    {Outage{FailLinks: []Pair{{10, 1}}}, Changes{Longer: 5}},
		"both":    {Outage{FailLinks: []Pair{{10, 1}, {6, 10}}}, Changes{Lost: 7}},
		"AS":      {Outage{FailASes: []bgp.ASN{1}}, Changes{Lost: 1, Longer: 3}},
		"peering": {Outage{AddPeerings: []Pair{{2, 10}}}, Changes{Shorter: 3}},
	} {
		c.outage.Origins = []bgp.ASN{10}
		if got, err := c.outage.Run(t.Context(), m); err != nil || got.Total != c.want {
			t.Errorf("%s: got %+v, %v; want %+v", name, got, err, c.want)
		}
	}
}

func TestOutageIsTheSameOnAnyNumberOfCores(t *testing.T) {
	one, _ := Outage{FailASes: []bgp.ASN{1, 2}, Workers: 1}.Run(t.Context(), modelOf(t, triangle))
	many, _ := Outage{FailASes: []bgp.ASN{1, 2}, Workers: 5}.Run(t.Context(), modelOf(t, triangle))
	// Of the 30 paths among the six ASes left, those between 3 and 6 remain.
	if !reflect.DeepEqual(one, many) || one.Pairs != 30 || one.Total.Lost != 28 {
		t.Errorf("got %+v and %+v", one, many)
	}
}

func TestSenselessOutagesAreRefused(t *testing.T) {
	for want, outage := range map[string]Outage{
		"AS10 has no link to AS2":      {FailLinks: []Pair{{10, 2}}},
		"AS1 is already a provider of": {AddPeerings: []Pair{{10, 1}}},
		"to itself":                    {AddPeerings: []Pair{{1, 1}}},
		"name another origin":          {FailASes: []bgp.ASN{1}, Origins: []bgp.ASN{1}},
	} {
		if _, err := outage.Run(t.Context(), modelOf(t, triangle)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
