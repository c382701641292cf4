package drill

import (
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/detect/attack"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
)

// Remedy is something that the owner can publish or write down, and that would prove an attack's route wrong.
type Remedy string

// The remedies.
const (
	ROA           Remedy = "roa"
	ASPA          Remedy = "aspa"
	Upstreams     Remedy = "upstreams"
	MoreSpecifics Remedy = "more-specifics"
)

var advice = []struct {
	Remedy
	text string
}{
	{ROA, "Publish a ROA for exactly the prefixes that you announce, with no longer maxLength."},
	{ASPA, "Publish an ASPA that lists your providers."},
	{Upstreams, "List your neighbours under upstreams, in the watchlist's monitorASns."},
	{MoreSpecifics, "Set ignoreMorespecifics: false in the watchlist."},
}

// remedies returns those that would expose the attack, less those that the references show to do so already.
func remedies(a attack.Aimed, upstreams []bgp.ASN, refs *refdata.Data) (all []Remedy) {
	if len(a.Routes) == 0 {
		return nil
	}
	route := a.Routes[0]
	hops := route.Path.AppendHops(nil)
	sent := hops[slices.Index(hops, a.Attacker):] // as the attacker's neighbour receives it
	claimsOwner := hops[len(hops)-1] == a.Owner
	forgesLink := claimsOwner && len(upstreams) > 0 && !slices.Contains(upstreams, hops[len(hops)-2])
	verdict := refs.Watch.Judge(route.Prefix, route.Path)

	if (!claimsOwner || route.Prefix != a.Prefix) && refs.RPKI.Validate(route.Prefix, route.Path) != rpki.Invalid {
		all = append(all, ROA)
	}
	if forgesLink && refs.RPKI.VerifyHops(sent, rpki.Upstream).State != rpki.PathInvalid {
		all = append(all, ASPA)
	}
	if forgesLink && !verdict.Violation() {
		all = append(all, Upstreams)
	}
	if !claimsOwner && route.Prefix != a.Prefix && verdict.Outcome == watch.NotWatched {
		all = append(all, MoreSpecifics)
	}
	return all
}
