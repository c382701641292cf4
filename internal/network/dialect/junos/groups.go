package junos

import (
	"cmp"
	glob "path"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network/dialect/stanza"
)

// A path is a node of the tree of words.
type path struct {
	children map[string]*path
	names    []stanza.Word // of the children, in order

	inactive      bool
	deletedBefore int // the statements before this one are deleted
	apply, except []string
}

func (p *path) make(words []stanza.Word) *path {
	for _, w := range words {
		if p.children == nil {
			p.children = map[string]*path{}
		}
		if p.children[w.Text] == nil {
			p.children[w.Text], p.names = &path{}, append(p.names, w)
		}
		p = p.children[w.Text]
	}
	return p
}

// removes reports whether the statement with this number is deleted or inactive.
func (p *path) removes(words []stanza.Word, number int) bool {
	for _, w := range words {
		if p = p.children[w.Text]; p == nil {
			return false
		}
		if p.inactive || number < p.deletedBefore {
			return true
		}
	}
	return false
}

// applyGroups adds the statements that apply-groups brings in, after those that are written in place.
func (s *syntax) applyGroups() {
	groups := s.block.Under("groups").ByName()
	s.block = s.block.Without("groups")
	applied := s.takeApplications(groups)
	for _, name := range applied {
		// A wildcard also matches what other groups add.
		for _, statement := range groups[name] {
			if !slices.ContainsFunc(statement.Words, isWildcard) {
				s.inherit(name, statement.Words)
			}
		}
	}
	if len(applied) > 0 {
		for _, statement := range s.block {
			s.paths.make(statement.Words[:min(len(statement.Words), maxDepth)])
		}
	}
	written := slices.IndexFunc(s.block, func(st stanza.Statement) bool { return st.Rank > 0 })
	if written >= 0 {
		s.block = s.block[:written] // they are added again, in their order among the wildcards
	}
	for _, name := range applied {
		for _, statement := range groups[name] {
			s.inherit(name, statement.Words)
		}
	}
	slices.SortStableFunc(s.block, func(a, b stanza.Statement) int { return cmp.Compare(a.Rank, b.Rank) })
}

// takeApplications moves apply-groups and apply-groups-except from the statements to the tree.
func (s *syntax) takeApplications(groups map[string]stanza.Block) (applied []string) {
	for i := range s.block {
		words := s.block[i].Words
		at := slices.IndexFunc(words, isApplication)
		if at < 0 {
			continue
		}
		s.block[i].Words = words[:at]
		node := s.paths.make(words[:at])
		for _, w := range words[at+1:] {
			switch name := strings.Replace(w.Text, "${node}", "node0", 1); {
			case words[at].Text == "apply-groups-except":
				node.except = append(node.except, name)
			case words[at].Text != "apply-groups" || name == "re1": // the first routing engine is taken to be in charge
			case groups[name] == nil:
				s.Undefined(stanza.Scope{}, s.Place(w.Line), "group", name, "it adds nothing")
			default:
				if node.apply = append(node.apply, name); !slices.Contains(applied, name) {
					applied = append(applied, name)
				}
			}
		}
	}
	return applied
}

func isApplication(w stanza.Word) bool {
	return w.Text == "apply-groups" || w.Text == "apply-groups-except" || w.Text == "apply-flags" || w.Text == "apply-macro"
}

func isWildcard(w stanza.Word) bool {
	return strings.HasPrefix(w.Text, "<") && strings.HasSuffix(w.Text, ">")
}

// fits reports whether a name fits a wildcard such as "<ge-*>", whose star also matches a slash.
func fits(wildcard, name string) bool {
	pattern := strings.NewReplacer("/", "\x00", "[!", "[^").Replace(wildcard[1 : len(wildcard)-1])
	ok, _ := glob.Match(pattern, strings.ReplaceAll(name, "/", "\x00"))
	return ok
}

func (s *syntax) inherit(group string, words []stanza.Word) {
	if at := slices.IndexFunc(words, isApplication); at >= 0 && words[at].Text == "apply-groups" || len(words) > maxDepth {
		s.NotModelled(stanza.Scope{Name: "a group"}, s.Place(words[len(words)-1].Line), "apply-groups")
	} else if at < 0 {
		s.descend(&s.paths, group, nil, words, 0)
	}
}

// descend follows a group's statement down the tree. Its rank is 0 while the group does not apply.
// A group that is applied deeper in the tree is stronger, and so is one that is named earlier.
func (s *syntax) descend(node *path, group string, done, rest []stanza.Word, rank int) {
	if s.words++; s.words > stanza.MaxWords {
		return
	}
	if i := slices.Index(node.apply, group); i >= 0 {
		rank = (maxDepth+1-len(done))<<16 + i
	}
	if slices.Contains(node.except, group) {
		rank = 0
	}
	switch {
	case len(rest) == 0:
		if rank > 0 {
			s.keep(stanza.Statement{Words: slices.Clone(done), Rank: rank})
		}
	case isWildcard(rest[0]):
		for _, name := range node.names {
			if s.words++; fits(rest[0].Text, name.Text) {
				s.descend(node.children[name.Text], group, append(done, name), rest[1:], rank)
			}
		}
	default:
		s.descend(cmp.Or(node.children[rest[0].Text], &path{}), group, append(done, rest[0]), rest[1:], rank)
	}
}
