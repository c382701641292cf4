package decision

import (
	"fmt"
	"strings"
)

// Profile is an implementation of BGP with its default settings.
type Profile uint8

// The profiles. FRR and BIRD follow their source code, the others their makers'
// descriptions of path selection.
const (
	RFC   Profile = iota
	Cisco         // IOS and IOS XE
	Junos
	FRR
	BIRD
	IOSXR
	NXOS
	EOS
)

// behaviour is how an implementation departs from the RFCs.
type behaviour struct {
	name                      string
	keepsUnreachable          bool // an unreachable route ranks last, and so wins if all are
	localFirst                bool // the router's own routes win by weight or route preference
	confederationOverInternal bool
	pairwiseMED               bool   // routes are compared two at a time, as they arrived
	keepsOlder                bool   // the older eBGP route wins before router IDs count (RFC 5004)
	staleLast                 bool   // a route marked LLGR_STALE ranks below all others (RFC 9494)
	drains                    bool   // an eBGP route marked GRACEFUL_SHUTDOWN gets LOCAL_PREF 0 (RFC 8326)
	setIsInternal             bool   // at MED, a path that starts with a set counts as from our own AS
	noConfederationMED        bool   // a path with no AS outside the confederation has no MED to compare
	ownWeight                 uint32 // of the router's own routes
}

const ciscoOwnWeight = 32768

var profiles = [...]behaviour{
	RFC:   {name: "rfc"},
	Cisco: {name: "cisco", localFirst: true, pairwiseMED: true, keepsOlder: true, ownWeight: ciscoOwnWeight},
	Junos: {name: "junos", localFirst: true, keepsOlder: true},
	FRR:   {name: "frr", localFirst: true, confederationOverInternal: true, pairwiseMED: true, keepsOlder: true, staleLast: true, drains: true, ownWeight: ciscoOwnWeight},
	BIRD:  {name: "bird", keepsUnreachable: true, localFirst: true, pairwiseMED: true, staleLast: true, setIsInternal: true},
	IOSXR: {name: "iosxr", localFirst: true, keepsOlder: true, setIsInternal: true, noConfederationMED: true, ownWeight: ciscoOwnWeight},
	NXOS:  {name: "nxos", localFirst: true, keepsOlder: true, setIsInternal: true, ownWeight: ciscoOwnWeight},
	EOS:   {name: "eos", localFirst: true},
}

func (p Profile) behaviour() *behaviour {
	if int(p) >= len(profiles) {
		p = RFC
	}
	return &profiles[p]
}

// Profiles returns every profile, [RFC] first.
func Profiles() []Profile { return []Profile{RFC, Cisco, Junos, FRR, BIRD, IOSXR, NXOS, EOS} }

// ParseProfile reads "rfc", "cisco", "junos", "frr", "bird", "iosxr", "nxos" or "eos", in either case.
func ParseProfile(s string) (Profile, error) {
	for _, p := range Profiles() {
		if strings.EqualFold(strings.TrimSpace(s), p.String()) {
			return p, nil
		}
	}
	return RFC, fmt.Errorf("%q is not a profile; choose rfc, cisco, junos, frr, bird, iosxr, nxos or eos", s)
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
