// Package roadiff says what has happened to the ROAs of watched space between two exports.
package roadiff

import (
	"cmp"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/refdata/rpki"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
	"github.com/bgpscope/bgpscope/internal/text/phrase"
)

// State is the ROAs that overlap each watched prefix. Databases keep it.
type State struct {
	AsOf time.Time
	ROAs map[netip.Prefix][]ROA
}

// ROA is a VRP without its trust anchor, which validators name in different ways.
type ROA struct {
	rpki.VRP
	Expiring time.Time `json:"expires,omitzero"` // its end, once that is near
}

// Kind is what has happened.
type Kind string

// The kinds of [Change].
const (
	Appeared Kind = "appeared"
	Changed  Kind = "changed"
	Vanished Kind = "vanished"
	Expiring Kind = "expiring"
)

// A Change is news of the ROAs for one prefix.
type Change struct {
	Kind    Kind         `json:"change"`
	Prefix  netip.Prefix `json:"prefix"`
	Time    time.Time    `json:"time"`
	Removed []rpki.VRP   `json:"removed,omitempty"`
	Added   []rpki.VRP   `json:"added,omitempty"`
	Ending  []ROA        `json:"expiring,omitempty"`
	// Invalid is the watched prefixes that none of their listed origins can now announce validly.
	Invalid []netip.Prefix `json:"invalid_prefixes,omitempty"`
	Groups  []string       `json:"groups"`
}

// String returns the news, in a sentence or two.
func (c Change) String() string {
	const most = 5
	added, removed := phrase.List(c.Added, most), phrase.List(c.Removed, most)
	var text string
	switch c.Kind {
	case Appeared:
		text = fmt.Sprintf("A ROA for watched space has appeared: %s.", added)
	case Vanished:
		text = fmt.Sprintf("A ROA for watched space has vanished: %s.", removed)
	case Changed:
		text = fmt.Sprintf("A ROA for watched space has changed from %s to %s.", removed, added)
	case Expiring:
		text = fmt.Sprintf("A ROA for watched space is about to expire: %v, on %s UTC. Renew it.", c.Ending[0].VRP, phrase.Time(c.Ending[0].Expiring))
	}
	if len(c.Invalid) > 0 {
		text += fmt.Sprintf(" Your own routes to %s are RPKI-invalid; bgpscope watch audit proposes the fix.", phrase.List(c.Invalid, most))
	}
	return text
}

// Compare returns the state at the given time, and the changes since before. Of a prefix
// that was not watched before it tells only the ROAs that are about to expire.
func Compare(before State, list *watch.List, data *rpki.Data, at time.Time) (State, []Change) {
	now := State{AsOf: at, ROAs: map[netip.Prefix][]ROA{}}
	dated, news := data.DatesROAs(at), changeSet{}
	for rule := range list.Rules() {
		if !rule.Prefix.IsValid() || rule.Prefix.Bits() == 0 || !rule.Wants(watch.CheckRPKI) {
			continue
		}
		roas := overlapping(data, rule.Prefix, at, dated)
		old, known := before.ROAs[rule.Prefix]
		now.ROAs[rule.Prefix] = roas
		mayAnnounce := func(origin bgp.ASN) bool { return data.ValidateOrigin(rule.Prefix, origin) != rpki.Invalid }
		invalid := len(rule.ASNs) > 0 && !rule.NeverAnnounce && !slices.ContainsFunc(rule.ASNs, mayAnnounce)
		news.compare(old, roas, known, func(c *Change) {
			c.Time, c.Groups = at, addNew(c.Groups, rule.Groups...)
			if invalid {
				c.Invalid = addNew(c.Invalid, rule.Prefix)
			}
		})
	}
	return now, news.inOrder()
}

func overlapping(data *rpki.Data, prefix netip.Prefix, at time.Time, dated bool) (roas []ROA) {
	for _, found := range data.Overlapping(prefix) {
		roa := ROA{VRP: rpki.VRP{Prefix: found.Prefix, MaxLength: found.MaxLength, ASN: found.ASN}}
		if dated && found.ExpiresSoon(at) {
			roa.Expiring = found.Expires
		}
		roas = append(roas, roa)
	}
	return roas
}

// A changeSet joins what several watched prefixes see of the same ROAs. Each expiring ROA has a change of its own.
type changeSet map[changeKey]*Change

type changeKey struct {
	prefix   netip.Prefix
	expiring rpki.VRP
}

// compare adds the differences, and calls note with each change that they touch.
func (s changeSet) compare(old, roas []ROA, known bool, note func(*Change)) {
	at := func(key changeKey) *Change {
		s[key] = cmp.Or(s[key], &Change{Prefix: key.prefix})
		note(s[key])
		return s[key]
	}
	left := map[rpki.VRP]ROA{}
	for _, roa := range old {
		left[roa.VRP] = roa
	}
	for _, roa := range roas {
		earlier, existed := left[roa.VRP]
		if delete(left, roa.VRP); known && !existed {
			c := at(changeKey{prefix: roa.Prefix})
			c.Added = addNew(c.Added, roa.VRP)
		}
		if !roa.Expiring.IsZero() && earlier.Expiring.IsZero() {
			at(changeKey{roa.Prefix, roa.VRP}).Ending = []ROA{roa}
		}
	}
	for _, roa := range old {
		if _, gone := left[roa.VRP]; gone {
			c := at(changeKey{prefix: roa.Prefix})
			c.Removed = addNew(c.Removed, roa.VRP)
		}
	}
}

// inOrder puts first the changes that make own routes invalid.
func (s changeSet) inOrder() (changes []Change) {
	for c := range maps.Values(s) {
		switch {
		case c.Ending != nil:
			c.Kind = Expiring
		case c.Removed == nil:
			c.Kind = Appeared
		case c.Added == nil:
			c.Kind = Vanished
		default:
			c.Kind = Changed
		}
		changes = append(changes, *c)
	}
	slices.SortFunc(changes, func(a, b Change) int {
		if order := cmp.Or(min(len(b.Invalid), 1)-min(len(a.Invalid), 1), a.Prefix.Compare(b.Prefix)); order != 0 {
			return order
		}
		return cmp.Compare(a.String(), b.String())
	})
	return changes
}

func addNew[T comparable](list []T, items ...T) []T {
	for _, item := range items {
		if !slices.Contains(list, item) {
			list = append(list, item)
		}
	}
	return list
}
