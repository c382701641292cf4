package iosxr

import (
	"iter"
	"regexp"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network/dialect/stanza"
)

// maxDepth bounds how deeply modes, conditions and applied policies nest.
const maxDepth = 64

// A mode is a line, and the more deeply indented ones after it.
type mode struct {
	indent, enclosing int // the words of the modes around it
	hasChildren       bool
}

// A syntax collects the statements of a file.
type syntax struct {
	block stanza.Block
	path  []stanza.Word
	open  []mode
	words int
}

// statements returns the file's statements, and hands its policies and sets to [policies].
func (p *parser) statements(text string) (stanza.Block, error) {
	var s syntax
	next, stop := iter.Pull2(numbered(text))
	defer stop()
	for number, line, ok := next(); ok; number, line, ok = next() {
		words, indent := fields(line, number), len(line)-len(strings.TrimLeft(line, " \t"))
		if len(words) == 0 || words[0].Text[0] == '!' {
			continue
		}
		if end := closerOf(words, indent); end != "" {
			body, closed := bodyUpTo(end, line, next)
			if !closed {
				return nil, p.Place(number).Errorf("this %s is never closed, so the file is cut short; save the configuration again", words[0].Text)
			}
			p.define(tokens(line, number), body)
			continue
		}
		if s.add(words, indent); len(s.open) > maxDepth || s.words > stanza.MaxWords {
			return nil, p.Place(number).Errorf("modes nest more than %d deep, or the statements have more than %d words; save the configuration again", maxDepth, stanza.MaxWords)
		}
	}
	s.closeFrom(0)
	return s.block, nil
}

func numbered(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		number := 0
		for line := range strings.Lines(text) {
			if number++; !yield(number, line) {
				return
			}
		}
	}
}

func fields(line string, number int) (words []stanza.Word) {
	for text := range strings.FieldsSeq(line) {
		words = append(words, stanza.Word{Text: text, Line: number})
	}
	return words
}

func (s *syntax) add(words []stanza.Word, indent int) {
	s.closeFrom(indent)
	if len(s.open) > 0 {
		s.open[len(s.open)-1].hasChildren = true
	}
	s.open = append(s.open, mode{indent: indent, enclosing: len(s.path)})
	s.path = append(s.path, words...)
}

// closeFrom ends the modes that are indented at least so far. One without children is a statement.
func (s *syntax) closeFrom(indent int) {
	for len(s.open) > 0 && s.open[len(s.open)-1].indent >= indent {
		last := s.open[len(s.open)-1]
		if !last.hasChildren {
			s.block, s.words = append(s.block, stanza.Statement{Words: slices.Clone(s.path)}), s.words+len(s.path)
		}
		s.open, s.path = s.open[:len(s.open)-1], s.path[:last.enclosing]
	}
}

// closerOf returns what ends the body that a line opens, or "" if it opens none.
func closerOf(words []stanza.Word, indent int) string {
	switch keyword := words[0].Text; {
	case indent > 0:
		return ""
	case keyword == "route-policy":
		return "end-policy"
	case keyword == "policy-global":
		return "end-global"
	case keyword == "group" || keyword == "template":
		return "end-" + keyword
	case strings.HasSuffix(keyword, "-set") && keyword != "end-set":
		return "end-set"
	case keyword == "banner" && len(words) > 2 && strings.HasPrefix(words[2].Text, "^C"):
		return "^C"
	case keyword == "banner" && len(words) > 2:
		return words[2].Text[:1]
	default:
		return ""
	}
}

func bodyUpTo(end, opener string, next func() (int, string, bool)) (body []stanza.Word, closed bool) {
	banner := !strings.HasPrefix(end, "end-")
	if banner && strings.Count(strings.Join(strings.Fields(opener)[2:], " "), end) > 1 {
		return nil, true
	}
	for number, line, ok := next(); ok; number, line, ok = next() {
		switch line = strings.TrimSpace(line); {
		case line == end || banner && strings.Contains(line, end):
			return body, true
		case !banner && !strings.HasPrefix(line, "#") && !strings.HasPrefix(line, "!"):
			body = append(body, tokens(line, number)...)
		}
	}
	return nil, false
}

var policyToken = regexp.MustCompile(`'[^']*'|[(),]|[^\s(),']+`)

// tokens cuts a line of the policy language into words, marks and quoted strings, which lose their quotes.
func tokens(line string, number int) (words []stanza.Word) {
	for _, text := range policyToken.FindAllString(line, -1) {
		words = append(words, stanza.Word{Text: strings.Trim(text, "'"), Line: number})
	}
	return words
}
