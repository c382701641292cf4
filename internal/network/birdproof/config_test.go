//go:build linux

package birdproof

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network/igp"
	"github.com/bgpscope/bgpscope/internal/network/routerlab"
)

// A phrase is a piece of policy in both languages.
type phrase struct{ ours, bird string }

// say fills the same values into both.
func say(ours, bird string, values ...any) phrase {
	return phrase{fmt.Sprintf(ours, values...), fmt.Sprintf(bird, values...)}
}

func (s *scenario) term(n *neighbor) phrase {
	match, change := s.condition(n), s.change(n)
	test := routerlab.Pick(s, phrase{"match", ""}, phrase{"match", ""}, phrase{"match", ""}, phrase{"unless", "!"})
	action := routerlab.Pick(s, phrase{"next-term", ""}, phrase{"next-term", ""}, phrase{"accept", "accept;"}, phrase{"reject", "reject;"})
	if s.OneIn(3) && !strings.HasPrefix(match.ours, "path") {
		match = phrase{match.ours + ", path: '_7$'", "(" + match.bird + ") && bgp_path.last = 7"}
	}
	return phrase{
		fmt.Sprintf("{%s: {%s}, set: {%s}, action: %s}", test.ours, match.ours, change.ours, action.ours),
		fmt.Sprintf("if %s(%s) then { %s %s }", test.bird, match.bird, change.bird, action.bird),
	}
}

func (s *scenario) condition(n *neighbor) phrase {
	ge, role := 16+s.IntN(8), routerlab.Pick(s, "customer", "peer", "provider")
	return routerlab.Pick(s,
		say("prefix: [100.%d.0.0/10 ge %d le %d]", "net ~ [100.%d.0.0/10{%d,%d}]", routerlab.Pick(s, 0, 64), ge, ge+3),
		say("prefix: [0.0.0.0/0 ge %d]", "net.len >= %d", ge+2),
		say("prefix: [100.0.0.0/11 le %d]", "net ~ [100.0.0.0/11{11,%d}]", ge),
		say("path: _%d_", "%d ~ bgp_path", routerlab.Pick(s, 1, 2, 3, 5)),
		say("community: '1:%d'", "(1,%d) ~ bgp_community", routerlab.Pick(s, 1, 2)),
		say("community: '*:1'", "bgp_community ~ [(*,1)]"),
		say("community: '1:1:%d'", "(1,1,%d) ~ bgp_large_community", routerlab.Pick(s, 0, 1)),
		say("rpki: invalid", "roa_check(vrps, net, bgp_path.last) = ROA_INVALID"),
		say("rpki: not-found", "roa_check(vrps, net, bgp_path.last) = ROA_UNKNOWN"),
		phrase{"role: " + role, fmt.Sprint(role == n.role)},
	)
}

func (s *scenario) change(n *neighbor) phrase {
	return routerlab.Pick(s,
		say("local-pref: %d", "bgp_local_pref = %d;", routerlab.Pick(s, 50, 100, 200, 300)),
		say("med: %d", "bgp_med = %d;", s.IntN(4)),
		say("med: none", "unset(bgp_med);"),
		phrase{"prepend: 1", fmt.Sprintf("bgp_path.prepend(%d);", n.ASN)},
		say("add-communities: '1:%d'", "bgp_community.add((1,%d));", routerlab.Pick(s, 1, 2)),
		say("add-communities: '1:1:1'", "bgp_large_community.add((1,1,1));"),
		say("remove-communities: '1:*'", "bgp_community.delete([(1,*)]);"),
	)
}

// A text is built line by line.
func yamlList[T any](items []T) string { return strings.ReplaceAll(fmt.Sprint(items), " ", ", ") }

func (s *scenario) networkFile() string {
	var t, own, policies routerlab.Text
	t.Line("asn: %d\nadd-path: %v", ownASN, s.addPath)
	t.Line("selection: {profile: bird, deterministic-med: true, always-compare-med: %v, missing-med-as-worst: %v, ignore-path-length: %v}",
		s.alwaysCompareMED, s.missingMEDAsWorst, s.ignorePathLength)
	t.Line("routers:")
	for _, r := range s.routers {
		t.Line("  %s:\n    id: %s\n    clients: %s\n    peers: %s", r, r.id, yamlList(r.clients), yamlList(r.peers))
		t.LineIf(r.cluster != r.id, "    cluster-id: %s", r.cluster)
		t.LineIf(r.as != ownASN, "    member-as: %d", r.as)
		for _, prefix := range r.own {
			own.Line("  - {prefix: %s, router: %s}", prefix, r)
		}
	}
	t.Line("links:")
	for _, l := range s.links {
		t.Line("  - {between: [%s, %s], cost: %s, reverse-cost: %s}", l.A, l.B, l.Cost, l.Reverse)
	}
	t.Line("neighbors:")
	for _, n := range s.neighbors {
		t.Line("  - {name: %s, asn: %d, address: %s, router: %s, role: %s, ignore-med: %v, import: %[1]s}", n.name, n.ASN, n.Addr, n.router, n.role, n.ignoreMED)
		policies.Line("  %s:", n.name)
		for _, term := range n.terms {
			policies.Line("    - %s", term.ours)
		}
	}
	return t.String() + "originate:\n" + own.String() + "policies:\n" + policies.String()
}

