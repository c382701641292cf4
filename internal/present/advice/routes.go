package advice

import (
	"cmp"
	"fmt"
	"net/netip"
	"slices"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/subnet"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// longestRouted returns the length beyond which most networks filter (RFC 7454 section 6.1.3).
func longestRouted(p netip.Prefix) int {
	if p.Addr().Is4() {
		return 24
	}
	return 48
}

// announce names the routes that take the traffic back.
func (a adviser) announce(p anomaly.Affected, owner bgp.ASN) Step {
	step := Step{Action: Announce, ASN: owner}
	switch limit := longestRouted(p.Prefix); {
	case p.State != anomaly.Open:
		return Step{}
	case p.Prefix.Bits() < limit:
		halves := subnet.Halves(p.Prefix)
		step.Prefixes = halves[:]
		step.Text = fmt.Sprintf("Announce %v and %v from %v; they win over %v by longest match.", step.Prefixes[0], step.Prefixes[1], owner, p.Prefix)
		if a.Kind == anomaly.RouteLeak {
			step.Text += " Keep them from the neighbour through which the leak runs, or they leak too."
		}
	case p.Prefix.Bits() > limit:
		step.Text = fmt.Sprintf("Do not answer %v with more-specifics: most networks filter what is longer than /%d, so it should not spread far.", p.Prefix, limit)
		return step
	case p.Cover.IsValid():
		step.Prefixes = []netip.Prefix{p.Prefix}
		step.Text = fmt.Sprintf("Announce %v from %v, without prepending. That wins back only the networks nearer to you, since most filter what is longer than /%d.", p.Prefix, owner, limit)
	default:
		step.Text = fmt.Sprintf("%v cannot be split, since most networks filter what is longer than /%d. Announce it to every neighbour of %v, without prepending.", p.Prefix, limit, owner)
		return step
	}
	step.Text += " " + a.allowance(step.Prefixes, owner)
	return step
}

// allowance says whether the ROAs let owner announce the prefixes.
func (a adviser) allowance(prefixes []netip.Prefix, owner bgp.ASN) string {
	if a.refs.RPKI == nil {
		return fmt.Sprintf("First check that your ROA allows a /%d.", prefixes[0].Bits())
	}
	byValidity := map[rpki.Validity][]netip.Prefix{}
	for _, p := range prefixes {
		validity := a.refs.RPKI.ValidateOrigin(p, owner)
		byValidity[validity] = append(byValidity[validity], p)
	}
	switch invalid := byValidity[rpki.Invalid]; {
	case len(invalid) > 0:
		return fmt.Sprintf("Your ROAs do not allow that: first add one for %s with origin %v, or validating networks will drop the announcement.", phrase.All(invalid), owner)
	case len(byValidity[rpki.NotFound]) > 0:
		return "No ROA stands in the way."
	}
	return "Your ROAs allow that."
}

// stoppingROA names the change to the ROAs that makes the bad route invalid, if there is one.
func (a adviser) stoppingROA(p anomaly.Affected, owner bgp.ASN) Step {
	if p.Origin == owner && !p.Cover.IsValid() {
		return Step{} // no ROA can tell it from the owner's route
	}
	block := cmp.Or(p.Cover, p.Prefix)
	roa := fmt.Sprintf("a ROA for %v with origin %v and maxLength %d", block, owner, block.Bits())
	const others = "Each more-specific that you announce then needs a ROA of its own."
	step := Step{Action: ROA, Prefixes: []netip.Prefix{block}, ASN: owner}
	switch {
	case a.refs.RPKI == nil:
		step.Text = fmt.Sprintf("Unless you have one, create %s, so that validating networks drop the route. %s", roa, others)
	case a.refs.RPKI.ValidateOrigin(p.Prefix, p.Origin) == rpki.NotFound:
		step.Text = fmt.Sprintf("No ROA covers %v. Create %s, so that validating networks drop the route. %s", block, roa, others)
	case a.refs.RPKI.ValidateOrigin(p.Prefix, p.Origin) == rpki.Invalid:
		step = Step{Action: ROA, Text: fmt.Sprintf("The ROAs already make %v from %v invalid, so only networks that do not validate take it.", p.Prefix, p.Origin)}
	default:
		vrps := slices.DeleteFunc(slices.Clone(a.refs.RPKI.Covering(p.Prefix)), func(v rpki.VRP) bool { return v.ASN != p.Origin || v.MaxLength < p.Prefix.Bits() })
		step.Text = fmt.Sprintf("The ROA %s makes the route valid. Unless you need that, keep only %s (RFC 9319). %s", phrase.All(vrps), roa, others)
	}
	return step
}

// ownROA says so if the ROAs make the owner's own route invalid.
func (a adviser) ownROA(p anomaly.Affected, owner bgp.ASN) Step {
	if a.refs.RPKI == nil || a.Suspect != 0 && a.Suspect != owner || a.refs.RPKI.ValidateOrigin(p.Prefix, owner) != rpki.Invalid {
		return Step{}
	}
	return Step{Action: ROA, Prefixes: []netip.Prefix{p.Prefix}, ASN: owner, Text: fmt.Sprintf(
		"The ROAs make %v from %v invalid, so validating networks drop it. To keep the route, add a ROA for it with that origin and maxLength %d.", p.Prefix, owner, p.Prefix.Bits())}
}

// restore says where to look for the cause of a prefix that has lost its routes.
func (a adviser) restore(p anomaly.Affected, owner bgp.ASN) Step {
	if step := a.ownROA(p, owner); step.Text != "" || p.State != anomaly.Open {
		return step
	}
	return Step{Action: Fix, Prefixes: []netip.Prefix{p.Prefix}, ASN: owner,
		Text: fmt.Sprintf("Check that %v still originates %v, that its export filters pass it, and that its BGP sessions are up.", owner, p.Prefix)}
}

// stoppingASPA names the ASPA that makes the bad path invalid: that of the AS from which the suspect has, or claims to have, the route.
func (a adviser) stoppingASPA() []Step {
	sources := neighbors(a.Story.During, a.Suspect, toOrigin)
	if a.Kind != anomaly.RouteLeak && a.Kind != anomaly.ForgedOrigin || len(sources) == 0 {
		return nil
	}
	source, attested := sources[0], rpki.NoAttestation
	if a.refs.RPKI != nil {
		attested = a.refs.RPKI.Attests(source, a.Suspect)
	}
	step := Step{Action: ASPA, ASN: source}
	switch {
	case attested == rpki.NotProvider:
		step.Text = fmt.Sprintf("The ASPA of %v already leaves out %v, so its providers and peers would drop the route if they verified paths.", source, a.Suspect)
	case attested == rpki.Provider:
		step.Text = fmt.Sprintf("The ASPA of %v lists %v as a provider. If it is none, it should be taken out.", source, a.Suspect)
	case source != a.ownerOf(a.subjects[0]):
		step.Text = fmt.Sprintf("Ask %v, which comes before %v in the path, for an ASPA. One that leaves out %[2]v lets verifying networks drop the route.", source, a.Suspect)
	default:
		step.Text = fmt.Sprintf("Publish an ASPA for %v that lists all its providers and not %v, so that verifying networks drop the route.", source, a.Suspect)
		if providers := a.providersOf(source); len(providers) > 0 {
			step.Text += " The data suggests " + phrase.All(providers) + "; add backups, and leave out peers."
		}
	}
	return []Step{step}
}

// providersOf goes by the relationships or, without them, by the paths from before the incident.
func (a adviser) providersOf(asn bgp.ASN) (providers []bgp.ASN) {
	if graph := a.refs.Graph; graph != nil {
		if node, known := graph.Node(asn); known {
			for _, provider := range graph.Providers(node) {
				providers = append(providers, graph.ASN(provider))
			}
		}
	}
	if providers == nil {
		providers = neighbors(a.Story.Before, asn, toCollector)
	}
	slices.Sort(providers)
	return slices.DeleteFunc(providers, func(p bgp.ASN) bool { return p == a.Suspect })
}
