package ios

import (
	"strings"

	"github.com/bgpscope/bgpscope/internal/network/config"
)

// namedMaps adds the route maps that lines refer to, also the lines that are not about routing.
func namedMaps(lines []*line, named map[string]bool) map[string]bool {
	for _, l := range lines {
		for i := 1; i < len(l.words); i++ {
			before := l.words[i-1]
			defines := i == 1 && before == "route-map"
			if !defines && (strings.HasSuffix(before, "map") || before == "call" || before == "route-policy") {
				named[l.words[i]] = true
			}
		}
		namedMaps(l.children, named)
	}
	return named
}

// defined lists the route maps.
func (ps *policies) defined(named map[string]bool) (defined []config.Policy) {
	for _, m := range ps.mapOrder {
		if ps.routeMaps[m.name] == m {
			defined = append(defined, config.Policy{Name: m.name, Place: m.place, Used: named[m.name]})
		}
	}
	return defined
}
