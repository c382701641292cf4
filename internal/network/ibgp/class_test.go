package ibgp_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/ibgp"
	"github.com/bgpscope/bgpscope/internal/network/model"
	nt "github.com/bgpscope/bgpscope/internal/network/networktest"
	"github.com/bgpscope/bgpscope/internal/refdata"
)

const routers, neighbors = 7, 6

func randomNetwork(t *testing.T, r *rand.Rand) *network.Network {
	var links []string
	file := fmt.Sprintf("add-path: %t\nselection: {profile: %s, always-compare-med: %t}\nrouters:\n", r.IntN(3) == 0, decision.Profile(r.IntN(5)), r.IntN(4) == 0)
	confederation := r.IntN(4) == 0
	for i := range routers {
		links = append(links, fmt.Sprintf("r%d r%d %d", i, (i+1)%routers, 1+r.IntN(9)))
		switch {
		case confederation:
			file += fmt.Sprintf("  r%d: {member-as: %d}\n", i, 65001+i/3)
		case i < 3 && r.IntN(4) > 0:
			file += fmt.Sprintf("  r%d: {clients: r%d}\n", i, i+1+r.IntN(routers-i-1))
		default:
			file += fmt.Sprintf("  r%d: {}\n", i)
		}
	}
	file += "neighbors:\n"
	for i := range neighbors {
		file += fmt.Sprintf("  - {asn: %d, address: 192.0.2.%d, router: r%d}\n", 1+i%3, i, r.IntN(routers))
	}
	return nt.Network(t, strings.Join(links, ","), file)
}

func randomRoutes(r *rand.Rand) (lines []string) {
	for i := range neighbors {
		line := fmt.Sprintf("%d%s, peer %d, med %d", 1+i%3, strings.Repeat(" 9", r.IntN(3)), i, r.IntN(3))
		if r.IntN(20) == 0 {
			line += ", community no-advertise"
		}
		if r.IntN(5) > 0 {
			lines = append(lines, line)
		}
	}
	return lines
}

// Sharing solutions and leaving out hopeless routes must change nothing: the
// answer has to be stable with every route present, and each verdict what a
// plain selection over the router's whole table gives.
func TestShortcutsChangeNothing(t *testing.T) {
	r := rand.New(rand.NewPCG(6, 6))
	prefixes, classes := 0, 0
	for range 25 {
		m := nt.Model(t, randomNetwork(t, r), refdata.Data{})
		for range 200 {
			lines := randomRoutes(r)
			m.Solve(nt.Prefix, nt.Routes(t, lines...))
			if prefixes++; m.Stable() && (!m.Holds(m.Chosen) || !verdictsHold(m)) {
				t.Fatalf("wrong for %q in %+v", lines, m.Network)
			}
		}
		classes += m.Classes()
	}
	if classes >= prefixes {
		t.Errorf("%d prefixes took %d classes", prefixes, classes)
	}
}

func verdictsHold(m *model.Model) bool {
	for router, table := range m.Tables() {
		var candidates []decision.Candidate
		for _, heard := range table {
			candidates = append(candidates, heard.Candidate)
		}
		selector := decision.Selector{Options: m.Network.Options(router)}
		result := selector.Select(candidates)
		if m.Chosen(router) == ibgp.NoRoute {
			if result.Winner >= 0 {
				return false
			}
		} else if v := m.Verdict(router); table[result.Winner].Entry != m.Chosen(router) || v.DecidedBy != result.DecidedBy ||
			v.Routes != len(table) || v.OrderDependent != (len(selector.Rivals()) > 0) {
			return false
		}
	}
	return true
}
