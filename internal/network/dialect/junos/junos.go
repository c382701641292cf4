// Package junos parses the configurations of Juniper's routers, in braces or as "set" commands.
package junos

import (
	"regexp"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/network/dialect/stanza"
)

// Dialects is Junos.
var Dialects = []config.Dialect{{Name: "junos", Recognize: recognize, Parse: parse}}

var defaults = config.Defaults{
	Distances:              config.JunosDistances,
	ExportsTable:           true,
	KeepsGateway:           true,
	SendsActiveOnly:        true,
	RedistributesDefault:   true,
	RedistributedOrigin:    bgp.OriginIGP,
	ResolvesByDefaultRoute: true,
}

const sections = `(?:system|interfaces|protocols|policy-options|routing-options|routing-instances|groups)`

var (
	setCommand  = regexp.MustCompile(`^\s*set ` + sections + ` `)
	sectionHead = regexp.MustCompile(`^\s*(?:replace: *)?` + sections + `\s*\{`)
)

func recognize(text string) int {
	if hasLine(text, "set ", setCommand) || hasLine(text, "{", sectionHead) {
		return 95
	}
	return 0
}

// hasLine puts only the lines that contain the hint to the expression, which is slow.
func hasLine(text, hint string, shape *regexp.Regexp) bool {
	for line := range strings.Lines(text) {
		if strings.Contains(line, hint) && shape.MatchString(line) {
			return true
		}
	}
	return false
}

// A parser holds what every part of a file may refer to.
type parser struct {
	*stanza.Reader
	policies *policies
	speeds   map[string]uint64 // of each interface, in bit/s
}

// An instance is the master routing instance, or one under routing-instances.
type instance struct {
	*parser
	vrf *config.VRF
	autonomousSystem
	aggregates []config.Aggregate
	martians   []routeFilter
	martiansAt int           // the line of the first
	unexported []routeFilter // static routes with no-readvertise
}

func parse(text, file string) (*config.Router, error) {
	p := &parser{Reader: stanza.NewReader(file, defaults), speeds: map[string]uint64{}}
	root, err := p.statements(text)
	if err != nil {
		return nil, err
	}
	top := root.ByName()
	p.readInterfaces(top["interfaces"])
	p.assignInterfaces(top["routing-instances"], top["system"].Has("management-instance"))
	p.policies = newPolicies(p, root)
	master := p.readInstance("", top["routing-options"], top["protocols"], autonomousSystem{})
	for name, b := range top["routing-instances"].Each() {
		p.readRoutingInstance(name, b, master.autonomousSystem)
	}
	for _, section := range []string{"logical-systems", "tenants"} {
		if b := top[section]; b != nil {
			p.NotModelled(stanza.Scope{Name: "the configuration"}, p.Place(b.Line()), section)
		}
	}
	p.Router.Policies = p.policies.list()
	return p.Router, nil
}

func (p *parser) readRoutingInstance(name string, b stanza.Block, as autonomousSystem) {
	for _, kind := range b.Under("instance-type").Values() {
		if !slices.Contains([]string{"vrf", "virtual-router", "forwarding", "no-forwarding"}, kind.Text) {
			return // it switches frames
		}
	}
	p.readInstance(name, b.Under("routing-options"), b.Under("protocols"), as).vrf.Place = p.Place(b.Line())
	for _, keyword := range []string{"vrf-import", "vrf-export", "vrf-target"} {
		if leak := b.Under(keyword); leak != nil {
			p.NotModelled(stanza.Scope{Name: "a routing instance"}, p.Place(leak.Line()), keyword)
		}
	}
}

func (p *parser) readInstance(name string, options, protocols stanza.Block, as autonomousSystem) *instance {
	in := &instance{parser: p, vrf: p.Router.VRF(name), autonomousSystem: as}
	in.readRoutingOptions(options)
	for protocol, b := range protocols.Each() {
		switch {
		case b.Has("disable"):
		case protocol == "bgp":
			in.readBGP(b)
		case protocol == "ospf" || protocol == "ospf3":
			in.readOSPF(b, protocol)
		case protocol == "isis":
			in.readISIS(b)
		case protocol == "rip" || protocol == "ripng" || protocol == "evpn" && b.Has("ip-prefix-routes"):
			p.NotModelled(stanza.Scope{Name: "protocols"}, p.Place(b.Line()), protocol)
		}
	}
	// The model keeps aggregates with BGP, so an IGP cannot export them without it.
	if in.vrf.BGP == nil && in.aggregates != nil && len(in.vrf.OSPF.Redistribute)+len(in.vrf.ISIS.Redistribute) > 0 {
		p.NotModelled(stanza.Scope{Name: "an instance without BGP"}, in.aggregates[0].Place, "aggregate")
	}
	return in
}
