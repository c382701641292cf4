package ios

import (
	"cmp"
	"net/netip"
	"slices"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network/config"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// A parser turns one file's outline into a router.
type parser struct {
	vendor   // a copy, since some lines change the defaults
	router   *config.Router
	policies *policies
	ports    map[string]*port // by lower-case name
	speakers []*speaker
	asn      bgp.ASN

	neighbor   netip.Addr // the session to which findings are narrowed for now
	policy     string     // or the route map
	unused     bool       // or nothing leads to the lines being read
	noted      map[notedLine]int
	datacenter bool // FRR's profile
}

type notedLine struct {
	line int
	text string
}

func parse(text, file string, v vendor) (*config.Router, error) {
	lines, err := readOutline(text, file, &v)
	if err != nil {
		return nil, err
	}
	p := &parser{vendor: v, router: &config.Router{}, ports: map[string]*port{}, noted: map[notedLine]int{}}
	p.policies = newPolicies(p)
	p.router.VRF("")
	named := namedMaps(lines, map[string]bool{})
	// A line may name what a later one defines, so each kind is read in its turn.
	for _, read := range []func(*line) bool{p.readDefaults, p.policies.readDefinition, p.readInterface, p.readRouting} {
		lines = slices.DeleteFunc(lines, func(l *line) bool { return p.try(l, read) })
	}
	p.dropSwitchedAddresses()
	for _, s := range p.speakers {
		s.finish()
	}
	p.unused = true
	for _, s := range p.speakers {
		s.checkUnused()
	}
	p.policies.checkUnused()
	p.router.Defaults, p.router.Policies = p.defaults, p.policies.defined(named)
	slices.SortStableFunc(p.router.Findings, func(a, b config.Finding) int { return cmp.Compare(a.Place.Line, b.Place.Line) })
	return p.router, nil
}

// try gives read a copy of the line. If read takes it for its own, whatever it leaves unread is a finding.
func (p *parser) try(original *line, read func(*line) bool) bool {
	l := *original
	if !read(&l) {
		return false
	}
	if l.bad || l.more() {
		p.notModelled(&l)
	}
	return true
}

// readAll is for a block in which any command could change routing. What read leaves unread is a finding.
func (p *parser) readAll(lines []*line, read func(*line)) {
	for _, l := range lines {
		p.try(l, func(l *line) bool { read(l); return true })
	}
}

func (p *parser) notModelled(l *line) {
	command := cmp.Or(l.command(), "this line")
	if l.rest(); l.bad {
		p.note(config.NotModelled, l.place, command+" has a value that is missing or cannot be read")
	} else {
		p.note(config.NotModelled, l.place, command+" is not modelled")
	}
	l.bad = false
}

// narrow ties the findings that follow to a session or a route map, or to neither, until restore is called.
func (p *parser) narrow(neighbor netip.Addr, policy string) (restore func()) {
	oldNeighbor, oldPolicy := p.neighbor, p.policy
	p.neighbor, p.policy = neighbor, policy
	return func() { p.neighbor, p.policy = oldNeighbor, oldPolicy }
}

// note adds a finding once, though the lines of a group are read for each member.
func (p *parser) note(kind config.FindingKind, place textfile.Place, text string) {
	if i, seen := p.noted[notedLine{place.Line, text}]; seen {
		if f := &p.router.Findings[i]; !p.unused && f.Neighbor != p.neighbor {
			f.Neighbor = netip.Addr{}
		}
		return
	}
	p.noted[notedLine{place.Line, text}] = len(p.router.Findings)
	switch f := p.router.Note(kind, place, "%s", text); {
	case p.unused:
		f.Unused = true
	case p.policy != "":
		f.Policy = p.policy
	default:
		f.Neighbor = p.neighbor
	}
}

// readDefaults reads the lines that choose another set of defaults.
func (p *parser) readDefaults(l *line) bool {
	switch {
	case l.take("frr defaults"):
		if p.datacenter = l.word() == "datacenter"; p.datacenter {
			p.requiresPolicy, p.checksNetworks = false, true
		}
	case l.take("frr version"):
		version := l.word()
		if p.checksFirstAS = !isBefore(version, 10, 0); isBefore(version, 7, 4) && !p.datacenter {
			p.requiresPolicy, p.checksNetworks = false, false
		}
		l.rest()
	case l.take("switchport default mode"):
		p.portsStartSwitched = l.word() != "routed"
	case l.take("service routing protocols model"):
		p.aggregatesTable = l.word() != "multi-agent"
	case l.take("router bgp"):
		p.asn = cmp.Or(p.asn, l.asn())
		return false
	case l.take("ip nht resolve-via-default", "ipv6 nht resolve-via-default"):
		p.defaults.ResolvesByDefaultRoute = !l.negated
	default:
		return false
	}
	return true
}

// isBefore reports whether a version such as "7.3.1-dev" is earlier than major.minor.
func isBefore(version string, major, minor int) bool {
	var numbers []int
	for part := range strings.FieldsFuncSeq(version, func(r rune) bool { return r < '0' || r > '9' }) {
		n, _ := strconv.Atoi(part)
		numbers = append(numbers, n)
	}
	return len(numbers) > 0 && slices.Compare(numbers, []int{major, minor}) < 0
}

// readRouting reads the top-level commands that fill routing tables, and passes over those about other things.
func (p *parser) readRouting(l *line) bool {
	switch {
	case l.negated && l.has("ip routing"):
		if p.name == eos.name && len(l.words) > 2 { // as EOS prints for its management VRF
			return false
		}
	case l.negated:
		return l.has("router", "ip route", "ipv6 route", "neighbor", "interface")
	case l.take("router bgp"):
		p.readBGP(l)
	case l.take("router ospf"):
		p.readOSPF(l, config.IPv4)
	case l.take("ipv6 router ospf", "router ospfv3", "router ospf6"):
		p.readOSPF(l, config.IPv6)
	case l.take("router isis"):
		p.readISIS(l)
	case l.has("router multicast", "router pim", "router igmp", "router msdp", "router bfd", "router l2-vpn", "router traffic-engineering"):
		return false
	case l.take("router", "ipv6 router"):
	case l.has("ip vrf forwarding", "vrf forwarding", "vrf member"):
	case l.take("vrf definition", "vrf context", "vrf instance", "ip vrf", "vrf"):
		p.readVRF(l)
	default:
		return p.readTableCommand(l, "") || isOrphan(l)
	}
	return true
}

// isOrphan reports whether a command about routing stands outside the block that would give it a meaning.
func isOrphan(l *line) bool {
	return l.has("neighbor", "network", "redistribute", "aggregate-address", "address-family", "remote-as", "match", "on-match",
		"continue", "ip address", "ipv6 address", "permit", "deny", "set local-preference", "set community", "set as-path", "set metric")
}

// readTableCommand reads a command that may stand at the top level or in a VRF.
func (p *parser) readTableCommand(l *line, vrf string) bool {
	switch {
	case l.has("ip route static", "ipv6 route static", "ip route profile"):
		return false
	case l.take("ip route", "ipv6 route"):
		p.readStatic(l, vrf)
	case l.take("router-id", "ip router-id"):
		p.router.VRF(vrf).RouterID = l.address()
	default:
		return l.has("ip default-network", "ip protocol", "ipv6 protocol", "ip import-table", "ip local policy", "bgp graceful-shutdown")
	}
	return true
}

func (p *parser) readVRF(l *line) {
	vrf := p.router.VRF(vrfName(l.word()))
	vrf.Place = cmp.Or(vrf.Place, l.place)
	p.readVRFCommands(l.children, vrf.Name)
}

func (p *parser) readVRFCommands(lines []*line, vrf string) {
	for _, child := range lines {
		p.try(child, func(l *line) bool {
			if l.has("address-family") {
				p.readVRFCommands(l.children, vrf)
			}
			// Routes that leak between VRFs are not modelled.
			return !l.negated && (p.readTableCommand(l, vrf) || l.has("route-target", "import", "export", "route-replicate", "shutdown"))
		})
	}
}

// vrfName returns the model's name for a VRF.
func vrfName(written string) string {
	if written == "default" {
		return ""
	}
	return written
}

// vrfOr reads an optional "vrf NAME".
func (l *line) vrfOr(fallback string) string {
	if l.take("vrf") {
		return vrfName(l.word())
	}
	return fallback
}
