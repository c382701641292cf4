// Package dialecttest puts routes to parsed policies, for the tests of dialects.
package dialecttest

import (
	"fmt"
	"net/netip"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
)

// Outcome runs a route written as "PREFIX | PATH | COMMUNITIES" through a chain. It returns
// "reject", or the path with the attributes that the route has. A "?" ends what is not certain.
func Outcome(chain routemap.Chain, protocol routemap.Protocol, written string) string {
	parts := strings.Split(written+"||", "|")
	route := bgp.Route{Prefix: netip.MustParsePrefix(strings.TrimSpace(parts[0])), Attrs: bgp.Attrs{Path: bgp.MustParsePath(parts[1])}}
	var communities routemap.Communities
	for text := range strings.FieldsSeq(parts[2]) {
		if err := communities.Add(text); err != nil {
			return err.Error()
		}
	}
	communities.AddTo(&route.Attrs)
	local, outcome := routemap.Local{Protocol: protocol}, "reject"
	if chain.Run(&route, &local, &routemap.Session{}, nil) {
		outcome = describe(&route, &local)
	}
	if local.Unmodelled != nil {
		outcome += "?"
	}
	return outcome
}

func describe(route *bgp.Route, local *routemap.Local) string {
	words := []string{"[" + route.Path.String() + "]"}
	note := func(given bool, format string, value any) {
		if given {
			words = append(words, fmt.Sprintf(format, value))
		}
	}
	note(local.Outside != nil, "outside%d", local.Outside)
	note(!route.LocalPref.IsZero(), "pref=%d", route.LocalPref.Or(0))
	note(!route.MED.IsZero(), "med=%d", route.MED.Or(0))
	note(len(route.Communities) > 0, "%s", route.Communities)
	note(len(route.LargeCommunities) > 0, "%s", route.LargeCommunities)
	note(len(route.ExtendedCommunities) > 0, "extended=%d", len(route.ExtendedCommunities))
	return strings.Join(words, " ")
}

// Findings returns "LINE KIND" for each of the router's findings.
func Findings(r *config.Router) string {
	var found []string
	for _, f := range r.Findings {
		found = append(found, fmt.Sprint(f.Place.Line, " ", f.Kind))
	}
	return strings.Join(found, ", ")
}

// Fuzz holds a dialect to errors that name the file, and to policies that can be run.
func Fuzz(f *testing.F, d config.Dialect, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		d.Recognize(text)
		r, err := d.Parse(text, "r1.cfg")
		if err != nil {
			if !strings.HasPrefix(err.Error(), "r1.cfg") {
				t.Fatal(err)
			}
			return
		}
		for _, vrf := range r.VRFs {
			if vrf.BGP == nil {
				continue
			}
			for _, session := range vrf.BGP.Sessions {
				if family := session.Families[config.IPv4]; family != nil {
					Outcome(family.Import, routemap.BGP, "10.1.0.0/16 | 1 2 | 1:1")
					Outcome(family.Export, routemap.Static, "10.1.0.0/16")
				}
			}
		}
	})
}
