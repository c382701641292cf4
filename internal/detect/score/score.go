// Package score turns facts into a score, by one table of weights.
package score

import "github.com/bgpscope/bgpscope/internal/detect/fact"

// The scores at which each severity begins.
const (
	Low    = 20
	Medium = 50
	High   = 80
)

// Rank returns how many of those a score reaches: from 0 for info to 3 for high.
func Rank(sum int) (rank int) {
	for _, least := range [...]int{Low, Medium, High} {
		if sum >= least {
			rank++
		}
	}
	return rank
}

var weights = map[fact.Kind]int{
	// Fitted to invented attacks and ordinary hours; see docs/internals/fitting.md. Fit them again, and do not edit them.
	fact.NewOrigin: 22, fact.NewMoreSpecific: 21, fact.NewLink: -18, fact.Valley: -14,
	fact.Unrelated: 22, fact.Siblings: -43, fact.CustomerOfVictim: -77, fact.ProviderOfVictim: -55, fact.InVictimsCone: -28,
	fact.SameUpstream: -29, fact.BehindVictim: -23, fact.VictimInPath: -35,
	fact.SharedBefore: -30, fact.HoldsNeighbor: -46, fact.DelegatedBlock: -46, fact.UndividedBlock: 31,
	fact.WeakOwner: -51, fact.MaybeOld: -14, fact.BarelySeen: -57, fact.OneNetwork: -45, fact.ManyVictims: 4,
	fact.FreshMoreSpecific: 79, fact.TooLong: -18, fact.StubTransit: 26, fact.SmallCarriesBig: 16, fact.FarApart: 28, fact.BigUpstream: -39,
	fact.BetweenLargeNetworks: 11, fact.UsualLeak: -23, fact.LargeLeaker: -14, fact.OwnerStays: 7, fact.Contested: 48,

	// What the operator has asked for.
	fact.UnauthorizedOrigin: 100, fact.Watched: 50, fact.BrokenRule: 25, fact.OwnLeak: 100, fact.OwnMoreSpecific: 25,
	fact.LostVisibility: 20, fact.TotalLoss: 30, fact.BriefOutage: -55, fact.TooFewPeers: -250, fact.Accepted: -200,

	// What the registries and the route's attributes say. The training data has none of them.
	fact.RPKIInvalid: 25, fact.RPKIValid: -50, fact.ASPADenies: 65, fact.ASPAAllows: -40, fact.OnlyToCustomer: 50,
	fact.SameHolder: -45, fact.UnallocatedASN: 15,

	// Faults that take nobody's traffic, and explanations.
	fact.Bogon: 25, fact.ShortLived: 20, fact.NewlyInvalid: 25, fact.Typo: 25, fact.UnroutedSpace: 15, fact.Mistyped: 0, fact.Blackhole: 0,

	// How large it is and how it goes on, which invented attacks can only assume.
	fact.MassEvent: 35, fact.HugeEvent: 135, fact.OwnerAnswers: 25, fact.SoonWithdrawn: 10, fact.Fleeting: -25,
	fact.OwnerLeft: -25, fact.SeenBefore: -20, fact.LongGap: -40,
}

// Weight returns what a fact adds to a score. One that only an earlier release knew adds nothing.
func Weight(kind fact.Kind) int { return weights[kind] }

// Of returns the sum of the facts' weights.
func Of(facts fact.List) (sum int) {
	for _, f := range facts {
		sum += weights[f.Kind]
	}
	return sum
}
