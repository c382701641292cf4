// Package lpm matches prefixes. It has a trie with exact, longest-match,
// covering and covered look-ups, and on it a RIB that holds every peer's routes.
package lpm

import (
	"iter"
	"net/netip"

	"github.com/gaissmai/bart"
)

// Trie maps IPv4 and IPv6 prefixes to values. The zero Trie is empty and ready
// to use. It must not be copied, nor changed during one of its iterations. Any
// number of goroutines may read it while none writes.
//
// Host bits in a prefix are ignored.
type Trie[V any] struct{ table bart.Table[V] }

// Len returns the number of prefixes.
func (t *Trie[V]) Len() int { return t.table.Size() }

// Insert sets the value of p.
func (t *Trie[V]) Insert(p netip.Prefix, value V) { t.table.Insert(p, value) }

// Delete removes p, if it is there.
func (t *Trie[V]) Delete(p netip.Prefix) { t.table.Delete(p) }

// Get returns the value of exactly p.
func (t *Trie[V]) Get(p netip.Prefix) (V, bool) { return t.table.Get(p.Masked()) }

// LongestMatch returns the most specific prefix that covers p, which may be p.
// To match an address, give its host route.
func (t *Trie[V]) LongestMatch(p netip.Prefix) (netip.Prefix, V, bool) {
	return t.table.LookupPrefixLPM(p.Masked())
}

// Covering yields p, if present, and the prefixes that contain it, longest first.
func (t *Trie[V]) Covering(p netip.Prefix) iter.Seq2[netip.Prefix, V] {
	return t.table.Supernets(p.Masked())
}

// Covered yields p, if present, and the prefixes inside it, in the order of [Trie.All].
func (t *Trie[V]) Covered(p netip.Prefix) iter.Seq2[netip.Prefix, V] {
	return t.table.Subnets(p.Masked())
}

// All yields every prefix by address and then by length, IPv4 first.
func (t *Trie[V]) All() iter.Seq2[netip.Prefix, V] { return t.table.AllSorted() }
