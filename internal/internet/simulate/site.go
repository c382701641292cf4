package simulate

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet"
	"github.com/bgpscope/bgpscope/internal/text/spelling"
)

const maxPrepend = 254

// Site is one place at which a prefix enters the Internet.
type Site struct {
	AS      bgp.ASN
	Name    string
	Prepend int
	// OnlyTo and NotTo limit the neighbours that AS passes the prefix to.
	OnlyTo, NotTo []bgp.ASN
	// Aggregate makes AS announce only a covering prefix, as a provider does that has lent a block of its own.
	Aggregate bool
	// Withdrawn takes the prefix away from the site, and NoExport keeps it inside its AS.
	Withdrawn, NoExport bool
}

// ParseSite reads an ASN and then options, parted by commas:
// "3356,name=fra,prepend=2,not-to=174+1299".
func ParseSite(s string) (site Site, err error) {
	fields := strings.Split(s, ",")
	if site.AS, err = bgp.ParseASN(strings.TrimSpace(fields[0])); err != nil {
		return site, fmt.Errorf("a site starts with its AS: %w", err)
	}
	for _, field := range fields[1:] {
		key, value, _ := strings.Cut(strings.TrimSpace(field), "=")
		if err := site.set(key, value); err != nil {
			return site, err
		}
	}
	return site, nil
}

func (s *Site) set(key, value string) error {
	if _, err := bgp.ParseASN(key); err == nil {
		return fmt.Errorf("%q is not an option; give each site a flag of its own, and join the ASes of a list with +", key)
	}
	key, err := spelling.Choose(key, "name", "prepend", "only-to", "not-to", "aggregate", "withdraw", "no-export")
	switch key {
	case "name":
		s.Name = value
	case "prepend":
		if s.Prepend, err = strconv.Atoi(value); err != nil || s.Prepend < 0 || s.Prepend > maxPrepend {
			return fmt.Errorf("prepend takes a count from 0 to %d, not %q", maxPrepend, value)
		}
	case "only-to":
		s.OnlyTo, err = appendASNs(s.OnlyTo, value)
	case "not-to":
		s.NotTo, err = appendASNs(s.NotTo, value)
	case "aggregate", "withdraw", "no-export":
		switches := map[string]*bool{"aggregate": &s.Aggregate, "withdraw": &s.Withdrawn, "no-export": &s.NoExport}
		if *switches[key] = true; value != "" {
			return fmt.Errorf("%s takes no value, but has %q", key, value)
		}
	}
	return err
}

func appendASNs(asns []bgp.ASN, list string) ([]bgp.ASN, error) {
	for word := range strings.SplitSeq(list, "+") {
		asn, err := bgp.ParseASN(word)
		if err != nil {
			return nil, err
		}
		asns = append(asns, asn)
	}
	return asns, nil
}

// exports returns the filter for what the site's AS, at node at, passes on.
func (s Site) exports(m internet.Model, at internet.Node) (func(internet.Offer) bool, error) {
	only, errOnly := neighborsAmong(m, s.AS, s.OnlyTo)
	not, errNot := neighborsAmong(m, s.AS, s.NotTo)
	return func(o internet.Offer) bool {
		return o.From != at || !s.NoExport && !s.Withdrawn && (len(only) == 0 || slices.Contains(only, o.To)) && !slices.Contains(not, o.To)
	}, cmp.Or(errOnly, errNot)
}
