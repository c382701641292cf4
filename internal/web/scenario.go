package web

import (
	"cmp"
	"fmt"
	"math"
	"net/url"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet/simulate"
)

var (
	answers = []simulate.Answer{simulate.NoAnswer, simulate.SamePrefix, simulate.LongerPrefix}
	roas    = []simulate.ROA{simulate.StrictROA, simulate.LooseROA, simulate.NoROA}
)

// A scenario is a hijack as it was asked for.
type scenario struct {
	simulate.Hijack
	draws simulate.Draws
	typed url.Values // without what is empty
}

// scenarioFlags has the flag of the simulate command for each parameter, in order.
var scenarioFlags = []struct{ param, flag string }{
	{"victim", "victim"}, {"attacker", "attacker"}, {"type", "type"}, {"answer", "answer"}, {"roa", "roa"},
	{"rov", "rov-adopters"}, {"aspa", "aspa-adopters"}, {"draws", "draws"}, {"seed", "seed"},
}

func (p *params) scenario() scenario {
	c := scenario{simulate.Hijack{Type: simulate.Exact}, simulate.DefaultDraws, url.Values{}}
	c.Defenses.Order.Seed = simulate.DefaultSeed
	param(p, "victim", &c.Victim, bgp.ParseASN)
	param(p, "attacker", &c.Attacker, bgp.ParseASN)
	param(p, "type", &c.Type, oneOf(simulate.HijackTypes()...))
	param(p, "answer", &c.Answer, oneOf(answers...))
	param(p, "roa", &c.ROA, oneOf(roas...))
	param(p, "rov", &c.Defenses.ROV, simulate.ParseAdopterList)
	param(p, "aspa", &c.Defenses.ASPA, simulate.ParseAdopterList)
	param(p, "draws", &c.draws, simulate.ParseDraws)
	param(p, "seed", &c.Defenses.Order.Seed, func(s string) (uint64, error) {
		seed, err := between(0, math.MaxInt)(s)
		return uint64(seed), err
	})
	for _, f := range scenarioFlags {
		if text := strings.TrimSpace(p.values.Get(f.param)); text != "" {
			c.typed.Set(f.param, text)
		}
	}
	return c
}

// parseScenario reads one that is the value of a parameter.
func parseScenario(query string) (*scenario, error) {
	values, err := url.ParseQuery(query)
	p := &params{values: values, err: err}
	c := p.scenario()
	return &c, p.done()
}

// doubts asks about numbers that may have been meant as shares.
func (c scenario) doubts() (doubts []string) {
	for _, name := range []string{"rov", "aspa"} {
		if doubt := simulate.AdopterListDoubt(c.typed.Get(name)); doubt != "" {
			doubts = append(doubts, doubt)
		}
	}
	return doubts
}

// Query returns it as [parseScenario] reads it.
func (c scenario) Query() string { return c.typed.Encode() }

// Flags returns those that make the simulate command give the same answer.
func (c scenario) Flags() (flags string) {
	for _, f := range scenarioFlags {
		if text := c.typed.Get(f.param); strings.Contains(text, " ") {
			flags += fmt.Sprintf(" --%s '%s'", f.flag, text)
		} else if text != "" && text != defaultChoices[f.param] {
			flags += fmt.Sprintf(" --%s %s", f.flag, text)
		}
	}
	return flags
}

// defaultChoices is what the form's menus send when they are left alone.
var defaultChoices = map[string]string{"type": string(simulate.Exact), "answer": string(simulate.NoAnswer), "roa": string(simulate.StrictROA)}

// differences returns, in words, the parameters in which it differs from other.
func (c scenario) differences(other scenario) (words []string) {
	for _, f := range scenarioFlags {
		value := func(c scenario) string { return cmp.Or(c.typed.Get(f.param), defaultChoices[f.param], "not set") }
		if value(c) != value(other) {
			words = append(words, f.param+" "+value(c))
		}
	}
	return words
}
