package web

import (
	"cmp"
	"fmt"
	"html/template"
	"net/url"
	"slices"

	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/whatif"
	"github.com/bgpscope/bgpscope/internal/text/chart"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// question returns the parameters that say what is changed, without those that choose the answer.
func (v *whatIfView) question() url.Values {
	query := v.Page.URL.Query()
	for _, name := range []string{"offset", "all", "exports", "sent-to", "each-failure", "change"} {
		query.Del(name)
	}
	return query
}

// LinkToLosses returns the address of the prefixes that a router loses.
func (v *whatIfView) LinkToLosses(router string) string {
	query := v.question()
	query.Set("router", router)
	query.Set("change", string(whatif.Lost))
	return "/whatif?" + query.Encode() + "#rows"
}

// LinkToExports returns the address of what a neighbour hears.
func (v *whatIfView) LinkToExports(neighbor string) string {
	query := v.question()
	query.Set("sent-to", neighbor)
	query.Set("exports", "true")
	return "/whatif?" + query.Encode() + "#rows"
}

// LinkToFailure returns the address of the whole answer for one failure of a sweep.
func (v *whatIfView) LinkToFailure(failure network.Change) string {
	query := v.question()
	query.Add(string(failure.Kind), failure.Value)
	return "/whatif?" + query.Encode() + "#answer"
}

// Picture draws how many prefixes go by some of the neighbours, before and after. Those that change most come first.
func (v *whatIfView) Picture(shown int) template.HTML {
	change := func(n whatif.NeighborUse) int {
		return max(n.Prefixes.After-n.Prefixes.Before, n.Prefixes.Before-n.Prefixes.After)
	}
	neighbors := slices.SortedStableFunc(slices.Values(v.Summary.Neighbors), func(a, b whatif.NeighborUse) int {
		return cmp.Or(change(b)-change(a), b.Prefixes.Before-a.Prefixes.Before)
	})
	var rows []chart.BarRow
	all := float64(max(v.Summary.Prefixes, 1))
	for _, n := range neighbors[:shown] {
		rows = append(rows, chart.BarRow{
			Title: n.Name, Detail: fmt.Sprintf("%v · %s → %s", n.ASN, phrase.Count(n.Prefixes.Before), phrase.Plural(n.Prefixes.After, "prefix")),
			Bars: []chart.Bar{{To: float64(n.Prefixes.Before) / all, Role: chart.Bystander}, {To: float64(n.Prefixes.After) / all, Role: chart.Victim}},
		})
	}
	return chart.Bars("Prefixes by neighbour, before and after", rows)
}
