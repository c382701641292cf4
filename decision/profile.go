package decision

import (
	"fmt"
	"strings"
)

// Profile is an implementation of BGP with its default settings.
type Profile uint8

// The profiles. FRR and BIRD follow their source code, Cisco (IOS) and Junos
// their makers' descriptions of path selection.
const (
	RFC Profile = iota
	Cisco
	Junos
	FRR
	BIRD
)

// behaviour is how an implementation departs from the RFCs.
type behaviour struct {
	name                      string
	keepsUnreachable          bool // an unreachable route ranks last, and so wins if all are
	localFirst                bool // the router's own routes win by weight or route preference
	confederationOverInternal bool
	pairwiseMED               bool // routes are compared two at a time, as they arrived
	keepsOlder                bool // the older eBGP route wins before router IDs count (RFC 5004)
}

var profiles = [...]behaviour{
	RFC:   {name: "rfc"},
	Cisco: {name: "cisco", localFirst: true, pairwiseMED: true, keepsOlder: true},
	Junos: {name: "junos", localFirst: true, keepsOlder: true},
	FRR:   {name: "frr", localFirst: true, confederationOverInternal: true, pairwiseMED: true, keepsOlder: true},
	BIRD:  {name: "bird", keepsUnreachable: true, localFirst: true, pairwiseMED: true},
}

func (p Profile) behaviour() *behaviour {
	if int(p) >= len(profiles) {
		p = RFC
	}
	return &profiles[p]
}

// Profiles returns every profile, [RFC] first.
func Profiles() []Profile { return []Profile{RFC, Cisco, Junos, FRR, BIRD} }

// ParseProfile reads "rfc", "cisco", "junos", "frr" or "bird", in either case.
func ParseProfile(s string) (Profile, error) {
	for _, p := range Profiles() {
		if strings.EqualFold(strings.TrimSpace(s), p.String()) {
			return p, nil
		}
	}
	return RFC, fmt.Errorf("%q is not a profile; choose rfc, cisco, junos, frr or bird", s)
}

// String returns the name that [ParseProfile] reads.
func (p Profile) String() string { return p.behaviour().name }

// MarshalText implements [encoding.TextMarshaler].
func (p Profile) MarshalText() ([]byte, error) { return []byte(p.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (p *Profile) UnmarshalText(text []byte) (err error) {
	*p, err = ParseProfile(string(text))
	return err
}
