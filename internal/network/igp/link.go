package igp

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"net/netip"
	"strconv"

	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// Area is an OSPF area.
type Area uint32

// Backbone is the area through which all others are joined.
const Backbone Area = 0

// UnmarshalText reads "1" or "0.0.0.1".
func (a *Area) UnmarshalText(text []byte) error {
	if n, err := strconv.ParseUint(string(text), 10, 32); err == nil {
		*a = Area(n)
	} else if addr, err := netip.ParseAddr(string(text)); err == nil && addr.Is4() {
		*a = Area(binary.BigEndian.Uint32(addr.AsSlice()))
	} else {
		return fmt.Errorf("%s is not an area; write a number such as 1 or 0.0.0.1", textfile.Quote(string(text)))
	}
	return nil
}

// Link joins two routers. Several may join the same two.
type Link struct {
	A, B    string
	Cost    Cost // from A to B; zero stands for One
	Reverse Cost // from B to A; zero stands for Cost
	Area    Area
	Place   textfile.Place
}

// UnmarshalNode reads {between: [a, b], cost: 5, reverse-cost: 7, area: 1}.
func (l *Link) UnmarshalNode(n *yamlfile.Node) error {
	var keys struct {
		Between []string `yaml:"between,required"`
		Cost    Cost     `yaml:"cost"`
		Reverse Cost     `yaml:"reverse-cost"`
		Area    Area     `yaml:"area"`
	}
	if err := n.Decode(&keys); err != nil {
		return err
	}
	if len(keys.Between) != 2 {
		return n.Errorf("a link joins two routers, not %d; write between: [a, b]", len(keys.Between))
	}
	*l = Link{keys.Between[0], keys.Between[1], keys.Cost, keys.Reverse, keys.Area, n.Place}.withDefaults()
	return nil
}

func (l Link) withDefaults() Link {
	l.Cost = cmp.Or(l.Cost, One)
	l.Reverse = cmp.Or(l.Reverse, l.Cost)
	return l
}

func (l Link) joins(a, b string) bool { return l.A == a && l.B == b || l.A == b && l.B == a }
