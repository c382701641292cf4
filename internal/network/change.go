package network

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/network/igp"
	"github.com/bgpscope/bgpscope/internal/text/spelling"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
	"github.com/bgpscope/bgpscope/policy"
)

// Change is one edit to a network, as a person types it: {FailLink, "core,east"}.
type Change struct {
	Kind  ChangeKind
	Value string // of the form that Kind.Syntax gives
}

func (c Change) String() string { return strings.TrimSpace(string(c.Kind) + " " + c.Value) }

// ChangeKind is a kind of edit, spelled as its flag is.
type ChangeKind string

// The kinds of change. Where one names a neighbour, an ASN stands for all sessions with that AS.
const (
	DropNeighbor  ChangeKind = "drop-neighbor"
	AddNeighbor   ChangeKind = "add-neighbor"
	SetRole       ChangeKind = "set-role"
	SetLocalPref  ChangeKind = "set-local-pref"
	FailLink      ChangeKind = "fail-link"
	FailRouter    ChangeKind = "fail-router"
	SetCost       ChangeKind = "set-cost"
	RejectInvalid ChangeKind = "reject-invalid"
)

const neighborSyntax = "KEY=VALUE,..."

var edits = map[ChangeKind]struct {
	syntax, usage string
	apply         func(n *Network, value string) error
}{
	DropNeighbor:  {"NAME", "end the session with a neighbour, or all sessions with an AS", (*Network).dropNeighbor},
	AddNeighbor:   {neighborSyntax, "add a neighbour with the keys of the file, as in asn=6939,router=west,role=peer", (*Network).addTypedNeighbor},
	SetRole:       {"NAME=ROLE", "make a neighbour a customer, peer or provider", (*Network).setRole},
	SetLocalPref:  {"NAME=N", "give a neighbour's routes this LOCAL_PREF, before its policies run", (*Network).setLocalPref},
	FailLink:      {"A,B", "take down the link between two routers", (*Network).failLink},
	FailRouter:    {"NAME", "take down a router with its links and sessions", (*Network).failRouter},
	SetCost:       {"A,B=COST", "give a link this IGP cost both ways", (*Network).setCost},
	RejectInvalid: {"", "reject RPKI-invalid routes from every neighbour", (*Network).rejectInvalid},
}

// ChangeKinds returns every kind of change.
func ChangeKinds() []ChangeKind {
	return []ChangeKind{DropNeighbor, AddNeighbor, SetRole, SetLocalPref, FailLink, FailRouter, SetCost, RejectInvalid}
}

// Syntax returns the form of a value, such as "A,B=COST", or "" if the kind takes none.
func (k ChangeKind) Syntax() string { return edits[k].syntax }

// Usage says in a line what the change does.
func (k ChangeKind) Usage() string { return edits[k].usage }

// errSyntax is replaced by the form that the change expects.
var errSyntax = errors.New("wrong syntax")

// With returns the network as it would be after the changes, made in order.
func (n *Network) With(changes ...Change) (*Network, error) {
	changed := n.Clone()
	for _, change := range changes {
		edit, known := edits[change.Kind]
		if !known {
			_, err := spelling.Choose(string(change.Kind), ChangeKinds()...)
			return nil, errors.Join(fmt.Errorf("%s is not a kind of change", textfile.Quote(string(change.Kind))), err)
		}
		if err := edit.apply(changed, strings.TrimSpace(change.Value)); errors.Is(err, errSyntax) {
			return nil, fmt.Errorf("%s: write %s", change, edit.syntax)
		} else if err != nil {
			return nil, fmt.Errorf("%s: %w", change, err)
		}
	}
	return changed, nil
}

// Clone returns a copy whose settings, routers and neighbours may be assigned to.
func (n *Network) Clone() *Network {
	clone := *n
	clone.Routers, clone.Neighbors = slices.Clone(n.Routers), slices.Clone(n.Neighbors)
	return &clone
}

// WithProfile returns the network with every router following one vendor's rules.
func (n *Network) WithProfile(profile decision.Profile) *Network {
	changed := n.Clone()
	changed.Selection.Profile = profile
	for i := range changed.Routers {
		changed.Routers[i].Profile = profile
	}
	return changed
}

func (n *Network) dropNeighbor(name string) error {
	found, err := n.FindNeighbors(name)
	for _, i := range slices.Backward(found) {
		n.Neighbors = slices.Delete(n.Neighbors, i, i+1)
	}
	return err
}

