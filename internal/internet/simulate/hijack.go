package simulate

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// HijackType is what the attacker announces.
type HijackType string

// The types of hijack. A forged one puts the victim behind the attacker in the path.
const (
	Exact              HijackType = "exact"
	MoreSpecific       HijackType = "more-specific"
	ForgedOrigin       HijackType = "forged-origin"
	ForgedMoreSpecific HijackType = "forged-more-specific"
)

// HijackTypes returns every type of hijack.
func HijackTypes() []HijackType {
	return []HijackType{Exact, MoreSpecific, ForgedOrigin, ForgedMoreSpecific}
}

func (t HijackType) isForged() bool       { return t == ForgedOrigin || t == ForgedMoreSpecific }
func (t HijackType) isMoreSpecific() bool { return t == MoreSpecific || t == ForgedMoreSpecific }

// ROA is what the victim has signed. It matters only to ASes that use [ROV].
type ROA string

// The kinds of ROA.
const (
	StrictROA ROA = "strict" // for just the prefixes that the victim announces (RFC 9319)
	LooseROA  ROA = "loose"  // with a maxLength that allows the attacker's prefix too
	NoROA     ROA = "none"
)

// Answer is what the victim announces to win its traffic back.
type Answer string

// The victim's answers.
const (
	NoAnswer     Answer = "none"
	SamePrefix   Answer = "same-prefix"   // the attacker's prefix
	LongerPrefix Answer = "more-specific" // that, and both of its halves
)

// Hijack is an AS announcing addresses of another. Only the two ASes must be given.
type Hijack struct {
	Victim, Attacker bgp.ASN
	Type             HijackType // Exact if empty
	Via              []bgp.ASN  // the neighbours that the attacker tells; all if empty
	ROA              ROA        // StrictROA if empty
	Answer           Answer
	// DropAnswer are the ASes that refuse the halves of LongerPrefix, as most refuse an IPv4 /25.
	DropAnswer Adopters
	Defenses   Defenses
}

// Run says who is captured. An AS that the graph lacks gives an [*internet.UnknownASError].
func (h Hijack) Run(m internet.Model) (*Capture, error) { return runOnce(m, h) }

func (h Hijack) contest(m internet.Model) (*contest, error) {
	parties, err := m.Nodes(h.Victim, h.Attacker)
	if err = cmp.Or(h.check(), err); err != nil {
		return nil, err
	}
	victim, attacker := parties[0], parties[1]
	bad, err := h.announcement(m, victim, attacker)
	if err != nil {
		return nil, err
	}
	good := internet.Announcement{Origin: victim}
	c := &contest{prefixes: [][]internet.Announcement{{bad, good}}, parties: parties}
	if h.Type.isMoreSpecific() {
		if cmp.Or(h.Answer, NoAnswer) == NoAnswer {
			c.prefixes[0] = c.prefixes[0][:1]
		}
		c.prefixes = append(c.prefixes, []internet.Announcement{good})
	}
	if h.Answer == LongerPrefix {
		refusing, err := h.DropAnswer.in(m, h.Defenses.Order)
		if err != nil {
			return nil, err
		}
		good.Filter = func(o internet.Offer) bool { return o.To != attacker && !refusing.has(o.To) }
		c.prefixes, c.bad.Table = slices.Insert(c.prefixes, 0, []internet.Announcement{good}), 1
	}
	return c, nil
}

// Squat is Run for addresses that nobody else announces. It reads only Attacker, Via and Defenses.Immune.
func (h Hijack) Squat(m internet.Model) (*Capture, error) {
	parties, err := m.Nodes(h.Attacker)
	if err != nil {
		return nil, err
	}
	alone := Hijack{Attacker: h.Attacker, Via: h.Via, Defenses: Defenses{Immune: h.Defenses.Immune}}
	bad, err := alone.announcement(m, parties[0], parties[0])
	if err != nil {
		return nil, err
	}
	return contest{prefixes: [][]internet.Announcement{{bad}}, parties: parties}.run(m), nil
}

func (h Hijack) check() error {
	switch {
	case h.Victim == h.Attacker:
		return fmt.Errorf("%s is both the victim and the attacker; name two ASes", h.Victim)
	case !slices.Contains(HijackTypes(), cmp.Or(h.Type, Exact)):
		return fmt.Errorf("%q is not a type of hijack", h.Type)
	case !slices.Contains([]ROA{"", StrictROA, LooseROA, NoROA}, h.ROA):
		return fmt.Errorf("%q is not a kind of ROA", h.ROA)
	case !slices.Contains([]Answer{"", NoAnswer, SamePrefix, LongerPrefix}, h.Answer):
		return fmt.Errorf("%q is not an answer to a hijack", h.Answer)
	}
	return nil
}

func (h Hijack) announcement(m internet.Model, victim, attacker internet.Node) (internet.Announcement, error) {
	told, errVia := neighborsAmong(m, h.Attacker, h.Via)
	guard, err := h.Defenses.guard(m, victim, h.IsRPKIInvalid())
	bad := internet.Announcement{Origin: attacker, Filter: func(o internet.Offer) bool {
		return (o.From != attacker || len(told) == 0 || slices.Contains(told, o.To)) && guard.passes(o)
	}}
	if len(told) == 0 && guard.isIdle() && !h.Type.isMoreSpecific() {
		bad.Filter = nil // which is faster; the victim prefers its own route anyway
	}
	if h.Type.isForged() {
		bad.Tail = []internet.Node{victim}
	}
	return bad, cmp.Or(errVia, err)
}

// IsRPKIInvalid reports whether the victim's ROA gives the attacker's route away.
func (h Hijack) IsRPKIInvalid() bool {
	switch {
	case h.ROA == NoROA:
		return false
	case h.Type == ForgedMoreSpecific:
		// A victim that answers with the attacker's prefix must have signed it.
		return h.ROA != LooseROA && cmp.Or(h.Answer, NoAnswer) == NoAnswer
	}
	return !h.Type.isForged()
}

func (h Hijack) withAdoption(defense Defense, share float64) Attack {
	h.Defenses.Adopters(defense).Share = share
	return h
}

func (h Hijack) withDraw(draw uint64) (_ Attack, matters bool) {
	h.Defenses.Order.draw = draw
	return h, h.Defenses.isDrawn() || h.DropAnswer.isDrawn(h.Defenses.Order)
}

// neighborsAmong returns the nodes of asns, each of which must be a neighbour of as.
func neighborsAmong(m internet.Model, as bgp.ASN, asns []bgp.ASN) ([]internet.Node, error) {
	nodes, err := m.Nodes(asns...)
	if err != nil {
		return nil, err
	}
	for _, asn := range asns {
		if m.Graph.Relation(as, asn) == asgraph.Unknown {
			return nil, notNeighbors(m.Graph, as, asn)
		}
	}
	return nodes, nil
}

func notNeighbors(g *asgraph.Graph, as, other bgp.ASN) error {
	n, _ := g.Node(as)
	var providers []bgp.ASN
	for _, provider := range g.Providers(n) {
		providers = append(providers, g.ASN(provider))
	}
	if len(providers) == 0 {
		return fmt.Errorf("%s has no link to %s in the AS graph", as, other)
	}
	return fmt.Errorf("%s has no link to %s in the AS graph; it buys from %s", as, other, phrase.List(providers, 8))
}
