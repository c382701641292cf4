// Package score turns facts into a score, by one table of weights.
package score

import "github.com/bgpscope/bgpscope/internal/detect/fact"

// The scores at which each severity begins. So a conflict of origins
// alone is low, takes two more signs to be medium, and four to be high.
const (
	Low    = 20
	Medium = 50
	High   = 80
)

var weights = map[fact.Kind]int{
	fact.NewOrigin: 30, fact.NewMoreSpecific: 30, fact.NewLink: 10, fact.Valley: 15, fact.Bogon: 20,
	fact.ShortLived: 15, fact.NewlyInvalid: 25, fact.Typo: 15, fact.BrokenRule: 25, fact.LostVisibility: 25,
	fact.UnauthorizedOrigin: 60, fact.Watched: 30, fact.RPKIInvalid: 25, fact.RPKIValid: -50, fact.ASPADenies: 25,
	fact.ASPAAllows: -40, fact.OnlyToCustomer: 20, fact.Siblings: -45, fact.SameHolder: -45, fact.UnallocatedASN: 15,
	fact.CustomerOfVictim: -30, fact.ProviderOfVictim: -25, fact.PeerOfVictim: 5, fact.InVictimsCone: -10, fact.SameUpstream: -15,
	fact.BehindVictim: -10, fact.NewASN: 0, fact.Unrelated: 10, fact.VictimInPath: -10,
	fact.SharedBefore: -25, fact.SeenBefore: -20, fact.HoldsCover: -25, fact.HoldsNeighbor: -20, fact.DelegatedBlock: -20,
	fact.UndividedBlock: 5, fact.MultiOrigin: -15, fact.WeakOwner: -20, fact.MaybeOld: -15, fact.LongGap: -15,
	fact.Mistyped:  0,
	fact.Blackhole: -15, fact.TooLong: -10, fact.HiddenOrigin: -15, fact.FreshMoreSpecific: 35, fact.UnroutedSpace: 15,
	fact.LeakAndNewLink: 10, fact.StubTransit: 15, fact.SmallCarriesBig: 15, fact.FarApart: 5, fact.BigUpstream: -10,
	fact.BetweenLargeNetworks: 10, fact.UsualLeak: -15, fact.LargeLeaker: -15,
	fact.WidelySeen: 10, fact.BarelySeen: -25, fact.OnlyNewPeers: -20, fact.ManyVictims: 10, fact.MassEvent: 35,
	fact.HugeEvent: 55, fact.TotalLoss: 30,
	fact.OwnerStays: 10, fact.Contested: 15, fact.BackupOrigin: -5, fact.OwnerLeft: -25, fact.OwnerAnswers: 25,
	fact.SoonWithdrawn: 10, fact.Fleeting: -15, fact.BriefOutage: -45, fact.Accepted: -100,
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
