package internet

import "github.com/bgpscope/bgpscope/internal/refdata/asgraph"

// A route is packed so that the lower number is the better one. From the top:
// what the next hop is to the AS, the path's length, whether it loses ties,
// the next hop, and the announcement. Nodes are in the order of their ASNs.
type route uint64

const (
	sourceBits = 16

	viaShift      = sourceBits
	tieShift      = viaShift + 31
	lengthShift   = tieShift + 1
	relationShift = lengthShift + 14

	noRoute = ^route(0)
	// own is the relation of an origin to itself.
	own = asgraph.Unknown
	// maxLength is about as many ASNs as fit in a BGP message (RFC 4271 section 4).
	maxLength = 1000
)

func newRoute(relation asgraph.Relation, length int, losesTies bool, via Node, source int) route {
	r := route(relation)<<relationShift | route(length)<<lengthShift | route(via)<<viaShift | route(source)
	if losesTies {
		r |= 1 << tieShift
	}
	return r
}

func (r route) relation() asgraph.Relation { return asgraph.Relation(r >> relationShift) }
func (r route) length() int                { return int(r >> lengthShift & (1<<(relationShift-lengthShift) - 1)) }
func (r route) losesTies() bool            { return r>>tieShift&1 != 0 }
func (r route) via() Node                  { return Node(r >> viaShift & (1<<(tieShift-viaShift) - 1)) }
func (r route) source() int                { return int(r & (1<<sourceBits - 1)) }

// ties reports whether only the neighbour tells two routes apart.
func (r route) ties(other route) bool { return r>>tieShift == other>>tieShift }

// outranks returns 1 if r is better by more than the neighbour, and otherwise 0.
func (r route) outranks(other route) int { return int((r>>tieShift - other>>tieShift) >> 63) }

// passedOn returns the route of the AS from as a neighbour holds it, to which from is relation.
func (r route) passedOn(from Node, relation asgraph.Relation) route {
	return newRoute(relation, r.length()+1, r.losesTies(), from, r.source())
}

// goesTo is the export rule.
func (r route) goesTo(neighbor asgraph.Relation) bool {
	return neighbor == asgraph.Customer || r.relation() <= asgraph.Customer
}
