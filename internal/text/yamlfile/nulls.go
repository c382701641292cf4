package yamlfile

import "github.com/goccy/go-yaml/token"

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
