package igp

import (
	"math/bits"
	"slices"
)

// An entry is one router's route to one destination.
type entry struct{ router, destination int }

// An entrySet holds entries in a bit each.
type entrySet struct {
	routers      bitset   // those that have an entry in the set
	destinations []bitset // by router
}

func newEntrySet(routers int) entrySet {
	words := (routers + 63) / 64
	s := entrySet{make(bitset, words), make([]bitset, routers)}
	for r := range routers {
		s.destinations[r] = make(bitset, words)
	}
	return s
}

func (s entrySet) add(e entry) {
	s.routers.add(e.router)
	s.destinations[e.router].add(e.destination)
}

func (s entrySet) isEmpty() bool {
	return !slices.ContainsFunc(s.routers, func(word uint64) bool { return word != 0 })
}

// drain empties the set, by router and then by destination. visit must not add to it.
func (s entrySet) drain(visit func(entry)) {
	s.routers.drain(func(router int) {
		s.destinations[router].drain(func(destination int) { visit(entry{router, destination}) })
	})
}

type bitset []uint64

func (b bitset) add(i int) { b[i/64] |= 1 << (i % 64) }

func (b bitset) drain(visit func(int)) {
	for i, word := range b {
		for b[i] = 0; word != 0; word &= word - 1 {
			visit(64*i + bits.TrailingZeros64(word))
		}
	}
}
