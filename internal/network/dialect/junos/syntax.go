package junos

import (
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/network/dialect/stanza"
)

// maxDepth bounds how deeply braces nest. Real files reach about 12.
const maxDepth = 64

// A syntax collects the statements of a file.
type syntax struct {
	*parser
	lexer
	block stanza.Block
	words int
	paths path // what is deleted or deactivated, and later all that exists
}

// statements returns the active statements of the text, with those that groups add.
func (p *parser) statements(text string) (stanza.Block, error) {
	s := &syntax{parser: p, lexer: lexer{rest: text, line: 1}}
	var err error
	if hasLine(text, "set ", setCommand) {
		s.readCommands()
	} else {
		err = s.readBraces()
	}
	if s.unclosed > 0 {
		return nil, p.Place(s.unclosed).Errorf("this quote or comment is never closed; save the configuration again")
	}
	if s.applyGroups(); s.words > stanza.MaxWords {
		return nil, p.Place(0).Errorf("the statements have more than %d words in all; leave out the sections that are not about routing", stanza.MaxWords)
	}
	return s.block, err
}

// add adds a statement, or one for each member of its list in brackets.
func (s *syntax) add(enclosing []stanza.Word, tokens []token) {
	words, listAt := slices.Grow(slices.Clone(enclosing), len(tokens)), -1
	for i, t := range tokens {
		switch {
		case t.mark == '[':
			listAt = len(words)
		case t.mark == ']':
			listAt = -1
		case listAt >= 0 && i+1 < len(tokens) && tokens[i+1].mark == 0:
			s.keep(stanza.Statement{Words: append(slices.Clip(words), t.Word)})
		default:
			words = append(words, t.Word)
		}
	}
	s.keep(stanza.Statement{Words: words})
}

func (s *syntax) keep(statement stanza.Statement) {
	if s.words += len(statement.Words); s.words <= stanza.MaxWords && len(statement.Words) > 0 {
		s.block = append(s.block, statement)
	}
}

// An opening is a brace that is not yet closed.
type opening struct {
	line, enclosing, statements int // the last two are counts at the time
	inactive                    bool
}

func (s *syntax) readBraces() error {
	var (
		enclosing []stanza.Word
		open      []opening
		pending   []token
	)
	for t, ok := s.next(); ok && s.words <= stanza.MaxWords; t, ok = s.next() {
		switch t.mark {
		case '\n':
			if len(open) == 0 && isPrompt(pending) {
				pending = nil
			}
			continue
		case 0, '[', ']':
			pending = append(pending, t)
			continue
		}
		head, inactive := withoutTags(pending)
		inactive = inactive || len(open) > 0 && open[len(open)-1].inactive
		if pending = pending[:0]; t.mark != '{' && len(head) > 0 && !inactive {
			s.add(enclosing, head)
		}
		switch {
		case t.mark == '{' && len(open) == maxDepth:
			return s.Place(t.Line).Errorf("braces nest more than %d deep; save the configuration again", maxDepth)
		case t.mark == '{':
			open = append(open, opening{t.Line, len(enclosing), len(s.block), inactive})
			enclosing = append(enclosing, wordsOf(head)...)
		case t.mark == '}' && len(open) == 0:
			return s.Place(t.Line).Errorf("this brace closes nothing; save the configuration again")
		case t.mark == '}':
			last := open[len(open)-1]
			if last.statements == len(s.block) && !last.inactive {
				s.add(enclosing, nil)
			}
			open, enclosing = open[:len(open)-1], enclosing[:last.enclosing]
		}
	}
	if len(open) > 0 {
		return s.Place(open[len(open)-1].line).Errorf("this brace is never closed, so the file is cut short; save the configuration again")
	}
	return nil
}

// isPrompt knows the lines that a terminal's capture has around a configuration: "[edit]" and "user@router> show".
func isPrompt(line []token) bool {
	return len(line) > 0 && (line[0].mark == '[' || strings.Contains(line[0].Text, "@"))
}

func withoutTags(tokens []token) (rest []token, inactive bool) {
	for len(tokens) > 0 && slices.Contains([]string{"inactive:", "delete:", "protect:", "replace:", "active:"}, tokens[0].Text) {
		inactive = inactive || tokens[0].Text == "inactive:" || tokens[0].Text == "delete:"
		tokens = tokens[1:]
	}
	return tokens, inactive
}

func wordsOf(tokens []token) (words []stanza.Word) {
	for _, t := range tokens {
		if t.mark == 0 {
			words = append(words, t.Word)
		}
	}
	return words
}

func (s *syntax) readCommands() {
	var line []token
	for more := true; more && s.words <= stanza.MaxWords; {
		var t token
		if t, more = s.next(); more && t.mark != '\n' {
			if t.mark == 0 || t.mark == '[' || t.mark == ']' {
				line = append(line, t)
			}
		} else if len(line) > 0 {
			s.command(line[0].Word, line[1:])
			line = line[:0]
		}
	}
	kept := s.block[:0]
	for i, statement := range s.block {
		if !s.paths.removes(statement.Words, i) {
			kept = append(kept, statement)
		}
	}
	s.block, s.paths = kept, path{}
}

// command passes over what is no command, such as a prompt.
func (s *syntax) command(verb stanza.Word, rest []token) {
	switch verb.Text {
	case "set":
		s.add(nil, rest)
	case "deactivate", "activate":
		s.paths.make(wordsOf(rest)).inactive = verb.Text == "deactivate"
	case "delete":
		s.paths.make(wordsOf(rest)).deletedBefore = len(s.block)
	case "insert", "rename", "copy", "edit", "replace", "wildcard", "load", "protocols", "policy-options", "routing-options", "routing-instances", "interfaces":
		s.NotModelled(stanza.Scope{Name: "a file of set commands"}, s.Place(verb.Line), verb.Text)
	}
}