// addTypedNeighbor reads "asn=6939,router=west,import=a,b" as the file's entry with those keys.
func (n *Network) addTypedNeighbor(value string) error {
	mapping := &yamlfile.Node{Kind: yamlfile.Mapping}
	for _, pair := range splitKeys(value) {
		key, text, found := strings.Cut(pair, "=")
		if !found {
			return fmt.Errorf("write %s, as in asn=6939,router=west,role=peer", neighborSyntax)
		}
		key = strings.TrimSpace(key)
		mapping.Entries = append(mapping.Entries, yamlfile.Entry[*yamlfile.Node]{Name: key, Value: typedNode(key, strings.TrimSpace(text))})
	}
	var entry neighborEntry
	err := mapping.Decode(&entry)
	if err == nil {
		err = n.addNeighbor(entry)
	}
	if placed, ok := errors.AsType[*textfile.Error](err); ok && placed.File == "" {
		return placed.Err
	}
	return err
}

// splitKeys parts "a=1,b=2" at its commas, but not at one inside a value, as Rocketfuel's router names have.
func splitKeys(value string) (pairs []string) {
	for piece := range strings.SplitSeq(value, ",") {
		if last := len(pairs) - 1; last >= 0 && !strings.Contains(piece, "=") {
			pairs[last] += "," + piece
		} else {
			pairs = append(pairs, piece)
		}
	}
	return pairs
}

func typedNode(key, text string) *yamlfile.Node {
	if !slices.Contains([]string{"address", "import", "export"}, key) {
		return &yamlfile.Node{Kind: yamlfile.Scalar, Text: text}
	}
	list := &yamlfile.Node{Kind: yamlfile.List}
	for item := range strings.SplitSeq(text, ",") {
		list.Items = append(list.Items, &yamlfile.Node{Kind: yamlfile.Scalar, Text: strings.TrimSpace(item)})
	}
	return list
}

func (n *Network) setRole(value string) error {
	return n.editNeighbors(value, func(neighbor *Neighbor, setting string) (err error) {
		neighbor.Role, err = policy.ParseRole(setting)
		return err
	})
}

func (n *Network) setLocalPref(value string) error {
	return n.editNeighbors(value, func(neighbor *Neighbor, setting string) error {
		pref, err := strconv.ParseUint(setting, 10, 32)
		if err != nil {
			return fmt.Errorf("%s is not a LOCAL_PREF; write a whole number up to 4294967295", textfile.Quote(setting))
		}
		neighbor.LocalPref = bgp.Some(uint32(pref))
		return nil
	})
}

func (n *Network) editNeighbors(value string, edit func(neighbor *Neighbor, setting string) error) error {
	name, setting, found := cutSetting(value)
	if !found {
		return errSyntax
	}
	neighbors, err := n.FindNeighbors(name)
	for _, i := range neighbors {
		if err := edit(&n.Neighbors[i], setting); err != nil {
			return err
		}
	}
	return err
}

func cutSetting(value string) (subject, setting string, found bool) {
	subject, setting, found = strings.Cut(value, "=")
	return strings.TrimSpace(subject), strings.TrimSpace(setting), found
}

func (n *Network) failLink(value string) error {
	a, b, err := n.IGP.FindPair(value)
	switch {
	case err != nil:
	case n.Configured():
		err = n.editLinks(a, b, shutLink)
	default:
		n.IGP, err = n.IGP.WithoutLink(a, b)
	}
	return err
}

func (n *Network) setCost(value string) error {
	ends, setting, found := cutSetting(value)
	if !found {
		return errSyntax
	}
	a, b, errEnds := n.IGP.FindPair(ends)
	cost, errCost := igp.ParseCost(setting)
	err := cmp.Or(errEnds, errCost)
	switch {
	case err != nil:
	case n.Configured():
		err = n.setAdjacencyCosts(a, b, cost)
	default:
		n.IGP, err = n.IGP.WithCost(a, b, cost)
	}
	return err
}

func (n *Network) failRouter(name string) error {
	i, err := n.FindRouter(name)
	switch {
	case err != nil:
	case n.Configured():
		n.failDevice(n.Routers[i].Device)
	default:
		n.Routers[i].Down, n.IGP = true, n.IGP.WithoutRouter(i)
	}
	return err
}

func (n *Network) rejectInvalid(string) error {
	n.RejectInvalid = true
	return nil
}
