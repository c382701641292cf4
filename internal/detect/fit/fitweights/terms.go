package main

import (
	"slices"

	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/fit"
	"github.com/bgpscope/bgpscope/internal/detect/score"
)

// The facts whose weights are fitted, by their signs. The others are held: they come from the watchlist
// or from files that no training data has, or they say how an attack went on, which the invented ones only assume.
var (
	free   = []fact.Kind{fact.NewOrigin, fact.NewMoreSpecific, fact.NewLink, fact.Valley}
	raises = []fact.Kind{
		fact.Unrelated, fact.UndividedBlock, fact.FreshMoreSpecific,
		fact.StubTransit, fact.SmallCarriesBig, fact.FarApart, fact.BetweenLargeNetworks, fact.ManyVictims,
		fact.OwnerStays, fact.Contested,
	}
	lowers = []fact.Kind{
		fact.CustomerOfVictim, fact.ProviderOfVictim, fact.InVictimsCone, fact.SameUpstream, fact.BehindVictim, fact.VictimInPath,
		fact.SharedBefore, fact.HoldsNeighbor, fact.DelegatedBlock, fact.WeakOwner, fact.MaybeOld,
		fact.BigUpstream, fact.UsualLeak, fact.LargeLeaker, fact.BarelySeen, fact.OneNetwork, fact.TooLong, fact.Siblings,
	}
)

var unobserved = []fact.Kind{fact.WeakOwner, fact.MaybeOld}

// stated returns what is said of a fact before any fit.
func stated(kind fact.Kind) fit.Term {
	term := fit.Term{Weight: score.Weight(kind)}
	switch {
	case slices.Contains(free, kind):
		term.Sign = fit.Free
	case slices.Contains(raises, kind):
		term.Sign = fit.Raises
	case slices.Contains(lowers, kind):
		term.Sign = fit.Lowers
	}
	return term
}
