package whatif

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/network"
	nt "github.com/bgpscope/bgpscope/internal/network/networktest"
	"github.com/bgpscope/bgpscope/internal/refdata"
	"github.com/bgpscope/bgpscope/internal/refdata/asgraph"
)

// edge has the providers a and b, the first with further keys, and the customer shop.
func edge(t *testing.T, keys string) *network.Network {
	return nt.Network(t, "", `neighbors: [{name: a, asn: 10, price: 1`+keys+`}, {name: b, asn: 20, price: 2}, {name: shop, asn: 30, role: customer}]
policies: {nothing: [{action: reject}], longer: [{set: {prepend: 1}}], med: [{set: {med: 5}}], tag: [{set: {add-communities: ["1:2"]}}]}`)
}

func TestWhatNeighborsHear(t *testing.T) {
	n, table := edge(t, ""), nt.Routes(t, "10 7, prefix 8.0.0.0/8", "20 5 7, prefix 8.0.0.0/8", "30, prefix 30.0.0.0/8")
	for _, c := range []struct {
		after *network.Network
		want  string
	}{
		{edge(t, ""), ""},
		{edge(t, ", export: nothing"), "a 30 withdrawn policy"},
		{edge(t, ", export: longer"), "a 30 changed"},
		{edge(t, ", export: med"), "a 30 changed"},
		{edge(t, ", export: tag"), "a 30 changed"},
		{edge(t, ", import: tag"), "shop 8 changed"},
		{with(t, n, network.Change{Kind: network.DropNeighbor, Value: "a"}), "shop 8 changed; a 30 withdrawn session-down"},
		{with(t, n, network.Change{Kind: network.DropNeighbor, Value: "shop"}), "shop 8 withdrawn session-down; a 30 withdrawn no-route; b 30 withdrawn no-route"},
		{with(t, n, network.Change{Kind: network.SetRole, Value: "a=customer"}), "b 8 announced"},
		{with(t, n, network.Change{Kind: network.SetRole, Value: "shop=peer"}), "shop 8 withdrawn no-transit; a 30 withdrawn no-transit; b 30 withdrawn no-transit"},
	} {
		var rows ExportList
		s := run(t, Question{Before: n, After: c.after, Exports: &rows}, table)
		var got []string
		for _, row := range rows {
			got = append(got, strings.TrimSpace(fmt.Sprint(row.Neighbor, " ", row.Prefix.Addr().As4()[0], " ", row.Change, " ", row.Reason)))
		}
		if strings.Join(got, "; ") != c.want || s.ExportRows(Withdrawn) != strings.Count(c.want, "withdrawn") {
			t.Errorf("got %q and %v, want %q", got, s.Exports, c.want)
		}
	}
}

// The two prefixes peak at different times, so the percentile of their sum is less than the sum of theirs.
func TestSeriesIsBilledAtThe95thPercentile(t *testing.T) {
	text := "time,prefix,mbps\n"
	for i := range 40 {
		text += fmt.Sprintf("%d,8.0.0.0/8,%d\n%d,9.0.0.0/8,%d\n", 1700000000+300*i, 2*i, 1700000000+300*i+i%3, 39-i)
	}
	n := edge(t, "")
	q := Question{Before: n, After: with(t, n, network.Change{Kind: network.DropNeighbor, Value: "a"}), Traffic: traffic(t, text)}
	s := run(t, q, nt.Routes(t, "10 7, prefix 8.0.0.0/8", "20 5 7, prefix 8.0.0.0/8", "20 7, prefix 9.0.0.0/8"))
	if w := s.Traffic; w.Samples != 40 || w.Bill != (Pair[float64]{74 + 2*37, 2 * 76}) || math.Abs(w.Moved-39) > 1e-9 {
		t.Errorf("got %+v", *w)
	}
}

func TestSeriesExplainsBadTimes(t *testing.T) {
	for rows, want := range map[string]string{"yesterday,8.0.0.0/8,1\n": `:2: "yesterday" is not a time`, "2024-01-01 00:05,8.0.0.0/8,1\n,8.0.0.0/8,1\n": ":3: only some rows"} {
		if _, err := LoadTraffic(testenv.File(t, "t.csv", "time,prefix,mbps\n"+rows)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// prospects returns a world in which 5 is seen to carry 7, while 6 has 7 and 8 as customers and is on no path.
func prospects(t *testing.T) (Question, nt.Table) {
	graph, err := asgraph.Read(strings.NewReader("10|20|0\n10|5|-1\n20|5|-1\n5|7|-1\n6|7|-1\n6|8|-1\n20|8|-1\n20|6|-1\n5|9|0\n10|9|-1\n5|30|-1\n"), "as-rel.txt")
	if err != nil {
		t.Fatal(err)
	}
	n := edge(t, "")
	weights := traffic(t, "7.0.0.0/8 100\n8.0.0.0/8 10\n9.0.0.0/8 1\n30.0.0.0/8 1000\n")
	return Question{Before: n, After: n, References: refdata.Data{Graph: graph}, Traffic: weights},
		nt.Routes(t, "10 5 7 7, prefix 7.0.0.0/8", "20 8, prefix 8.0.0.0/8", "10 9, prefix 9.0.0.0/8", "20 5 9, prefix 9.0.0.0/8", "30, prefix 30.0.0.0/8")
}

func TestCandidatesAgreeWithAddingEach(t *testing.T) {
	q, table := prospects(t)
	ranking, err := Candidates(t.Context(), q, table)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, c := range ranking.Candidates {
		got = append(got, fmt.Sprintf("%d: %d %d %g %g", c.ASN, c.Prefixes, c.Seen, c.Load, c.Saving))
		q.After = with(t, q.Before, network.Change{Kind: network.AddNeighbor, Value: fmt.Sprintf("asn=%d,role=peer", c.ASN)})
		if s := run(t, q, table); s.Moved != c.Prefixes || s.Traffic.Moved != c.Load || s.Traffic.Bill != c.Bill {
			t.Errorf("%+v, but adding it moves %d prefixes and %+v", c, s.Moved, *s.Traffic)
		}
	}
	if want := []string{"6: 2 0 110 120", "5: 1 1 100 100", "7: 1 1 100 100", "8: 1 1 10 20", "9: 1 1 1 1"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestNeighborThatIsNoCollectorPeer(t *testing.T) {
	q, table := prospects(t)
	paths := func(keys string, table nt.Table) string {
		q.After = with(t, q.Before, network.Change{Kind: network.AddNeighbor, Value: keys + ",local-pref=250"})
		var rows RowList
		if _, err := Run(t.Context(), q, table, &rows); err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, row := range rows {
			got = append(got, row.After.Path.String())
		}
		return strings.Join(got, "; ")
	}
	late := append(slices.Clone(table), nt.Routes(t, "6, prefix 60.0.0.0/8")...)
	for _, c := range [][2]string{
		{paths("asn=5,role=peer", table), "5 7 7"},
		{paths("asn=6,role=peer", table), "6 7; 6 8"},
		{paths("asn=6,role=provider", table), "6 7; 6 8; 6 20 5 9"},
		{paths("asn=6,role=peer", late), "6"}, // it proves to be a peer of the collector
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
	if q.References.Graph = nil; paths("asn=5,role=peer", table) != "5 7 7; 5 9" {
		t.Error("without relationships, all paths through the AS should count")
	}
}
