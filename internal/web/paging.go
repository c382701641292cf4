package web

import (
	"math"
	"net/url"
	"strconv"
)

const (
	defaultLimit = 100
	maxLimit     = 1000
)

// A paging is which part of a list an answer holds.
type paging struct {
	Total    int    `json:"total"`
	Offset   int    `json:"offset"`
	Limit    int    `json:"limit"`
	Previous string `json:"previous,omitempty"`
	Next     string `json:"next,omitempty"`

	url url.URL
}

func (p *params) paging() paging {
	page := paging{Limit: defaultLimit, url: *p.url}
	param(p, "limit", &page.Limit, between(1, maxLimit))
	param(p, "offset", &page.Offset, between(0, math.MaxInt32-maxLimit))
	return page
}

// of returns the paging of a list of that length.
func (p paging) of(total int) paging {
	p.Total = total
	if p.Offset > 0 {
		p.Previous = p.link(max(min(p.Offset, total)-p.Limit, 0))
	}
	if p.Last() < total {
		p.Next = p.link(p.Last())
	}
	return p
}

func (p paging) link(offset int) string {
	query := p.url.Query()
	query.Set("offset", strconv.Itoa(offset))
	return p.url.EscapedPath() + "?" + query.Encode()
}

// First returns the position of the first row, counted from 1.
func (p paging) First() int { return min(p.Offset+1, p.Total) }

// Last returns the position of the last row.
func (p paging) Last() int { return min(p.Offset+p.Limit, p.Total) }

// pageOf returns the rows of a list that p chooses, never nil.
func pageOf[T any](list []T, p paging) ([]T, paging) {
	p = p.of(len(list))
	return append([]T{}, list[min(p.Offset, len(list)):p.Last()]...), p
}
