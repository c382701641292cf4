package internet

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// Routes is every AS's route to one prefix. It keeps its memory from one
// propagation to the next, and is not safe for concurrent use.
type Routes struct {
	model         Model
	announcements []Announcement
	best          []route  // by node
	byLength      [][]Node // the ASes that may have a route to pass on
	transit       []uint8  // by node: 1 if it has customers; the others pass nothing on
	known         knownPaths
	scratch       []Node

	// LosesTiesFrom, if set, overrules [Announcement.LosesTies] from some ASes
	// onwards: those at which packets leave for a more specific prefix.
	LosesTiesFrom func(Node) (loses, overruled bool)
}

// NewRoutes returns a table in which no AS has a route.
func (m Model) NewRoutes() *Routes {
	r := &Routes{model: m, best: make([]route, m.Graph.Len()), transit: make([]uint8, m.Graph.Len())}
	for n := range r.transit {
		r.transit[n] = uint8(min(len(m.Graph.Customers(Node(n))), 1))
	}
	r.reset()
	return r
}

// Propagate replaces the routes with those that the announcements, at most
// [MaxAnnouncements], lead to. It returns r.
func (r *Routes) Propagate(announcements ...Announcement) *Routes {
	r.announcements = append(r.announcements[:0], announcements...)
	r.recallPaths()
	for again := true; again; again = r.dropBrokenPaths() {
		r.reset()
		for source, a := range r.announcements {
			r.best[a.Origin] = min(r.best[a.Origin], r.originated(source))
		}
		r.offerKnownPaths()
		r.spread(asgraph.Provider)
		r.spread(asgraph.Peer)
		r.spread(asgraph.Customer)
	}
	return r
}

func (r *Routes) reset() {
	for n := range r.best {
		r.best[n] = noRoute
	}
	for length := range r.byLength {
		r.byLength[length] = r.byLength[length][:0]
	}
}

func (r *Routes) originated(source int) route {
	a := &r.announcements[source]
	return newRoute(own, min(len(a.Tail), maxLength), a.LosesTies, a.Origin, source)
}

// spread passes routes to the neighbours of one kind, shortest first, so that
// an AS has settled by the time that its own turn comes.
func (r *Routes) spread(to asgraph.Relation) {
	for source, a := range r.announcements {
		r.export(a.Origin, r.originated(source), to)
	}
	for length := 0; length < len(r.byLength); length++ { //nolint:intrange // exporting adds longer queues
		for _, n := range r.byLength[length] {
			if held := r.best[n]; held.length() == length && held.goesTo(to) {
				r.export(n, held, to)
			}
		}
	}
}

func (r *Routes) export(from Node, held route, to asgraph.Relation) {
	neighbors := r.model.Graph.Neighbors(from, to)
	if len(neighbors) == 0 || held.length() >= maxLength {
		return
	}
	offered, a := held.passedOn(from, to.Reverse()), &r.announcements[held.source()]
	if r.LosesTiesFrom != nil {
		if loses, overruled := r.LosesTiesFrom(from); overruled {
			offered = newRoute(offered.relation(), offered.length(), loses, from, offered.source())
		}
	}
	if a.Filter == nil && a.Tail == nil && r.model.Calibration == nil {
		r.offerToAll(neighbors, offered)
		return
	}
	for _, n := range neighbors {
		if r.prefers(n, offered) && !r.keepsToKnownPath(n, offered) && r.accepts(n, offered, nil) {
			r.take(n, offered)
		}
	}
}

// offerToAll is the loop in which nearly all the time goes. Whether an offer
// wins is unpredictable, so it is written without a branch on that.
func (r *Routes) offerToAll(neighbors []Node, offered route) {
	queue := r.queue(offered.length())
	best, end := r.best, len(*queue)
	queued := slices.Grow(*queue, len(neighbors))[:end+len(neighbors)]
	for _, n := range neighbors {
		held := best[n]
		best[n], queued[end] = min(held, offered), n
		end += offered.outranks(held) & int(r.transit[n])
	}
	*queue = queued[:end]
}

func (r *Routes) take(n Node, offered route) {
	if offered.outranks(r.best[n])&int(r.transit[n]) != 0 {
		queue := r.queue(offered.length())
		*queue = append(*queue, n)
	}
	r.best[n] = offered
}

func (r *Routes) queue(length int) *[]Node {
	for len(r.byLength) <= length {
		r.byLength = append(r.byLength, nil)
	}
	return &r.byLength[length]
}

func (r *Routes) prefers(n Node, offered route) bool {
	held := r.best[n]
	if calibration := r.model.Calibration; calibration != nil && offered.ties(held) {
		if a, b := calibration.Preference(n, offered.via()), calibration.Preference(n, held.via()); a != b {
			return a > b
		}
	}
	return offered < held
}

// accepts applies loop detection and the announcement's filter. known is the path beyond n, if it is a known one.
func (r *Routes) accepts(n Node, offered route, known []Node) bool {
	a := &r.announcements[offered.source()]
	if slices.Contains(a.Tail, n) {
		return false
	}
	relation := offered.relation()
	if known != nil {
		relation = r.model.Graph.NodeRelation(n, offered.via())
	}
	return a.Filter == nil || a.Filter(Offer{offered.via(), n, relation, r, offered.source(), known})
}

// Has reports whether n has a route.
func (r *Routes) Has(n Node) bool { return r.best[n] != noRoute }

// Source returns the index of the announcement that n's route comes from, or -1.
func (r *Routes) Source(n Node) int {
	if !r.Has(n) {
		return -1
	}
	return r.best[n].source()
}

// Length returns the length of the path that n received, which must exist.
func (r *Routes) Length(n Node) int { return r.best[n].length() }

// AppendPath appends n and the path that it received, or nothing if it has no route.
func (r *Routes) AppendPath(path []Node, n Node) []Node {
	if !r.Has(n) {
		return path
	}
	return append(r.appendHops(path, n), r.announcements[r.Source(n)].Tail...)
}

// appendHops appends the ASes from n, which has a route, to the one that announced it.
func (r *Routes) appendHops(hops []Node, n Node) []Node {
	for ; r.best[n].relation() != own; n = r.best[n].via() {
		if known := r.knownPathInUse(n); known != nil {
			return append(hops, known.Hops...)
		}
		hops = append(hops, n)
	}
	return append(hops, n)
}
