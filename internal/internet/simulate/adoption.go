package simulate

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/internet"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// Adopters are the ASes that do something: those listed, and a share of all.
type Adopters struct {
	ASNs  []bgp.ASN
	Share float64 // 0 to 1
}

// ParseAdopters reads one ASN, or a share such as "30%".
func ParseAdopters(s string) (Adopters, error) {
	number, isShare := strings.CutSuffix(s, "%")
	if !isShare {
		if strings.HasPrefix(s, "0.") { // a dotted ASN to a parser, but surely meant as a share
			return Adopters{}, fmt.Errorf("%q is no AS; write a share as a percentage, such as 30%%", s)
		}
		asn, err := bgp.ParseASN(s)
		return Adopters{ASNs: []bgp.ASN{asn}}, err
	}
	percent, err := strconv.ParseFloat(number, 64)
	if err != nil || !(percent >= 0 && percent <= 100) {
		return Adopters{}, fmt.Errorf("%q is not a share from 0%% to 100%%", s)
	}
	return Adopters{Share: percent / 100}, nil
}

// adopterWord matches one item of a list, which may have a space in it: "AS 3356", "30 %".
var adopterWord = regexp.MustCompile(`(?i:AS\s+)?[^\s,]+(?:\s+%)?`)

// ParseAdopterList reads ASNs and shares, with commas or spaces between them.
func ParseAdopterList(s string) (all Adopters, _ error) {
	for _, word := range adopterWord.FindAllString(s, -1) {
		more, err := ParseAdopters(strings.Join(strings.Fields(word), ""))
		if err != nil {
			return all, err
		}
		all = all.Union(more)
	}
	return all, nil
}

// AdopterListDoubt returns a sentence about the first number in a list that may be a share without its sign, or "".
func AdopterListDoubt(s string) string {
	for _, word := range adopterWord.FindAllString(s, -1) {
		if n, err := strconv.Atoi(word); err == nil && n <= 100 {
			return fmt.Sprintf("%d alone stands for AS%[1]d; write %[1]d%% for a share of all ASes, or AS%[1]d for that network", n)
		}
	}
	return ""
}

// isDrawn reports whether chance decides who is among them.
func (a Adopters) isDrawn(order Order) bool { return a.Share > 0 && a.Share < 1 && !order.LargestFirst }

// Union returns the ASes that are among a or b.
func (a Adopters) Union(b Adopters) Adopters {
	return Adopters{slices.Concat(a.ASNs, b.ASNs), max(a.Share, b.Share)}
}

// IsZero reports whether there are none.
func (a Adopters) IsZero() bool { return len(a.ASNs) == 0 && a.Share == 0 }

// Order says which ASes make up a share. A larger share always includes a smaller one.
type Order struct {
	LargestFirst bool   // by the number of customers; otherwise at random
	Seed         uint64 // for the random order

	draw uint64 // which of the seed's orders
}

func (o Order) of(g *asgraph.Graph) []internet.Node {
	nodes := make([]internet.Node, g.Len())
	for n := range nodes {
		nodes[n] = internet.Node(n)
	}
	rand.New(rand.NewPCG(o.Seed, o.draw)).Shuffle(len(nodes), func(i, j int) { nodes[i], nodes[j] = nodes[j], nodes[i] })
	if o.LargestFirst {
		sortBySize(g, nodes)
	}
	return nodes
}

func sortBySize(g *asgraph.Graph, nodes []internet.Node) {
	slices.SortStableFunc(nodes, func(a, b internet.Node) int { return cmp.Compare(len(g.Customers(b)), len(g.Customers(a))) })
}

// A nodeSet is indexed by node. The nil set is empty.
type nodeSet []bool

func (s nodeSet) has(n internet.Node) bool { return s != nil && s[n] }

func (a Adopters) in(m internet.Model, order Order) (nodeSet, error) {
	members, err := m.Nodes(a.ASNs...)
	if err != nil || a.IsZero() {
		return nil, err
	}
	if !(a.Share >= 0 && a.Share <= 1) {
		return nil, fmt.Errorf("a share of ASes must be from 0 to 1, not %v", a.Share)
	}
	if a.Share > 0 {
		members = append(members, order.of(m.Graph)[:int(math.Round(a.Share*float64(m.Graph.Len())))]...)
	}
	set := make(nodeSet, m.Graph.Len())
	for _, n := range members {
		set[n] = true
	}
	return set, nil
}

// largest returns up to limit of the nodes that keep picks, those with the most customers first.
func largest(g *asgraph.Graph, limit int, keep func(internet.Node) bool) []internet.Node {
	var transits, stubs []internet.Node // most ASes are stubs, and need no sorting
	for n := range internet.Node(g.Len()) {
		if !keep(n) {
			continue
		}
		if len(g.Customers(n)) > 0 {
			transits = append(transits, n)
		} else if len(stubs) < limit {
			stubs = append(stubs, n)
		}
	}
	sortBySize(g, transits)
	nodes := slices.Concat(transits, stubs)
	return nodes[:max(0, min(limit, len(nodes)))]
}
