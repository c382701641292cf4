package routertable

import (
	"cmp"
	"errors"
	"io"
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
)

// bird reads "show route all" of BIRD 1, 2 and 3: a line for each route, and an indented one for each attribute.
type bird struct {
	*parser
	route
	open      bool // a route's line has been read
	fromBGP   bool // that line ends in an origin AS and code
	hasPath   bool
	attribute string // that the last line gave; a long list goes on in the next
	err       error
}

var (
	birdTable     = regexp.MustCompile(`^Table (\S+):$`)
	birdRoute     = regexp.MustCompile(`^(\S+/\d+)? .*?\[\S+ [^]]*?(?: from (\S+))?\]( \*)?(?: !)? \(\d+[^)]*\)( \[(?:AS\d+)?[ie?]\])?`)
	birdCommunity = regexp.MustCompile(`\([^)]*\)`)
)

func parseBIRD(p *parser, text io.Reader) error {
	b := bird{parser: p}
	err := p.eachLine(text, b.readLine)
	b.endRoute()
	return err
}

func (b *bird) readLine(line string) {
	if attribute, indented := strings.CutPrefix(line, "\t"); indented {
		b.err = cmp.Or(b.err, b.readAttribute(attribute))
	} else if m := birdRoute.FindStringSubmatch(line); m != nil {
		b.endRoute()
		b.route = route{prefix: b.route.prefix, peer: bgp.Peer{Addr: addressIn(m[2])}, best: m[3] != ""}
		if b.open, b.fromBGP = true, m[4] != ""; m[1] != "" {
			b.route.prefix, b.err = parsePrefix(m[1])
		}
	} else if m := birdTable.FindStringSubmatch(line); m != nil {
		b.endRoute()
		b.route.prefix = netip.Prefix{}
		if b.setVRF(m[1]); slices.Contains([]string{"master", "master4", "master6"}, m[1]) {
			b.setVRF("")
		}
	} else if strings.HasPrefix(line, "    ") { // a terminal has turned the tab into blanks
		b.err = cmp.Or(b.err, b.readAttribute(line))
	}
}

func (b *bird) readAttribute(line string) error {
	value := strings.TrimSpace(line)
	if !strings.HasPrefix(value, "(") {
		b.attribute, value, _ = strings.Cut(value, ":")
		b.attribute, value = strings.Replace(b.attribute, "BGP.", "bgp_", 1), strings.TrimSpace(value)
	}
	switch b.attribute {
	case "bgp_origin":
		b.attrs.Origin = originOf(value)
	case "bgp_as_path", "bgp_path":
		b.hasPath = true
		return setPath(&b.attrs, strings.NewReplacer("({", "[", "})", "]").Replace(value))
	case "bgp_next_hop":
		global, _, _ := strings.Cut(value, " ")
		b.attrs.NextHop = addressIn(global)
	case "bgp_med":
		return setNumber(&b.attrs.MED, value)
	case "bgp_local_pref":
		return setNumber(&b.attrs.LocalPref, value)
	case "bgp_community", "bgp_large_community":
		for _, c := range birdCommunity.FindAllString(value, -1) {
			addCommunity(&b.attrs, strings.NewReplacer(",", ":", " ", "").Replace(c[1:len(c)-1]))
		}
	}
	return nil
}

// endRoute leaves out the routes of other protocols.
func (b *bird) endRoute() {
	switch {
	case !b.open:
	case b.err != nil:
		b.loseRoute(b.err)
	case b.hasPath && b.route.prefix.IsValid():
		b.add(&b.route)
	case b.fromBGP:
		b.loseRoute(errors.New(`an entry has no prefix or no path, which "show route all" prints`))
	}
	b.open, b.hasPath, b.err = false, false, nil
}
