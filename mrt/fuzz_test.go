package mrt_test

import (
	"bytes"
	"fmt"
	"slices"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/mrt"
)

// plainAttrsText is the slow, obvious form of the end of a line, for an IPv4 next hop.
func plainAttrsText(a *bgp.Attrs) string {
	communities, atomic, aggregator := fmt.Sprint(a.Communities), "NAG", ""
	if a.AtomicAggregate {
		atomic = "AG"
	}
	if a.Aggregator.Addr.IsValid() {
		aggregator = fmt.Sprintf("%d %s", a.Aggregator.ASN, a.Aggregator.Addr)
	}
	return fmt.Sprintf("|%s|%s|%s|%d|%d|%s|%s|%s|\n",
		a.Path, a.Origin, a.NextHop, a.LocalPref.Or(0), a.MED.Or(0), communities[1:len(communities)-1], atomic, aggregator)
}

// FuzzReader asks that nothing panics, that an event's views agree, and that what was read survives being written.
func FuzzReader(f *testing.F) {
	for _, c := range fieldCases {
		if len(c.data) < 1000 {
			f.Add(c.data)
			f.Add([]byte(c.want))
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var formatter mrt.Formatter
		r := reader(data)
		r.Messages = true
		_, _ = each(r, func(e *mrt.Event) {
			line, a := formatter.Append(nil, e), e.Attrs()
			if a.NextHop.Is4() && !bytes.HasSuffix(line, []byte(plainAttrsText(a))) {
				t.Errorf("%s does not end in %s", line, plainAttrsText(a))
			}
			var kept bgp.Attrs
			if err := mrt.DecodeAttrs(e.AppendAttrs(nil), &kept); err != nil || unordered(kept) != unordered(*a) {
				t.Errorf("%v became %v: %v", a, kept, err)
			}
			if e.Prefix != e.Prefix.Masked() || e.EndOfRIB() && e.HasRoute() {
				t.Errorf("impossible event %s", line)
			}
		})
		if written, err := rewrite(data); err == nil {
			want, _ := text(t, reader(written))
			again, err := rewrite(written)
			must(t, err)
			before, _ := describeAll(data)
			after, _ := describeAll(written)
			if got, damage := text(t, reader(again)); got != want || damage != nil || len(before) != len(after) {
				t.Errorf("rewriting gave %q and %v; %d events became %d", got, damage, len(before), len(after))
			}
		}
	})
}

// unordered prints a with the bytes of its unknown attributes in no particular order.
func unordered(a bgp.Attrs) string {
	a.Unknown = slices.Sorted(slices.Values(a.Unknown))
	return fmt.Sprint(a)
}
