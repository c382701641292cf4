package timeline

import (
	"cmp"
	"slices"
	"sort"

	"github.com/bgpscope/bgpscope/internal/rib"
)

type follower struct {
	announcement
	router rib.PeerID
}

// A stepper adds moves up.
type stepper struct {
	*Timeline
	table  *recorder
	routes map[follower]int32
	peers  map[announcement]int
}

// addSteps makes the initial steps of the first dumps and all before since, and then those of each second.
func (t *Timeline) addSteps(r *recorder, since rib.Instant) {
	s := stepper{t, r, map[follower]int32{}, map[announcement]int{}}
	moves := slices.DeleteFunc(r.moves, func(m move) bool { return r.Prefix(m.row).Bits() < t.Prefix.Bits() })
	takeUpTo := func(last rib.Instant) (taken []move) {
		n := sort.Search(len(moves), func(i int) bool { return moves[i].at > last })
		taken, moves = moves[:n], moves[n:]
		return taken
	}
	s.add(Step{Time: max(since, r.start).Time(), Initial: true}, takeUpTo(since.Since(1)))
	for len(moves) > 0 {
		at := moves[0].at
		s.add(Step{Time: at.Time()}, takeUpTo(at))
	}
}

// add makes a step like base for each announcement whose peers the moves leave changed.
func (s *stepper) add(base Step, moves []move) {
	net := map[follower]int32{}
	for _, m := range moves {
		net[follower{m.announcement, m.router}] += m.routes
	}
	steps := map[announcement]Step{}
	for f, gain := range net {
		had := s.routes[f] > 0
		if s.routes[f] += gain; had == (s.routes[f] > 0) {
			continue
		}
		step, asn := steps[f.announcement], s.table.Peer(f.router).ASN
		if had {
			step.Left = append(step.Left, asn)
		} else {
			step.Joined = append(step.Joined, asn)
		}
		steps[f.announcement] = step
	}
	first := len(s.Steps)
	for a, change := range steps {
		s.Steps = append(s.Steps, s.complete(base, a, change))
	}
	slices.SortFunc(s.Steps[first:], func(a, b Step) int { return cmp.Or(a.Prefix.Compare(b.Prefix), cmp.Compare(a.Origin, b.Origin)) })
}

func (s *stepper) complete(step Step, a announcement, change Step) Step {
	slices.Sort(change.Joined)
	slices.Sort(change.Left)
	s.peers[a] += len(change.Joined) - len(change.Left)
	step.Prefix, step.Origin, step.Owner = s.table.Prefix(a.row), a.origin, slices.Contains(s.Owners, a.origin)
	step.Peers, step.Joined, step.Left = s.peers[a], change.Joined, change.Left
	return step
}
