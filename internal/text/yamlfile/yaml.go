// Package yamlfile decodes YAML into typed values that remember their file and line.
package yamlfile

import (
	"errors"
	"strings"

	"github.com/goccy/go-yaml"
	"github.com/goccy/go-yaml/ast"
	"github.com/goccy/go-yaml/lexer"
	"github.com/goccy/go-yaml/parser"
	"github.com/goccy/go-yaml/token"

	"github.com/bgpscope/bgpscope/internal/text/phrase"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// The limits on every YAML file, besides the size of its [Format].
const (
	maxYAMLDepth   = 32
	maxYAMLKeys    = 10_000    // in one mapping, which takes the parser quadratic time
	maxYAMLWords   = 1_500_000 // the parser needs up to 800 bytes for each
	maxYAMLAliased = 1_000_000 // values that aliases stand for
)

// ReadYAML decodes the file at path into what target points to, as [Node.Decode] does.
func ReadYAML[T any](path string, format textfile.Format, target *T) error {
	content, err := textfile.ReadText(path, format)
	if err != nil {
		return err
	}
	return DecodeYAML(content, textfile.NameOf(path), target)
}

// DecodeYAML is [ReadYAML] for what a [Text] has delivered.
func DecodeYAML[T any](content []byte, name string, target *T) error {
	root, err := ParseYAML(content, name)
	if err != nil {
		return err
	}
	return root.Decode(target)
}

// ParseYAML returns the one document of a file, with its aliases and merge keys resolved.
func ParseYAML(content []byte, name string) (*Node, error) { return ParsePart(content, name, 0) }

// ParsePart is [ParseYAML] for a part of a file that is YAML by itself, and has linesAbove it.
func ParsePart(content []byte, name string, linesAbove int) (root *Node, err error) {
	if countWords(content) > maxYAMLWords {
		return nil, textfile.Place{File: name}.Errorf("holds more than %s words and punctuation marks, the limit for YAML; shorten its lists", phrase.Count(maxYAMLWords))
	}
	defer func() {
		if recover() != nil { // the library panics on some malformed input
			root, err = nil, textfile.Place{File: name}.Errorf("is not valid YAML; check its indentation, quotes and brackets")
		}
	}()
	tokens := lexer.Tokenize(string(content))
	for _, t := range tokens {
		moved := *t.Position
		moved.Line += linesAbove
		t.Position = &moved
	}
	if err := checkNesting(tokens, name); err != nil {
		return nil, err
	}
	file, err := parser.Parse(spellOutNulls(tokens), 0, parser.AllowDuplicateMapKey())
	if err != nil {
		return nil, syntaxError(err, name)
	}
	b := treeBuilder{file: name, anchors: make(map[string]*Node)}
	for _, document := range file.Docs {
		if document.Body == nil || document.Body.Type() == ast.DirectiveType {
			continue
		}
		if root != nil {
			return nil, b.place(document.Body).Errorf("a second document starts here; remove the --- above it")
		}
		if root, err = b.build(document.Body); err != nil {
			return nil, err
		}
	}
	if root == nil {
		root = &Node{Place: textfile.Place{File: name}}
	}
	return root, nil
}

// countWords bounds the number of tokens without making them, which alone could use up the memory.
func countWords(content []byte) (words int) {
	inWord := false
	for i, c := range content {
		switch {
		case c <= ' ':
			inWord = false
		case strings.IndexByte(",[]{}", c) >= 0, c == ':' && (i+1 == len(content) || content[i+1] <= ' '):
			words, inWord = words+1, false
		case c == '"' || c == '\'':
			if inWord = !inWord; inWord {
				words++
			}
		case !inWord:
			words, inWord = words+1, true
		}
	}
	return words
}

func syntaxError(err error, name string) error {
	syntax, ok := errors.AsType[yaml.Error](err)
	if !ok || syntax.GetToken() == nil {
		return textfile.Place{File: name}.Wrap(err)
	}
	fix := "check the indentation, and quote values that hold : # [ ] { } or ,"
	if strings.Contains(syntax.GetMessage(), "\t") || strings.Contains(syntax.GetMessage(), "tab") {
		fix = "indent with spaces, not tabs"
	}
	return textfile.Place{File: name, Line: syntax.GetToken().Position.Line}.Errorf("%s; %s", syntax.GetMessage(), fix)
}

// checkNesting applies the limits to the tokens, before the parser recurses over them.
func checkNesting(tokens token.Tokens, name string) error {
	var blocks blockStack
	flows := 0
	for _, t := range tokens {
		keys := 0
		switch flows = flowDepth(flows, t); {
		case t.Type == token.SequenceEntryType, t.Type == token.MappingKeyType:
			blocks.enter(t.Position.Column)
		case t.Type == token.MappingValueType && t.Prev != nil && flows == 0:
			top := blocks.enter(t.Prev.Position.Column)
			top.keys++
			keys = top.keys
		}
		switch place := (textfile.Place{File: name, Line: t.Position.Line}); {
		case flows+len(blocks) > maxYAMLDepth:
			return tooDeep(place)
		case keys > maxYAMLKeys:
			return place.Errorf("a mapping has more than %d keys, the limit; split it", maxYAMLKeys)
		}
	}
	return nil
}

func tooDeep(place textfile.Place) error {
	return place.Errorf("values are nested more than %d deep, the limit; check the indentation and brackets", maxYAMLDepth)
}

// A blockStack holds the indented blocks that are open, outermost first.
type blockStack []block

type block struct{ column, keys int }

// enter closes the blocks beyond column, and returns the one at it.
func (s *blockStack) enter(column int) *block {
	for len(*s) > 0 && (*s)[len(*s)-1].column > column {
		*s = (*s)[:len(*s)-1]
	}
	if len(*s) == 0 || (*s)[len(*s)-1].column < column {
		*s = append(*s, block{column: column})
	}
	return &(*s)[len(*s)-1]
}

// spellOutNulls drops comments and writes "null" where a block leaves a value
// out. The parser would insert each by moving all later tokens, which takes
// minutes on a large file.
func spellOutNulls(tokens token.Tokens) token.Tokens {
	spelled := make(token.Tokens, 0, len(tokens))
	flows := 0
	for _, t := range tokens {
		if t.Type == token.CommentType {
			continue
		}
		if flows == 0 && leavesValueOut(spelled, t) {
			position := *spelled[len(spelled)-1].Position
			position.Column += 2
			spelled.Add(token.New("null", " null", &position))
		}
		flows = flowDepth(flows, t)
		spelled.Add(t)
	}
	return spelled
}

// flowDepth returns how many brackets and braces are open after t.
func flowDepth(before int, t *token.Token) int {
	switch t.Type {
	case token.SequenceStartType, token.MappingStartType:
		return before + 1
	case token.SequenceEndType, token.MappingEndType:
		return max(0, before-1)
	}
	return before
}

// leavesValueOut reports whether before ends in "-" or a plain "key:" that next is not the value of.
func leavesValueOut(before token.Tokens, next *token.Token) bool {
	if len(before) < 3 {
		return false
	}
	first, key, last := before[len(before)-3], before[len(before)-2], before[len(before)-1]
	switch line := last.Position.Line; {
	case next.Position.Line <= line:
		return false
	case last.Type == token.SequenceEntryType:
		return next.Position.Column <= last.Position.Column
	case last.Type != token.MappingValueType, key.Position.Line != line, first.Position.Line == line && first.Type != token.SequenceEntryType:
		return false
	case next.Type == token.SequenceEntryType: // a list may stand at its key's column
		return next.Position.Column < key.Position.Column
	}
	return next.Position.Column <= key.Position.Column
}
