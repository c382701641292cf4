package yamlfile

import (
	"github.com/goccy/go-yaml/ast"

	"github.com/bgpscope/bgpscope/internal/text/spelling"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// A Node is a YAML value and its place.
type Node struct {
	textfile.Place
	Kind    NodeKind
	Text    string         // of a scalar, as written: 1.10 stays "1.10"
	Items   []*Node        // of a list
	Entries Entries[*Node] // of a mapping

	size, depth int // of what lies below, with aliases expanded
}

// A NodeKind is the shape of a [Node].
type NodeKind uint8

// The kinds of Node.
const (
	Empty NodeKind = iota
	Scalar
	List
	Mapping
)

// Entries is a mapping whose keys are names chosen by the user, in the file's order.
type Entries[T any] []Entry[T]

// An Entry is a key, its place and its value.
type Entry[T any] struct {
	Name  string
	Place textfile.Place
	Value T
}

// At is a value with its place, which is zero where the file does not give the value.
type At[T any] struct {
	Value T
	Place textfile.Place
}

func (n *Node) describe() string {
	return [...]string{Empty: "nothing", Scalar: textfile.Quote(n.Text), List: "a list", Mapping: "a mapping"}[n.Kind]
}

func (n *Node) adopt(child *Node) {
	n.size += 1 + child.size
	n.depth = max(n.depth, 1+child.depth)
}

// A treeBuilder turns the parser's tree into Nodes. An alias shares its anchor's Node.
type treeBuilder struct {
	file    string
	anchors map[string]*Node
	aliased int
}

func (b *treeBuilder) place(source ast.Node) textfile.Place {
	return textfile.Place{File: b.file, Line: source.GetToken().Position.Line}
}

func (b *treeBuilder) build(source ast.Node) (n *Node, err error) {
	n = &Node{Place: b.place(source), Kind: Scalar}
	switch source := source.(type) {
	case *ast.NullNode:
		n.Kind = Empty
	case *ast.LiteralNode:
		n.Text = source.Value.Value
	case *ast.TagNode:
		if tag := source.Start.Value; len(tag) < 2 || tag[1] != '!' {
			return nil, n.Errorf("%s starts with !, which YAML takes for a tag; put the value in quotes", textfile.Quote(tag))
		}
		return b.build(source.Value)
	case *ast.MappingKeyNode:
		return b.build(source.Value)
	case *ast.AnchorNode:
		n, err = b.build(source.Value)
		b.anchors[source.Name.GetToken().Value] = n
	case *ast.AliasNode:
		return b.resolve(source.Value.GetToken().Value, n.Place)
	case *ast.SequenceNode:
		err = b.fillList(n, source.Values)
	case *ast.MappingNode:
		err = b.fillMapping(n, source.Values...)
	case *ast.MappingValueNode:
		err = b.fillMapping(n, source)
	default:
		n.Text = source.GetToken().Value
	}
	if err == nil && n.depth > maxYAMLDepth {
		err = tooDeep(n.Place)
	}
	return n, err
}

func (b *treeBuilder) resolve(alias string, place textfile.Place) (*Node, error) {
	n := b.anchors[alias]
	if n == nil {
		return nil, place.Errorf("the alias *%s has no anchor above it; define &%[1]s first, or put the value in quotes", alias)
	}
	if b.aliased += 1 + n.size; b.aliased > maxYAMLAliased {
		return nil, place.Errorf("aliases expand to more than %d values, the limit; use fewer", maxYAMLAliased)
	}
	return n, nil
}

func (b *treeBuilder) fillList(n *Node, items []ast.Node) error {
	n.Kind = List
	for _, source := range items {
		item, err := b.build(source)
		if err != nil {
			return err
		}
		n.Items = append(n.Items, item)
		n.adopt(item)
	}
	return nil
}

func (b *treeBuilder) fillMapping(n *Node, pairs ...*ast.MappingValueNode) error {
	n.Kind = Mapping
	var merged []*Node
	lines := make(map[string]int)
	for _, pair := range pairs {
		entry, err := b.entry(pair)
		if err != nil {
			return err
		}
		n.adopt(entry.Value)
		if pair.Key.IsMergeKey() {
			merged = append(merged, entry.Value.asList()...)
			continue
		}
		if line, repeated := lines[entry.Name]; repeated {
			return repeatedKey(entry, line)
		}
		lines[entry.Name] = entry.Place.Line
		n.Entries = append(n.Entries, entry)
	}
	return n.merge(merged)
}

func repeatedKey(entry Entry[*Node], firstLine int) error {
	return entry.Place.Errorf("the key %s is already on line %d; keep one of them", textfile.Quote(entry.Name), firstLine)
}

func (b *treeBuilder) entry(pair *ast.MappingValueNode) (entry Entry[*Node], err error) {
	key, err := b.build(pair.Key)
	if err != nil {
		return entry, err
	}
	if key.Kind != Scalar {
		return entry, key.Errorf("a key must be a name, not %s; put it in quotes", key.describe())
	}
	value, err := b.build(pair.Value)
	if err == nil && value.Kind == Empty {
		value = &Node{Place: key.Place}
	}
	return Entry[*Node]{key.Text, key.Place, value}, err
}

// merge adds the entries of the mappings after "<<" that n does not have itself.
func (n *Node) merge(sources []*Node) error {
	if len(sources) == 0 {
		return nil
	}
	has := make(map[string]bool)
	for _, entry := range n.Entries {
		has[spelling.Fold(entry.Name)] = true
	}
	for _, source := range sources {
		if source.Kind != Mapping {
			return n.Errorf("<< merges mappings, not %s; give it an alias of one", source.describe())
		}
		for _, entry := range source.Entries {
			if name := spelling.Fold(entry.Name); !has[name] {
				has[name] = true
				n.Entries = append(n.Entries, entry)
			}
		}
	}
	return nil
}

// asList takes a single value for a list of one.
func (n *Node) asList() []*Node {
	if n.Kind == List || n.Kind == Empty {
		return n.Items
	}
	return []*Node{n}
}
