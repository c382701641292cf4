package main

import (
	"github.com/bgpscope/bgpscope/internal/detect/fact"
	"github.com/bgpscope/bgpscope/internal/detect/fit"
	"github.com/bgpscope/bgpscope/internal/detect/score"
)

// stated returns what the table of package score says of a fact.
func stated(kind fact.Kind) fit.Term {
	term := fit.Term{Weight: score.Weight(kind)}
	if term.Weight > 0 {
		term.Sign = fit.Raises
	} else if term.Weight < 0 {
		term.Sign = fit.Lowers
	}
	return term
}
