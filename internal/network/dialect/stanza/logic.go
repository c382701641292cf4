package stanza

import "github.com/bgpscope/bgpscope/internal/network/routemap"

// maxNesting bounds the parentheses and negations around one operand.
const maxNesting = 64

// Logic is a vendor's words for joining conditions. Not binds most tightly and Or least.
type Logic struct {
	Or, And, Not string
	Operand      func(*Cursor) routemap.Condition
}

// Read reads a condition.
func (l Logic) Read(c *Cursor) routemap.Condition { return l.anyOf(c, 0) }

func (l Logic) anyOf(c *Cursor, depth int) routemap.Condition {
	parts := []routemap.Condition{l.allOf(c, depth)}
	for c.OK() && c.Take(l.Or) {
		parts = append(parts, l.allOf(c, depth))
	}
	return routemap.Any(parts...)
}

func (l Logic) allOf(c *Cursor, depth int) routemap.Condition {
	parts := []routemap.Condition{l.one(c, depth)}
	for c.OK() && c.Take(l.And) {
		parts = append(parts, l.one(c, depth))
	}
	return routemap.All(parts...)
}

func (l Logic) one(c *Cursor, depth int) routemap.Condition {
	switch {
	case depth > maxNesting:
		c.Fail()
		return routemap.Never()
	case c.Take(l.Not):
		return routemap.Not(l.one(c, depth+1))
	case c.Take("("):
		defer c.Need(")")
		return l.anyOf(c, depth+1)
	default:
		return l.Operand(c)
	}
}
