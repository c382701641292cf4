package rib

import (
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
)

// However late its place is released, a value is gone with its last route, and so is its note.
func TestPoolEqualsAMap(t *testing.T) {
	type held struct {
		Value
		refs int
		note uint64
	}
	rng, pool, naive := rand.New(rand.NewPCG(4, 4)), newPool(), map[string]*held{}
	pool.KeepNotes()
	for step := range uint64(200 * sweepLen) {
		text := strconv.Itoa(rng.IntN(2 * sweepLen))
		h := naive[text]
		if h != nil && rng.IntN(3) > 0 {
			if pool.release(h.Value); h.refs == 1 {
				delete(naive, text)
			}
			h.refs--
			continue
		}
		v := pool.intern([]byte(text), hint{note: step})
		if h == nil {
			h = &held{Value: v, note: step}
			naive[text] = h
		}
		if h.refs++; v != h.Value || pool.Note(v) != h.note || pool.Len() != len(naive) {
			t.Fatalf("step %d: value %d of %d has the note %d, want %+v of %d", step, v, pool.Len(), pool.Note(v), *h, len(naive))
		}
	}
	all := slices.Collect(pool.All())
	if len(all) != len(naive) || slices.ContainsFunc(all, func(v Value) bool { return naive[string(pool.Bytes(v))] == nil }) {
		t.Errorf("the pool lists %d values, which are not the %d in use", len(all), len(naive))
	}
}
