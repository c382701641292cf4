// Package ios reads the configurations of Cisco IOS and IOS XE, and of the systems
// whose languages are modelled on it: NX-OS, Arista EOS and FRR. They share one
// grammar, and each has a table of its defaults in vendor.go.
package ios

import (
	"regexp"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network/config"
)

// Dialects are the four dialects. IOS is the first, and takes the texts that could be any of them.
var Dialects = []config.Dialect{
	ios.dialect(
		mark{25, `hostname \S|router (bgp|ospf) \d|interface \S+$|route-map \S+ (permit|deny)|ip (prefix-list|route) `},
		mark{60, `ip address [\d.]+ 255\.|network [\d.]+ mask |ip route [\d.]+ (255|0)\.\d+\.\d+\.\d+ `},
		mark{90, `version 1[2-9]\.\d+$|boot-start-marker$|service timestamps |ip cef$`}),
	nxos.dialect(
		mark{70, `vrf (context|member) |template peer \S+$|inherit peer \S+$|ip router ospf |redistribute direct |disable-peer-as-check$`},
		mark{45, `remote-as [\d.]+$`},
		mark{95, `feature (bgp|ospf|isis|interface-vlan)$|boot nxos |vdc \S+ id |version \d+\.\d+\(\d.*Bios`}),
	eos.dialect(
		mark{35, `interface (Ethernet|Management)\d+$`},
		mark{70, `neighbor \S+ (peer group|maximum-routes)\b|vrf instance |bgp missing-policy `},
		mark{95, `! device: .*EOS|! boot system flash:.*\.swi|service routing protocols model |transceiver qsfp |no aaa root$`}),
	frr.dialect(
		mark{40, `address-family ipv[46] unicast$|interface (lo|eth\d+|swp\d+)$`},
		mark{70, `(no )?bgp (ebgp-requires-policy|network import-check)$|bgp ((large-|ext)?community-list|as-path access-list) |on-match |exit-vrf$|neighbor \S+ (interface )?remote-as (ex|in)ternal$`},
		mark{95, `frr (version|defaults) |service integrated-vtysh-config$|iface \S+ inet `}),
}

// A mark is the start of a line that tells of a dialect, and how surely.
type mark struct {
	certainty int
	pattern   string
}

func (v vendor) dialect(marks ...mark) config.Dialect {
	return config.Dialect{
		Name:      v.name,
		Recognize: func(text string) int { return recognize(text, marks) },
		Parse:     func(text, file string) (*config.Router, error) { return parse(text, file, v) },
	}
}

// recognize returns the certainty of the surest mark in the text.
func recognize(text string, marks []mark) (certainty int) {
	patterns := make([]*regexp.Regexp, len(marks))
	for i, m := range marks {
		patterns[i] = regexp.MustCompile("^(?:" + m.pattern + ")")
	}
	for raw := range strings.Lines(text) {
		raw = strings.TrimSpace(strings.TrimPrefix(raw, "\ufeff"))
		if isOtherLanguage(raw) {
			return 0
		}
		for i, m := range marks {
			if m.certainty > certainty && patterns[i].MatchString(raw) {
				certainty = m.certainty
			}
		}
	}
	return certainty
}

// isOtherLanguage reports whether a line is one that only IOS XR or Junos has.
func isOtherLanguage(text string) bool {
	return slices.ContainsFunc(otherLanguages, func(start string) bool { return strings.HasPrefix(text, start) })
}

var otherLanguages = []string{
	"!! IOS XR", "end-policy", "ipv4 address ",
	"set system ", "set interfaces ", "set protocols ", "set routing-options ", "system {", "interfaces {", "protocols {", "routing-options {",
}
