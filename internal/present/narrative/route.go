package narrative

import (
	"html/template"
	"slices"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/chart"
)

// Route is the longest run of ASes, ending at the suspect, that most of an incident's sample paths share.
type Route struct {
	Hops  []bgp.ASN `json:"asns"`
	Paths int       `json:"paths"` // that have it
	Of    int       `json:"of_paths"`
}

// samplePaths returns a path for each peer, without prepends: of the whole incident where that is known, or else of its story's prefix.
func samplePaths(i anomaly.Incident) (paths [][]bgp.ASN) {
	if i.Story == nil {
		return nil
	}
	for _, arrival := range i.Story.Arrivals {
		paths = append(paths, arrival.Path.AppendHops(nil))
	}
	if paths == nil {
		for _, sample := range i.Story.During {
			paths = append(paths, sample.Path.AppendHops(nil))
		}
	}
	return paths
}

// approaches returns the sample paths as far as the suspect.
func approaches(i anomaly.Incident) (paths [][]bgp.ASN) {
	for _, hops := range samplePaths(i) {
		if at := slices.Index(hops, i.Suspect); at >= 0 {
			paths = append(paths, hops[:at+1])
		}
	}
	return paths
}

// commonRoute returns nil where most paths share no more than the suspect.
func commonRoute(i anomaly.Incident) (longest *Route) {
	paths := approaches(i)
	for length := 2; ; length++ {
		at := slices.IndexFunc(paths, func(hops []bgp.ASN) bool {
			return len(hops) >= length && 2*countWith(paths, hops[len(hops)-length:]) > len(paths)
		})
		if at < 0 {
			return longest
		}
		run := paths[at][len(paths[at])-length:]
		longest = &Route{run, countWith(paths, run), len(paths)}
	}
}

// countWith counts the paths in which the ASes of run follow one another.
func countWith(paths [][]bgp.ASN, run []bgp.ASN) (n int) {
	for _, hops := range paths {
		if at := slices.Index(hops, run[0]); at >= 0 && slices.Equal(hops[at:min(at+len(run), len(hops))], run) {
			n++
		}
	}
	return n
}

func (n Narrator) drawApproaches(i anomaly.Incident) template.HTML {
	g := chart.Graph{Description: "The paths from the peers to the suspect", Unit: "peer", Roles: map[bgp.ASN]chart.Role{i.Suspect: chart.Suspect}, Name: n.Name}
	for _, hops := range approaches(i) {
		g.Paths = append(g.Paths, chart.Path{Hops: hops, Bad: true})
	}
	return chart.Graphs(g)[0]
}

// SameEvent reports whether two incidents, which began at about one time, seem to have one cause:
// they have one suspect or one prefix, or one was mostly seen over the link by which the other left its suspect.
func SameEvent(a, b anomaly.Incident) bool {
	samePrefix := a.Story != nil && b.Story != nil && a.Story.Prefix.IsValid() && a.Story.Prefix == b.Story.Prefix
	return a.Suspect != 0 && a.Suspect == b.Suspect || samePrefix || cameThrough(a, b) || cameThrough(b, a)
}

func cameThrough(i, cause anomaly.Incident) bool {
	route, paths := commonRoute(cause), samplePaths(i)
	return route != nil && 2*countWith(paths, route.Hops[len(route.Hops)-2:]) > len(paths)
}
