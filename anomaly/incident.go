package anomaly

import (
	"net/netip"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
)

// Kind is what sort of event an incident is.
type Kind string

// The kinds of incident.
const (
	OriginChange     Kind = "origin-change"
	MoreSpecific     Kind = "more-specific"
	ForgedOrigin     Kind = "forged-origin"
	RouteLeak        Kind = "route-leak"
	Squatting        Kind = "squatting"
	RPKIInvalid      Kind = "rpki-invalid"
	VisibilityLoss   Kind = "visibility-loss"
	Misconfiguration Kind = "misconfiguration"
)

// Kinds returns every kind of incident.
func Kinds() []Kind {
	return []Kind{OriginChange, MoreSpecific, ForgedOrigin, RouteLeak, Squatting, RPKIInvalid, VisibilityLoss, Misconfiguration}
}

// State says whether an incident goes on.
type State string

// The states of an incident.
const (
	Open  State = "open"
	Ended State = "ended"
)

// Incident is everything of one kind that one suspect did in one stretch of time.
type Incident struct {
	ID       int64    `json:"id"`
	Kind     Kind     `json:"kind"`
	Severity Severity `json:"severity"`
	Score    int      `json:"score"` // the sum of the evidence's weights
	State    State    `json:"state"`
	Summary  string   `json:"summary"`

	Suspect bgp.ASN   `json:"suspect_asn,omitzero"` // 0 where nobody is to blame
	Victims []bgp.ASN `json:"victim_asns"`

	FirstSeen time.Time `json:"first_seen"`
	LastSeen  time.Time `json:"last_seen"` // its latest announcement or, once ended, its end
	Peers     int       `json:"peers"`     // how many collector peers saw it

	Prefixes    []Affected `json:"prefixes"`
	PrefixCount int        `json:"prefix_count"` // of the whole incident, even where Prefixes lists only some
	Evidence    []Evidence `json:"evidence"`
	Rules       []Rule     `json:"rules,omitempty"`

	Story *Story `json:"story,omitempty"`

	// Acknowledged is when an operator said that they know of the incident.
	Acknowledged time.Time `json:"acknowledged,omitzero"`
}

// Affected is one prefix and origin of an incident.
type Affected struct {
	Prefix netip.Prefix `json:"prefix"`
	Origin bgp.ASN      `json:"origin_asn,omitzero"`
	// Cover is the victims' prefix, where that is a shorter one.
	Cover     netip.Prefix `json:"cover,omitzero"`
	Victims   []bgp.ASN    `json:"victim_asns,omitempty"`
	State     State        `json:"state"`
	FirstSeen time.Time    `json:"first_seen"`
	LastSeen  time.Time    `json:"last_seen"`
}

// Evidence is one reason to worry more or, with a negative weight, less.
type Evidence struct {
	Name   string `json:"name"`
	Weight int    `json:"weight"`
	Text   string `json:"text"`
}

// Rule is a watchlist rule that an incident falls under.
type Rule struct {
	Subject     string   `json:"subject"` // a prefix or an AS
	Description string   `json:"description,omitempty"`
	Groups      []string `json:"groups,omitempty"`
}

// Story is what the peers saw of the prefix on which an incident's evidence rests.
type Story struct {
	Prefix   netip.Prefix `json:"prefix"`
	Before   []Sample     `json:"paths_before"`
	During   []Sample     `json:"paths_during"`
	Timeline []Point      `json:"timeline"`
	// Arrivals has, for an incident of many prefixes, each peer's first route to any of them, in order of time.
	Arrivals []Arrival `json:"arrivals,omitempty"`
}

// Arrival is the route by which a peer first heard of an incident.
type Arrival struct {
	Time time.Time `json:"time"`
	Sample
}

// Sample is one peer's path.
type Sample struct {
	Prefix  netip.Prefix `json:"prefix"`
	PeerIP  netip.Addr   `json:"peer_ip"`
	PeerASN bgp.ASN      `json:"peer_asn"`
	Path    bgp.Path     `json:"path"`
}

// Point says how many peers had a route to a prefix from an origin, from Time
// until the next point with the same Prefix, Origin and Suspect.
type Point struct {
	Time    time.Time    `json:"time"`
	Prefix  netip.Prefix `json:"prefix"`
	Origin  bgp.ASN      `json:"origin_asn"`
	Suspect bool         `json:"suspect"` // these are the routes that the incident is about
	Peers   int          `json:"peers"`
}

// Origin is the history of one AS originating one prefix.
type Origin struct {
	Prefix    netip.Prefix `json:"prefix"`
	ASN       bgp.ASN      `json:"origin_asn"`
	FirstSeen time.Time    `json:"first_seen"`
	LastSeen  time.Time    `json:"last_seen"`
	Routed    bool         `json:"routed"` // some peer still has the route
}
