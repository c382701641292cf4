package selection

import (
	"cmp"
	"fmt"
	"net/netip"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
)

var rules = map[decision.Step]string{
	decision.OnlyRoute:   "there was no other route",
	decision.NextHop:     "the next hop must be reachable",
	decision.Stale:       "a route marked LLGR_STALE ranks last",
	decision.Weight:      "the highest weight wins",
	decision.LocalOrigin: "the router's own route wins",
	decision.LocalPref:   "the highest LOCAL_PREF wins",
	decision.ASPath:      "the shortest AS path wins",
	decision.Origin:      "ORIGIN IGP beats EGP, which beats INCOMPLETE",
	decision.MED:         "the lowest MED from each neighbouring AS wins",
	decision.EBGP:        "eBGP beats iBGP",
	decision.IGPCost:     "the nearest next hop wins",
	decision.RouterID:    "the lowest router ID wins",
	decision.ClusterList: "the fewest route reflectors win",
	decision.PeerAddress: "the lowest peer address wins",
}

// Rule says in a few words what a step asks for.
func Rule(options decision.Options, step decision.Step) string {
	if step == decision.MED && options.AlwaysCompareMED {
		return "the lowest MED wins"
	}
	return rules[step]
}

// whyLost says how the candidate at index i compared with the one that beat it.
func (r *Router) whyLost(i int) string {
	loser, loss := r.choice.Candidates[i], r.choice.Losses[i]
	if loss.Step == decision.NextHop {
		if !loser.Route.NextHop.IsValid() {
			return "it has no next hop"
		}
		return fmt.Sprintf("no IGP cost covers its next hop %s", loser.Route.NextHop)
	}
	better := r.choice.Candidates[loss.To]
	ours, theirs := loser.Route, better.Route
	switch loss.Step {
	case decision.Stale:
		return "it is marked LLGR_STALE"
	case decision.Weight:
		return fmt.Sprintf("weight %d is lower than %d", r.EffectiveWeight(loser), r.EffectiveWeight(better))
	case decision.LocalOrigin:
		return "the router originates this prefix itself"
	case decision.LocalPref:
		return fmt.Sprintf("LOCAL_PREF %s is lower than %s", r.describePref(loser), r.describePref(better))
	case decision.ASPath:
		return fmt.Sprintf("path length %d is more than %d", ours.Path.Len(), theirs.Path.Len())
	case decision.Origin:
		return fmt.Sprintf("ORIGIN %s ranks below %s", ours.Origin, theirs.Origin)
	case decision.MED:
		return fmt.Sprintf("MED %s is higher than %s from %s", r.describeMED(ours), r.describeMED(theirs), r.describe(theirs))
	case decision.EBGP:
		return fmt.Sprintf("%s ranks below %s", sourceNames[loser.Source], sourceNames[better.Source])
	case decision.IGPCost:
		return fmt.Sprintf("IGP cost %d to its next hop is more than %d", loser.IGPCost, better.IGPCost)
	case decision.RouterID:
		return whyLostOnID(ours, theirs)
	case decision.ClusterList:
		return fmt.Sprintf("cluster list length %d is more than %d", len(ours.ClusterList), len(theirs.ClusterList))
	}
	return whyLostOnSession(ours, theirs)
}

var sourceNames = [...]string{
	decision.External: "eBGP", decision.Internal: "iBGP", decision.Confederation: "confederation", decision.Local: "local",
}

func (r *Router) describePref(c decision.Candidate) string {
	pref, present := c.Route.LocalPref.Get()
	switch {
	case r.Drains(c):
		return "0 (GRACEFUL_SHUTDOWN)"
	case !present:
		return fmt.Sprintf("%d (default)", decision.DefaultLocalPref)
	case r.UsesRoles():
		return fmt.Sprintf("%d (%s)", pref, r.learnedFrom(c.Route))
	}
	return fmt.Sprint(pref)
}

func (r *Router) describeMED(route *bgp.Route) string {
	if route.MED.IsZero() {
		return fmt.Sprintf("%d (missing)", r.EffectiveMED(route.MED))
	}
	return fmt.Sprint(route.MED.Or(0))
}

func describeSession(route *bgp.Route) string {
	if id, present := route.PathID.Get(); present {
		return fmt.Sprintf("%s path %d", route.Peer, id)
	}
	return route.Peer.String()
}

func routerID(route *bgp.Route) netip.Addr { return cmp.Or(route.OriginatorID, route.RouterID) }

func whyLostOnID(ours, theirs *bgp.Route) string {
	switch id := routerID(ours); {
	case !id.IsValid() || id.IsUnspecified():
		return "its router ID is unknown, which ranks last"
	case ours.OriginatorID.IsValid():
		return fmt.Sprintf("originator ID %s is higher than %s", id, routerID(theirs))
	default:
		return fmt.Sprintf("router ID %s is higher than %s", id, routerID(theirs))
	}
}

func whyLostOnSession(ours, theirs *bgp.Route) string {
	switch {
	case ours.Peer.Addr != theirs.Peer.Addr:
		return fmt.Sprintf("peer address is higher than %s", theirs.Peer.Addr)
	case ours.Peer != theirs.Peer:
		return fmt.Sprintf("same peer address, and its AS number is higher than %d", theirs.Peer.ASN)
	}
	return fmt.Sprintf("same peer, and path ID %d is higher than %d", ours.PathID.Or(0), theirs.PathID.Or(0))
}

// allOf joins words as prose does: "a, b and c".
func allOf(words []string) string {
	last := len(words) - 1
	if last < 1 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:last], ", ") + " and " + words[last]
}
