package ios

import (
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// The limits of a file.
const (
	maxLines     = 2_000_000
	maxLineBytes = 64 << 10
	maxDepth     = 32
)

// An outline arranges lines into blocks. Indentation decides, as in all that routers
// print. Routers ignore it when they read, though, so a few commands are placed by their words.
type outline struct {
	vendor *vendor
	flat   bool // no line is indented
	root   line
	open   []openBlock
}

type openBlock struct {
	*line
	indent int
}

// readOutline returns the top-level commands, less comments and banners.
func readOutline(text, file string, v *vendor) ([]*line, error) {
	o, place := outline{vendor: v, flat: !strings.Contains(text, "\n ") && !strings.Contains(text, "\n\t")}, textfile.Place{File: file}
	var quoted freeText
	for raw := range strings.Lines(text) {
		switch place.Line++; {
		case place.Line > maxLines:
			return nil, place.Errorf("a configuration may have %d lines at most; split the file by router", maxLines)
		case len(raw) > maxLineBytes:
			return nil, place.Errorf("a line may have %d bytes at most; check that the file is a router's configuration", maxLineBytes)
		case quoted.covers(raw, place, v):
			continue
		}
		if l := newLine(raw, place); l != nil {
			o.add(l, len(raw)-len(strings.TrimLeft(raw, " \t")))
		}
		if len(o.open) > maxDepth {
			return nil, place.Errorf("blocks may be nested %d deep at most; check the indentation", maxDepth)
		}
	}
	if quoted.end != "" {
		return nil, quoted.start.Errorf("the banner never ends, and so hides the rest of the file; add its closing delimiter")
	}
	return o.root.children, nil
}

func newLine(raw string, place textfile.Place) *line {
	l := &line{words: strings.Fields(strings.TrimPrefix(raw, "\ufeff")), place: place}
	if !l.more() || l.words[0][0] == '!' || l.words[0][0] == '#' {
		return nil
	}
	if i := slices.Index(l.words, "!"); i > 0 {
		l.words = l.words[:i]
	}
	if l.negated = len(l.words) > 1 && l.has("no"); l.negated {
		l.words = l.words[1:]
	}
	return l
}

func (o *outline) add(l *line, indent int) {
	if l.has("exit", "exit-address-family", "exit-peer-policy", "exit-peer-session", "exit-vrf", "exit-vni") {
		o.exit(l, indent)
		return
	}
	for len(o.open) > 0 && !o.holds(o.open[len(o.open)-1], l, indent) {
		o.open = o.open[:len(o.open)-1]
	}
	parent := &o.root
	if len(o.open) > 0 {
		parent = o.open[len(o.open)-1].line
	}
	parent.children = append(parent.children, l)
	o.open = append(o.open, openBlock{l, indent})
}

// exit ends the block that the command names, or else the innermost that is indented no further.
func (o *outline) exit(l *line, indent int) {
	for i, block := range slices.Backward(o.open) {
		isBlock := len(block.children) > 0 || block.has("address-family", "template") || i == 0
		if l.has("exit-address-family") && block.has("address-family") || !l.has("exit-address-family") && isBlock && block.indent <= indent {
			o.open = o.open[:i]
			return
		}
	}
}

func (o *outline) holds(block openBlock, l *line, indent int) bool {
	switch {
	case isAlwaysTopLevel(l):
		return false
	case l.has("ip route", "ipv6 route"):
		return block.has("vrf") && (indent > block.indent || o.flat && o.vendor.name == frr.name)
	case o.flat:
		return o.holdsFlat(block.line, l)
	case indent > block.indent:
		return o.commandsOf(block.line) != nil || !o.isStray(block, l)
	}
	return (indent == block.indent || len(o.open) == 1) && l.has(o.commandsOf(block.line)...)
}

// holdsFlat is for a file without indentation, where a block lasts until another starts.
func (o *outline) holdsFlat(block, l *line) bool {
	switch {
	case l.has(topLevelCommands...) && !l.has("vrf forwarding", "ip vrf forwarding", "vrf member"):
		return false
	case block == o.open[0].line:
		return o.commandsOf(block) != nil || block.has("vrf", "ip vrf")
	default:
		return block.has("address-family", "template") && o.vendor.closesFamilies && !l.has("address-family", "template")
	}
}

// isStray reports whether l is only indented further than the command before it, which opens no block.
func (o *outline) isStray(block openBlock, l *line) bool {
	if len(o.open) < 2 || o.vendor.neighborBlocks && block.has("neighbor") {
		return false
	}
	commands := o.commandsOf(o.open[len(o.open)-2].line)
	return block.has(commands...) && l.has(commands...) && !block.has("address-family", "template", "vrf")
}

func isAlwaysTopLevel(l *line) bool {
	return l.has("router bgp", "ip prefix-list", "ipv6 prefix-list", "ip community-list", "ip as-path", "access-list") ||
		l.has("route-map") && len(l.words) > 2 && (l.words[2] == "permit" || l.words[2] == "deny")
}

var (
	topLevelCommands = []string{
		"interface", "router", "ipv6 router ospf", "vrf", "ip vrf", "ip access-list", "ipv6 access-list", "ip large-community-list", "ip extcommunity-list",
		"bgp community-list", "bgp large-community-list", "bgp extcommunity-list", "bgp as-path", "hostname", "line", "end",
	}
	familyCommands    = []string{"neighbor", "network", "redistribute", "aggregate-address", "maximum-paths", "default-information", "distance", "bgp"}
	bgpCommands       = append([]string{"address-family", "template", "timers", "router-id", "synchronization", "auto-summary"}, familyCommands...)
	igpCommands       = []string{"network", "passive-interface", "redistribute", "router-id", "ospf", "area", "auto-cost", "default-information", "net", "is-type"}
	routeMapCommands  = []string{"match", "set", "continue", "on-match", "call", "description"}
	listCommands      = []string{"permit", "deny", "remark", "seq"}
	interfaceCommands = []string{
		"ip address", "ipv6 address", "shutdown", "description", "switchport", "bandwidth", "speed", "duplex", "mtu", "encapsulation",
		"ip ospf", "ipv6 ospf", "ip router", "isis", "vrf forwarding", "ip vrf forwarding", "vrf member",
	}
)

// commandsOf returns the commands that belong to a block even if they are not indented.
func (o *outline) commandsOf(block *line) []string {
	switch {
	case block.negated:
		return nil
	case block.has("router bgp"):
		return bgpCommands
	case block.has("router"):
		return igpCommands
	case block.has("address-family") && o.vendor.closesFamilies:
		return familyCommands
	case block.has("route-map") && o.open[0].line == block:
		return routeMapCommands
	case block.has("interface"):
		return interfaceCommands
	case block.has("ip access-list", "ipv6 access-list"):
		return listCommands
	}
	return nil
}
