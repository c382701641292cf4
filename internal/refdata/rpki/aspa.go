package rpki

import (
	"fmt"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
)

// Direction says from what kind of neighbour a path came.
type Direction uint8

// The two procedures of draft-ietf-sidrops-aspa-verification.
const (
	Downstream Direction = iota // from a provider; a collector's full feed is like one
	Upstream                    // from a customer, a peer or a route server
)

func (d Direction) String() string { return [...]string{"downstream", "upstream"}[d] }

// Attestation is what an AS's ASPA says of another AS.
type Attestation uint8

// The values of the draft's provider authorization function.
const (
	NoAttestation Attestation = iota // the customer has no ASPA
	Provider
	NotProvider
)

// Attests returns whether customer has named provider as one of its providers.
func (d *Data) Attests(customer, provider bgp.ASN) Attestation {
	if d == nil {
		return NoAttestation
	}
	providers, attested := d.providers[customer]
	if !attested {
		return NoAttestation
	}
	if _, listed := slices.BinarySearch(providers, provider); listed {
		return Provider
	}
	return NotProvider
}

// Providers returns the providers that customer's ASPA names, in order, and whether it has one.
func (d *Data) Providers(customer bgp.ASN) ([]bgp.ASN, bool) {
	if d == nil {
		return nil, false
	}
	providers, attested := d.providers[customer]
	return slices.Clone(providers), attested
}

// PathState is the outcome of ASPA verification.
type PathState uint8

// The outcomes of ASPA verification.
const (
	PathUnknown PathState = iota
	PathValid
	PathInvalid
)

// String returns "unknown", "valid" or "invalid".
func (s PathState) String() string { return [...]string{"unknown", "valid", "invalid"}[s] }

// MarshalText implements encoding.TextMarshaler.
func (s PathState) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// Failure says why a path is invalid.
type Failure uint8

// The reasons for which a path is invalid. Only Leak blames an AS.
const (
	EmptyPath Failure = iota + 1
	HasSet
	Leak // or a forged link, which looks the same
)

// Verification is the verdict on one path. All but State is zero unless the path is invalid.
type Verification struct {
	State    PathState
	Failure  Failure
	Denied   []Hop     // the "not provider" hops that prove a leak
	Suspects []bgp.ASN // the ASes between those hops, of which one leaked
	Culprit  bgp.ASN   // the likeliest of the suspects
}

// Hop is a link on which Customer's ASPA does not list Neighbor.
type Hop struct{ Customer, Neighbor bgp.ASN }

func (h Hop) String() string {
	return fmt.Sprintf("%v is not a provider of %v", h.Neighbor, h.Customer)
}

// Verify verifies path. It does not compare the first AS with the peer's,
// because a dump does not say which peers are transparent route servers.
func (d *Data) Verify(path bgp.Path, direction Direction) Verification {
	switch {
	case d == nil:
		return Verification{}
	case path.HasSet():
		return Verification{State: PathInvalid, Failure: HasSet}
	}
	var hops [32]bgp.ASN
	return d.VerifyHops(path.AppendHops(hops[:0]), direction)
}

// VerifyHops verifies a path without sets, given as [bgp.Path.AppendHops] returns it.
func (d *Data) VerifyHops(hops []bgp.ASN, direction Direction) Verification {
	switch {
	case d == nil:
		return Verification{}
	case len(hops) == 0:
		return Verification{State: PathInvalid, Failure: EmptyPath}
	}
	sure, possible := d.ramp(hops, len(hops)-1, -1)
	if direction == Downstream {
		sureDown, possibleDown := d.ramp(hops, 0, +1)
		sure, possible = sure+sureDown, possible+possibleDown
	}
	switch {
	case possible < len(hops):
		return d.locateLeak(hops)
	case sure < len(hops):
		return Verification{State: PathUnknown}
	}
	return Verification{State: PathValid}
}

// ramp climbs from one end of the path, customer to provider, and returns how
// many ASes the climb surely and possibly spans: the draft's min and max ramp.
func (d *Data) ramp(hops []bgp.ASN, start, step int) (sure, possible int) {
	sure, possible = 1, 1
	for i := start; possible < len(hops); i += step {
		attestation := d.Attests(hops[i], hops[i+step])
		if attestation == NotProvider {
			break
		}
		if attestation == Provider && sure == possible {
			sure++
		}
		possible++
	}
	return sure, possible
}

// locateLeak follows an invalid path from its origin to the first valley: a
// hop that cannot lead up, and later one that cannot lead down. Upstream, the
// hop to the verifier is of the second kind.
func (d *Data) locateLeak(hops []bgp.ASN) Verification {
	entered, left := none, none // the suspects lie strictly between these
	for i := len(hops) - 1; i > 0; i-- {
		if entered != none && d.Attests(hops[i-1], hops[i]) == NotProvider {
			left = i - 1
			break
		}
		if d.Attests(hops[i], hops[i-1]) == NotProvider {
			entered = i
		}
	}
	v := Verification{State: PathInvalid, Failure: Leak, Culprit: hops[entered-1]}
	v.Suspects = slices.Clone(hops[left+1 : entered])
	v.Denied = []Hop{{hops[entered], hops[entered-1]}}
	if left != none {
		v.Denied = append(v.Denied, Hop{hops[left], hops[left+1]})
	}
	// An AS that passed the route to its own provider is where the valley turns.
	for i := entered - 1; i > max(left, 0); i-- {
		if d.Attests(hops[i], hops[i-1]) == Provider {
			v.Culprit = hops[i]
			break
		}
	}
	return v
}
