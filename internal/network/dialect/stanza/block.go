// Package stanza reads configurations that are trees, as those of Junos and IOS XR
// are. It holds each leaf as its whole path from the root, which is also how
// those routers print them in their "set" and "formal" styles.
package stanza

import (
	"cmp"
	"iter"
	"slices"
)

// MaxWords bounds the words of all the statements of a file, each with its whole path.
const MaxWords = 1 << 24

// A Word is a word of a file, without its quotes.
type Word struct {
	Text string
	Line int
}

// A Statement is the words of a leaf and of all that enclose it.
type Statement struct {
	Words []Word
	// Rank is 0 for what is written in place, and rises as what is inherited gets weaker.
	Rank   int
	opened int // the line of the last word that was taken off the front
}

// StartsWith reports whether the statement begins with these words.
func (s Statement) StartsWith(words ...string) bool {
	return len(s.Words) >= len(words) && slices.EqualFunc(s.Words[:len(words)], words, func(w Word, text string) bool { return w.Text == text })
}

func (s Statement) after(n int) Statement {
	return Statement{Words: s.Words[n:], Rank: s.Rank, opened: s.Words[n-1].Line}
}

// A Block is statements in the order of the file, less the words that led to it.
type Block []Statement

// Under returns the rest of the statements that begin with these words.
func (b Block) Under(words ...string) (inner Block) {
	for _, s := range b {
		if s.StartsWith(words...) {
			inner = append(inner, s.after(len(words)))
		}
	}
	return inner
}

// Has reports whether a statement begins with these words.
func (b Block) Has(words ...string) bool {
	return slices.ContainsFunc(b, func(s Statement) bool { return s.StartsWith(words...) })
}

// Without returns the statements that begin with none of these keywords.
func (b Block) Without(keywords ...string) Block { return b.filter(keywords, false) }

// Only returns the statements that begin with one of these keywords.
func (b Block) Only(keywords ...string) Block { return b.filter(keywords, true) }

func (b Block) filter(keywords []string, wanted bool) (kept Block) {
	for _, s := range b {
		if (len(s.Words) > 0 && slices.Contains(keywords, s.Words[0].Text)) == wanted {
			kept = append(kept, s)
		}
	}
	return kept
}

// Each yields the first words of the statements, each once, with what is under it.
func (b Block) Each() iter.Seq2[string, Block] {
	return func(yield func(string, Block) bool) {
		names, blocks := b.split()
		for _, name := range names {
			if !yield(name, blocks[name]) {
				return
			}
		}
	}
}

// ByName returns what [Block.Each] yields, as a map.
func (b Block) ByName() map[string]Block {
	_, blocks := b.split()
	return blocks
}

func (b Block) split() (names []string, blocks map[string]Block) {
	blocks = map[string]Block{}
	for _, s := range b {
		if len(s.Words) > 0 {
			name := s.Words[0].Text
			if blocks[name] == nil {
				names = append(names, name)
			}
			blocks[name] = append(blocks[name], s.after(1))
		}
	}
	return names, blocks
}

// Values returns the first word of each statement, each once.
func (b Block) Values() (values []Word) {
	for name, inner := range b.Each() {
		values = append(values, Word{name, inner.Line()})
	}
	return values
}

// Line returns the line on which the block is first opened.
func (b Block) Line() int {
	if len(b) == 0 {
		return 0
	}
	return b[0].opened
}

// Inherit returns b followed by the statements of others, each weaker than the one before.
func (b Block) Inherit(others ...Block) Block {
	b = slices.Clone(b)
	for _, other := range others {
		weakest := 0
		for _, s := range b {
			weakest = max(weakest, s.Rank)
		}
		for _, s := range other {
			s.Rank += weakest + 1
			b = append(b, s)
		}
	}
	return b
}

// weakestFirst orders the statements so that the one that counts is read last.
func (b Block) weakestFirst() Block {
	weaker := func(a, b Statement) int { return cmp.Compare(b.Rank, a.Rank) }
	if slices.IsSortedFunc(b, weaker) {
		return b
	}
	return slices.SortedStableFunc(slices.Values(b), weaker)
}
