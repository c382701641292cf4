package detect

import (
	"time"

	"github.com/bgpscope/bgpscope/internal/detect/baseline"
	"github.com/bgpscope/bgpscope/internal/detect/routes"
	"github.com/bgpscope/bgpscope/internal/refdata/registry"
	"github.com/bgpscope/bgpscope/internal/rib"
)

// LearnOwners trusts, as of now, the origins in the prefix-to-AS files. These only fill gaps: what the routes have
// shown stands, and once a family has had a RIB they add nothing, as a newer file could hold a hijack yet to be judged.
func (e *Engine) LearnOwners(now time.Time) {
	t, s := e.begin(), e.State()
	for _, listed := range s.Refs.PrefixOrigins {
		if t.FirstRIB[rib.FamilyOf(listed.Prefix)] == 0 && !baseline.IsAggregate(listed.Prefix) {
			e.learnOwnersOf(listed, rib.InstantOf(now))
		}
	}
}

// learnOwnersOf leaves out sets and private ASNs, of which the file does not say who answers for them.
func (e *Engine) learnOwnersOf(listed registry.PrefixOrigin, now rib.Instant) {
	s := e.State()
	row := s.Table.Row(listed.Prefix)
	if s.Origins.Knows(row) {
		return
	}
	for _, asn := range listed.Origins {
		if routes.Anonymous(asn) {
			continue
		}
		if space := s.Origins.Nearest(listed.Prefix); !space.OwnedBy(asn) {
			for _, owner := range space.Owners {
				s.Links.Trust(baseline.SharedSpace(asn, owner))
			}
		}
		s.Origins.Add(row, baseline.Pair{Originator: routes.Originator{Origin: asn, Holder: asn}, First: now, Last: now, Status: baseline.Learned})
		s.Table.Touch(row)
	}
}
