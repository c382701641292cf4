package report

import (
	"net/url"
	"strconv"
	"strings"
)

// Paging is which part of a list an answer holds.
type Paging struct {
	Total    int    `json:"total"`
	Offset   int    `json:"offset"`
	Limit    int    `json:"limit"`
	Previous string `json:"previous,omitempty"`
	Next     string `json:"next,omitempty"`

	URL url.URL `json:"-"` // of the list, for the links to other pages
}

// Of returns the paging of a list of that length.
func (p Paging) Of(total int) Paging {
	p.Total = total
	if p.Offset > 0 {
		p.Previous = p.link(max(min(p.Offset, total)-p.Limit, 0))
	}
	if p.Last() < total {
		p.Next = p.link(p.Last())
	}
	return p
}

func (p Paging) link(offset int) string {
	query := p.URL.Query()
	query.Set("offset", strconv.Itoa(offset))
	return p.URL.EscapedPath() + "?" + query.Encode() + strings.TrimSuffix("#"+p.URL.Fragment, "#")
}

// First returns the position of the first row, counted from 1.
func (p Paging) First() int { return min(p.Offset+1, p.Total) }

// Last returns the position of the last row.
func (p Paging) Last() int { return min(p.Offset+p.Limit, p.Total) }

// PageOf returns the rows of a list that p chooses, never nil.
func PageOf[T any](list []T, p Paging) ([]T, Paging) {
	p = p.Of(len(list))
	return append([]T{}, list[min(p.Offset, len(list)):p.Last()]...), p
}

// cutLength is how many rows a page's lesser lists show at first.
const cutLength = 10

// A Cut is how much is shown of one of a page's lesser lists.
type Cut struct {
	Shown, More int
	URL         string // of the page with the whole list
	Folded      string // in a report, the rest of the list, as far as the file has room
}

// Cut shortens the list of that name, unless all of it is asked for.
func (p Paging) Cut(name string, length int) Cut {
	if length <= cutLength+1 || p.WantsAll(name) {
		return Cut{Shown: length}
	}
	return Cut{Shown: cutLength, More: length - cutLength, URL: p.LinkToAll(name)}
}

// WantsAll reports whether the parameter "all" names a list.
func (p Paging) WantsAll(name string) bool { return p.URL.Query().Get("all") == name }

// LinkToAll returns the address of the same page with all of a list.
func (p Paging) LinkToAll(name string) string {
	query := p.URL.Query()
	query.Set("all", name)
	return p.URL.EscapedPath() + "?" + query.Encode() + "#" + name
}
