package watch

import (
	"fmt"
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// Outcome is what a watchlist makes of a route.
type Outcome uint8

// The outcomes. Those from UnlistedOrigin on are violations.
const (
	NotWatched Outcome = iota
	Ignored            // the rule says so, or turns off its origin check
	Owner              // allowed: a listed origin
	Excepted           // allowed: an exception or an allowed suffix
	UnlistedOrigin
	SetOrigin // the path ends in a set with an unlisted member, or an unlisted AS made the set
	NeverAnnounce
	PathRule
	UnlistedUpstream
	UnlistedDownstream
	UnlistedPrefix // a watched AS originates a prefix that no rule covers
)

// StrangerOrigin is the former name of [UnlistedOrigin].
const StrangerOrigin = UnlistedOrigin

func (o Outcome) String() string {
	return [...]string{
		"not-watched", "ignored", "owner", "exception", "unlisted-origin", "set-origin", "never-announce",
		"path-rule", "unlisted-upstream", "unlisted-downstream", "unlisted-prefix",
	}[o]
}

// Allowed reports whether the watchlist vouches for the route.
func (o Outcome) Allowed() bool { return o == Owner || o == Excepted }

// Violation reports whether the route breaks a rule.
func (o Outcome) Violation() bool { return o >= UnlistedOrigin }

// Verdict is the judgement of one route.
type Verdict struct {
	Outcome
	Rule     *Rule     // the prefix's rule or, without one, the AS's; nil if neither applies
	Suspect  bgp.ASN   // of a violation: the origin, or the unlisted neighbour; 0 if the path names none
	Rightful []bgp.ASN // the prefix's listed origins or, for a neighbour, the AS beside it; read-only

	prefix netip.Prefix
	note   string // the description of the exception or path rule
}

// Sentence says why, for a person.
func (v Verdict) Sentence() string {
	rightful := listASNs(v.Rightful)
	switch v.Outcome {
	case Ignored:
		return fmt.Sprintf("the watchlist ignores %v", v.prefix)
	case Owner:
		return fmt.Sprintf("the watchlist lets %s originate %v", rightful, v.prefix)
	case Excepted:
		return fmt.Sprintf("the watchlist makes an exception for this route to %v: %s", v.prefix, v.note)
	case UnlistedOrigin:
		return fmt.Sprintf("%v originates %v, which the watchlist gives to %s", v.Suspect, v.prefix, rightful)
	case SetOrigin:
		return fmt.Sprintf("%v is an aggregate that %v made of a set of ASes, but the watchlist gives it to %s", v.prefix, v.Suspect, rightful)
	case NeverAnnounce:
		return fmt.Sprintf("%v is announced, but the watchlist says that it never should be", v.prefix)
	case PathRule:
		return fmt.Sprintf("the path to %v matches a rule of the watchlist: %s", v.prefix, v.note)
	case UnlistedUpstream:
		return fmt.Sprintf("%v carries %v from %s, but is not among its listed upstreams", v.Suspect, v.prefix, rightful)
	case UnlistedDownstream:
		return fmt.Sprintf("%s carries %v from %v, which is not among its listed downstreams", rightful, v.prefix, v.Suspect)
	case UnlistedPrefix:
		return fmt.Sprintf("the watched %v originates %v, which the watchlist does not list", v.Suspect, v.prefix)
	}
	if v.Rule != nil && !v.Rule.reaches(v.prefix) {
		return fmt.Sprintf("%v lies inside %v, whose rule ignores more-specifics", v.prefix, v.Rule.Prefix)
	}
	return fmt.Sprintf("no rule of the watchlist applies to this route to %v", v.prefix)
}

func listASNs(asns []bgp.ASN) string { return phrase.All(asns) }
