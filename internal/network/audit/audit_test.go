package audit_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/bgpscope/bgpscope/internal/network/audit"
	nt "github.com/bgpscope/bgpscope/internal/network/networktest"
	"github.com/bgpscope/bgpscope/internal/refdata"
)

type findings []string

func (f *findings) Reset() { *f = nil }

func (f *findings) Write(finding audit.Finding) error {
	*f = append(*f, fmt.Sprint(finding.Kind, " ", finding.Routers, finding.Fixes))
	return nil
}

const (
	churnLinks = "a b 5, a c 4, a d 1, d e 12"
	churnExits = "\nneighbors: [{asn: 10, router: b}, {asn: 6, address: 192.0.2.2, router: c}, {asn: 6, address: 192.0.2.3, router: e}]"
	churn      = "routers: {a: {clients: [b, c]}, b: {}, c: {}, d: {clients: e}, e: {}}" + churnExits
	line       = "r1 c2 1, c2 c1 1, c1 r2 1"
	lineExits  = "\nneighbors: [{asn: 10, router: r1}, {asn: 20, router: r2}]"
	crossed    = "routers: {r1: {clients: c1}, r2: {clients: c2}, c1: {}, c2: {}}" + lineExits
)

var (
	churnRoutes = []string{"10 100, med 10", "6 100, med 1, peer 2", "6 100, med 0, peer 3"}
	equalRoutes = []string{"10 7", "20 7", "30 7"}
)

func TestFindings(t *testing.T) {
	for _, c := range []struct {
		name, links, file string
		routes, want      []string
	}{
		{"RFC 3345 with reflectors", churnLinks, churn, churnRoutes, []string{"oscillation [a d] [always-compare-med add-path full-mesh]"}},
		{"RFC 3345 with a confederation", churnLinks,
			"routers: {a: {member-as: 65001}, b: {member-as: 65001}, c: {member-as: 65001}, d: {member-as: 65002}, e: {member-as: 65002}}" + churnExits,
			churnRoutes, []string{"oscillation [a d] [always-compare-med add-path full-mesh]"}},
		{"BAD GADGET of reflectors", "a x 3, b y 3, c z 3, a y 2, b z 2, c x 2",
			"routers: {a: {clients: x}, b: {clients: y}, c: {clients: z}, x: {}, y: {}, z: {}}\n" +
				"neighbors: [{asn: 10, router: x}, {asn: 20, router: y}, {asn: 30, router: z}]",
			equalRoutes, []string{"oscillation [a b c] [add-path full-mesh]"}},
		{"DISAGREE of reflectors", "a x 3, b y 3, a y 2, b x 2",
			"routers: {a: {clients: x}, b: {clients: y}, x: {}, y: {}}\nneighbors: [{asn: 10, router: x}, {asn: 20, router: y}]",
			equalRoutes, []string{"several-stable-states [a b] [add-path full-mesh]", "hidden-route [a] []"}},
		{"deflection", line, crossed, equalRoutes, []string{"forwarding-loop [c1 c2] [full-mesh]", "hidden-route [c1] []", "hidden-route [c2] []"}},
		{"deflection with tunnels", line, crossed + "\ntunnels: true", equalRoutes, []string{"hidden-route [c1] []", "hidden-route [c2] []"}},
		{"full mesh", line, lineExits, equalRoutes, nil},
		{"a router without sessions", "a b 1, b c 1", "routers: {a: {}, b: {mesh: false}, c: {}}\nneighbors: [{asn: 10, router: a}]",
			equalRoutes, []string{"black-hole [c b] [full-mesh]", "broken-ibgp [b] []"}},
		{"no link", "", "routers: {a: {}, b: {}}\nneighbors: [{asn: 10, router: a}]", equalRoutes, []string{"broken-ibgp [a b] []", "broken-ibgp [b] []"}},
		{"a full table to a peer", "", "neighbors: [{asn: 10}, {asn: 40, role: peer, full-table: true}]", equalRoutes, []string{"leak [router] []"}},
		{"a customer leaks our provider", "", "neighbors: [{asn: 10}, {asn: 20}, {asn: 40, role: customer}]", []string{"40 10 7"}, []string{"leak [router] []"}},
		{"a customer's own routes", "", "neighbors: [{asn: 10}, {asn: 20}, {asn: 40, role: customer}]", []string{"40 7"}, nil},
	} {
		var got findings
		m := nt.Model(t, nt.Network(t, c.links, c.file), refdata.Data{})
		if _, err := audit.Run(t.Context(), m, nt.Table(nt.Routes(t, c.routes...)), &got); err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, %v; want %q", c.name, got, err, c.want)
		}
	}
}

// The exits are those on which real routers settle.
func TestFixesForOscillation(t *testing.T) {
	for fix, exit := range map[string]string{"selection: {always-compare-med: true}": "e", "add-path: true": "b"} {
		m := nt.Model(t, nt.Network(t, churnLinks, churn+"\n"+fix), refdata.Data{})
		m.Solve(nt.Prefix, nt.Routes(t, churnRoutes...))
		if got := m.RouterNames([]int{m.Choice(0).Router, m.Choice(3).Router}); !m.Stable() || got[0] != exit || got[1] != exit {
			t.Errorf("with %s the reflectors use %s, not %s", fix, got, exit)
		}
	}
}

func BenchmarkRun(b *testing.B) {
	const prefixes = 10_000
	n, table := nt.Backbone(b, prefixes)
	for b.Loop() {
		if checked, err := audit.Run(b.Context(), nt.Model(b, n, refdata.Data{}), table, new(findings)); err != nil || checked != prefixes {
			b.Fatal(checked, err)
		}
	}
	b.ReportMetric(float64(b.N*prefixes)/b.Elapsed().Seconds(), "prefixes/s")
}
