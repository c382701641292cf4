// Package attack invents hijacks and leaks from the paths of a real table. Each peer reaches
// the attacker by a path that it really has, so only the attacker's own part is made up.
package attack

import (
	"net/netip"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
)

// Kind is what the attacker does.
type Kind string

// The kinds of attack.
const (
	Exact              Kind = "exact"                // originates the victim's prefix
	MoreSpecific       Kind = "more-specific"        // originates a part of it
	ForgedOrigin       Kind = "forged-origin"        // announces the prefix with the victim's ASN behind its own
	ForgedMoreSpecific Kind = "forged-more-specific" // does so for a part of it
	UnusedOrigin       Kind = "unused-origin"        // announces a part with an unused ASN behind its own
	ForgedPath         Kind = "forged-path"          // announces a part with the last hops of a real path behind its own
	FewPeers           Kind = "few-peers"            // a hijack that reaches two to four peers
	Typo               Kind = "typo"                 // originates a prefix that is one digit from its own
	DuringChurn        Kind = "during-churn"         // a hijack while the victim's route flaps
	MassHijack         Kind = "mass-hijack"          // originates the prefixes of many victims
	SmallLeak          Kind = "small-leak"           // passes a few routes from one upstream to another
	LargeLeak          Kind = "large-leak"           // passes hundreds or thousands
)

// Kinds lists the kinds, with those that take many prefixes last.
var Kinds = []Kind{Exact, MoreSpecific, ForgedOrigin, ForgedMoreSpecific, UnusedOrigin, ForgedPath, FewPeers, Typo, DuringChurn, SmallLeak, MassHijack, LargeLeak}

// Route is what one peer announces in an attack.
type Route struct {
	Prefix netip.Prefix
	Peer   bgp.Peer
	Path   bgp.Path
	Usual  bgp.Path // the peer's path before; zero if it had none
}

// Attack is one invented event.
type Attack struct {
	Kind     Kind
	Attacker bgp.ASN
	Routes   []Route

	// Lasts is how long it takes for the routes to be withdrawn, or 0 if they stay.
	Lasts time.Duration
	// Others are the attacker's routes to other victims, whose incidents are of no interest.
	Others []Route
	// Flaps are the victim's routes that go just before the attack, and come back during it.
	Flaps []Route
	// Answer is what the victim announces to win its traffic back.
	Answer []Route
}

// Peers returns how many peers see the attack.
func (a *Attack) Peers() int {
	peers := map[bgp.Peer]bool{}
	for _, r := range a.Routes {
		peers[r.Peer] = true
	}
	return len(peers)
}
