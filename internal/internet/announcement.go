package internet

import "github.com/bgpscope/bgpscope/internal/refdata/asgraph"

// MaxAnnouncements is how many announcements may compete for one prefix.
const MaxAnnouncements = 1 << sourceBits

// Announcement is one way in which a prefix enters the Internet. An AS may make several.
type Announcement struct {
	Origin Node
	// Tail follows Origin in the path: itself again for prepending, a forged
	// origin, or the rest of a leaked route. The ASes in it see a loop.
	Tail []Node
	// Filter, if set, says whether the route passes from one AS to the next.
	Filter func(Offer) bool
	// LosesTies makes it yield to any equally good route that does not.
	LosesTies bool
}

// Offer is a route on its way from one AS to a neighbour.
type Offer struct {
	From, To Node
	Relation asgraph.Relation // what From is to To

	routes *Routes
	source int
	known  []Node // the path from From, if it is a known one
}

// Path returns the path that To would receive. It is valid during the call of the filter.
func (o Offer) Path() []Node {
	r := o.routes
	switch a := &r.announcements[o.source]; {
	case o.known != nil:
		r.scratch = append(append(r.scratch[:0], o.known...), a.Tail...)
	case o.From == a.Origin:
		r.scratch = append(append(r.scratch[:0], o.From), a.Tail...)
	default:
		r.scratch = r.AppendPath(r.scratch[:0], o.From)
	}
	return r.scratch
}