// raisedCosts names a second set of IGP costs, each higher by one.
const raisedCosts = "raised"

// birdConfig gives a router its IGP costs as static routes, through which BGP resolves next hops.
func (s *scenario) birdConfig(index int, paths *igp.Paths) string {
	var t routerlab.Text
	r := s.routers[index]
	t.Line("router id %s;\nipv4 table master4;\nipv4 table igp4;\nroa4 table vrps;", r.id)
	t.Line(`protocol static outside { ipv4 { table igp4; }; route %s/24 via "lo" { igp_metric = 0; }; }`, s.address(1, -1))
	for extra, heading := range []string{"costs {", raisedCosts + " { disabled;"} {
		t.Line("protocol static %s ipv4 { table igp4; preference %d; };", heading, 200+extra)
		for to, other := range s.routers {
			t.Line(`  route %s/32 via "lo" { igp_metric = %s + %d; };`, other.id, paths.Cost(index, to), extra)
		}
		t.Line("}")
	}
	t.Line("protocol static roas { roa4 { table vrps; };")
	for _, vrp := range s.vrps {
		t.Line("  route %s max %d as %d;", vrp.Prefix, vrp.MaxLength, vrp.ASN)
	}
	t.Line("}\nprotocol static own { ipv4 { table master4; import filter { bgp_local_pref = 400; bgp_origin = ORIGIN_IGP; %s accept; }; };", tag(r.id))
	for _, prefix := range r.own {
		t.Line("  route %s blackhole;", prefix)
	}
	t.Line("}\nprotocol device {}")
	s.writeTemplate(&t, r)
	for _, other := range s.routers {
		if r.hasSession(other) {
			s.writeInternal(&t, r, other)
		}
	}
	for _, n := range s.neighbors {
		if n.router == r {
			s.writeExternal(&t, n)
		}
	}
	return t.String()
}

func (s *scenario) writeTemplate(t *routerlab.Text, r *router) {
	t.Line("template bgp session {\n  local %s as %d; multihop; strict bind; hold time 0; connect delay time 1; deterministic med on;", r.id, r.as)
	t.LineIf(s.members > 1, "  confederation %d;", ownASN)
	t.LineIf(s.alwaysCompareMED, "  med metric on;")
	t.LineIf(s.missingMEDAsWorst, "  default bgp_med 4294967295;")
	t.LineIf(s.ignorePathLength, "  path metric off;")
	t.Line("  ipv4 { table master4; igp table igp4; gateway recursive; };\n}")
}

// writeInternal sets up two things that the RFCs have and BIRD's defaults do not:
// a reflector drops its own cluster ID on every session, not only on those to
// clients (RFC 4456 section 8), and MED crosses member ASes (RFC 5065 section 5.2).
func (s *scenario) writeInternal(t *routerlab.Text, r, other *router) {
	t.Line("protocol bgp %s from session {\n  neighbor %s as %d; passive %s;", other, other.id, other.as, onOff(r.name < other.name))
	t.LineIf(slices.Contains(r.clients, other), "  rr client; rr cluster id %s;", r.cluster)
	t.LineIf(r.as != other.as, "  confederation member yes;")
	t.Line("  ipv4 {\n    add paths %s;", onOff(s.addPath && r.relays() && other.relays()))
	t.Line("    import filter { if defined(bgp_cluster_list) then if %s ~ bgp_cluster_list then reject; accept; };", r.cluster)
	t.Line(`    export filter { if proto !~ "r*" then bgp_next_hop = %s; if defined(bgp_med) then bgp_med = bgp_med; accept; };`, r.id)
	t.Line("  };\n}")
}

func (s *scenario) writeExternal(t *routerlab.Text, n *neighbor) {
	t.Line("filter from_%s {", n.name)
	t.Line("  bgp_local_pref = %d; %s", map[string]int{"customer": 300, "peer": 200, "provider": 100}[n.role], tag(n.Addr))
	t.LineIf(n.ignoreMED && !s.missingMEDAsWorst, "  unset(bgp_med);")
	t.LineIf(n.ignoreMED && s.missingMEDAsWorst, "  bgp_med = 0;")
	for _, term := range n.terms {
		t.Line("  %s", term.bird)
	}
	t.Line("  accept;\n}")
	t.Line("protocol bgp %s from session { neighbor %s as %d; passive; ipv4 { import filter from_%[1]s; export none; }; }", n.name, n.Addr, n.ASN)
}

// tag marks a route with the place at which it entered, in an attribute that no policy touches.
func tag(entry netip.Addr) string {
	return fmt.Sprintf("bgp_ext_community.add((ro, %s, 0));", entry)
}

func onOff(on bool) string { return map[bool]string{true: "on", false: "off"}[on] }
