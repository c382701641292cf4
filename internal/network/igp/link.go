package igp

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"math"
	"net/netip"
	"slices"
	"strconv"
	"strings"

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
	A, B     string
	Cost     Cost // from A to B; zero stands for One
	Reverse  Cost // from B to A; zero stands for Cost
	Area     Area
	Capacity float64 // in Mbit/s each way; zero if it is not known
	Place    textfile.Place
}

// UnmarshalNode reads {between: [a, b], cost: 5, reverse-cost: 7, area: 1}.
func (l *Link) UnmarshalNode(n *yamlfile.Node) error {
	var keys struct {
		Between  []string `yaml:"between,required"`
		Cost     Cost     `yaml:"cost"`
		Reverse  Cost     `yaml:"reverse-cost"`
		Area     Area     `yaml:"area"`
		Capacity Capacity `yaml:"capacity"`
	}
	if err := n.Decode(&keys); err != nil {
		return err
	}
	if len(keys.Between) != 2 {
		return n.Errorf("a link joins two routers, not %d; write between: [a, b]", len(keys.Between))
	}
	*l = Link{keys.Between[0], keys.Between[1], keys.Cost, keys.Reverse, keys.Area, float64(keys.Capacity), n.Place}.withDefaults()
	return nil
}

// Capacity is how many Mbit/s a file says that a link or a session can carry.
type Capacity float64

// UnmarshalNode reads a number above zero.
func (c *Capacity) UnmarshalNode(n *yamlfile.Node) error {
	if err := n.Decode((*float64)(c)); err != nil || *c > 0 {
		return err
	}
	return n.Errorf("a capacity of %g carries nothing; write it in Mbit/s, or leave the key out", float64(*c))
}

func (l Link) withDefaults() Link {
	l.Cost = cmp.Or(l.Cost, One)
	l.Reverse = cmp.Or(l.Reverse, l.Cost)
	return l
}

func (l Link) joins(a, b string) bool { return l.A == a && l.B == b || l.A == b && l.B == a }

// Cost is the cost of a link or a path. It counts thousandths, so that sums of
// fractional weights are exact and equal-cost paths are found.
type Cost int64

const (
	// One is the cost that is written "1".
	One Cost = 1000
	// Unreachable is the cost of a path that does not exist. Adding another cost to it cannot overflow.
	Unreachable Cost = math.MaxInt64 / 4

	maxLinkCost = (1<<24 - 1) * One // the widest metric of any IGP (RFC 5305 section 3)
)

// ParseCost reads the cost of a link, such as "10" or "2.5".
func ParseCost(s string) (Cost, error) {
	n, err := strconv.ParseFloat(strings.TrimSpace(s), 64)
	if err != nil {
		return 0, fmt.Errorf("%s is not a cost; write a number such as 10 or 2.5", textfile.Quote(s))
	}
	return costOf(n)
}

func costOf(n float64) (Cost, error) {
	exact := n * float64(One)
	switch rounded := math.Round(exact); {
	case !(1 <= rounded && rounded <= float64(maxLinkCost)):
		return 0, fmt.Errorf("the cost %g is out of range; write a number from 0.001 to %s", n, maxLinkCost)
	case math.Abs(exact-rounded) > 1e-4:
		return 0, fmt.Errorf("the cost %g has more than three decimals; round it, or scale all costs up", n)
	default:
		return Cost(rounded), nil
	}
}

// String returns "10", "2.5" or "unreachable".
func (c Cost) String() string {
	if c >= Unreachable {
		return "unreachable"
	}
	return strconv.FormatFloat(float64(c)/float64(One), 'f', -1, 64)
}

// MarshalJSON writes a number, or null for [Unreachable].
func (c Cost) MarshalJSON() ([]byte, error) {
	if c >= Unreachable {
		return []byte("null"), nil
	}
	return []byte(c.String()), nil
}

// UnmarshalText implements [encoding.TextUnmarshaler] with [ParseCost].
func (c *Cost) UnmarshalText(text []byte) (err error) {
	*c, err = ParseCost(string(text))
	return err
}

func allUnreachable(routers int) []Cost { return slices.Repeat([]Cost{Unreachable}, routers) }
