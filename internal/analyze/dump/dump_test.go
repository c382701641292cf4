package dump

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/ingest/filter"
	"github.com/bgpscope/bgpscope/internal/text/output"
	"github.com/bgpscope/bgpscope/internal/text/pathexpr"
	"github.com/bgpscope/bgpscope/mrt"
)

// Each line's second tells it from the others.
const sample = `BGP4MP|1000000000|A|192.0.2.1|1|10.0.0.0/8|1 7|IGP|192.0.2.1|0|5|1:2|NAG||
BGP4MP|1000000001|A|192.0.2.2|2|10.1.0.0/16|2 7 8|IGP|192.0.2.2|0|0||NAG||
BGP4MP|1000000002|A|192.0.2.2|2|2001:db8::/32|2 9|EGP|2001:db8::2|0|0||AG|9 192.0.2.9|
BGP4MP|1000000003|W|192.0.2.1|1|10.0.0.0/8
BGP4MP|1000000004|STATE|192.0.2.2|2|6|1
`

func filesOf(t *testing.T, texts ...string) []*feed.File {
	t.Helper()
	var names []string
	for _, text := range texts {
		names = append(names, testenv.File(t, "routes.txt", text))
	}
	files, err := feed.List(names, feed.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

func dumped(t *testing.T, job *Job, text string) string {
	t.Helper()
	var out strings.Builder
	if err := job.Run(t.Context(), filesOf(t, text), feed.Options{}, &out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func choice[T any](parse func(string) (T, error), texts ...string) (c filter.Choice[T]) {
	for _, text := range texts {
		if err := c.Add(text, parse); err != nil {
			panic(err)
		}
	}
	return c
}

func TestFiltersKeepTheSameEventsAsTextAndAsMRT(t *testing.T) {
	type F = filter.Filter
	lines := slices.Collect(strings.Lines(sample))
	for name, c := range map[string]struct {
		filter F
		want   []int
	}{
		"none":       {F{}, []int{0, 1, 2, 3, 4}},
		"kind":       {F{Kinds: filter.Choice[mrt.Kind]{Wanted: []mrt.Kind{mrt.Withdraw, mrt.StateChange}}}, []int{3, 4}},
		"time":       {F{Since: time.Unix(1000000001, 0), Until: time.Unix(1000000003, 0)}, []int{1, 2}},
		"peer's AS":  {F{Peers: choice(filter.ParsePeer, "AS2")}, []int{1, 2, 4}},
		"peer":       {F{Peers: choice(filter.ParsePeer, "192.0.2.1")}, []int{0, 3}},
		"not peer":   {F{Peers: choice(filter.ParsePeer, "!192.0.2.1")}, []int{1, 2, 4}},
		"exact":      {F{Prefixes: choice(filter.ParsePrefix, "10.0.0.0/8")}, []int{0, 3}},
		"covered":    {F{Prefixes: choice(filter.ParsePrefix, "10.0.0.0/9"), Matches: []filter.Match{filter.Covered}}, []int{1}},
		"address":    {F{Prefixes: choice(filter.ParsePrefix, "10.1.2.3")}, []int{0, 1, 3}},
		"but":        {F{Within: choice(filter.ParsePrefix, "10/8", "!10.1/16")}, []int{0, 3}},
		"length":     {F{PrefixLengths: choice(filter.ParsePrefixLength, "9-", "!32")}, []int{1}},
		"family":     {F{Family: filter.IPv6}, []int{2}},
		"origin":     {F{Origins: choice(bgp.ParseASN, "7")}, []int{0}},
		"not origin": {F{Origins: choice(bgp.ParseASN, "!7")}, []int{1, 2}},
		"path":       {F{Paths: choice(pathexpr.Compile, "_7_")}, []int{0, 1}},
		"not path":   {F{Paths: choice(pathexpr.Compile, "_7_", "!^1_")}, []int{1}},
		"long path":  {F{PathLengths: choice(filter.ParsePathLength, "3-")}, []int{1}},
		"community":  {F{Communities: choice(filter.ParseCommunity, "1:2")}, []int{0}},
		"wildcard":   {F{Communities: choice(filter.ParseCommunity, "!*:1-2")}, []int{1, 2}},
		"two":        {F{Family: filter.IPv4, Peers: choice(filter.ParsePeer, "2")}, []int{1}},
	} {
		want := ""
		for _, i := range c.want {
			want += lines[i]
		}
		direct := dumped(t, &Job{Selection: Selection{Filter: c.filter}, Layout: output.Layout{Format: FormatBGPDump}}, sample)
		viaMRT := dumped(t, &Job{Layout: output.Layout{Format: FormatBGPDump}}, dumped(t, &Job{Selection: Selection{Filter: c.filter}, Layout: output.Layout{Format: FormatMRT}}, sample))
		if direct != want || viaMRT != want {
			t.Errorf("%s: got\n%sand through MRT\n%s", name, direct, viaMRT)
		}
	}
}

func TestRows(t *testing.T) {
	for format, wants := range map[output.Format][]string{
		output.FormatJSONL: {
			`"path":"1 7","origin_asn":7,"origin":"IGP","next_hop":"192.0.2.1","med":5,"communities":["1:2"]}`,
			`"atomic_aggregate":true,"aggregator_asn":9,"aggregator_ip":"192.0.2.9"}`,
			`"time":"2001-09-09T01:46:43Z","peer_ip":"192.0.2.1","peer_asn":1,"prefix":"10.0.0.0/8"}`,
		},
		output.FormatCSV:   {"type,time,peer_ip,", ",10.1.0.0/16,,2 7 8,8,IGP,"},
		output.FormatTable: {"PREFIX         PATH OR EVENT\n", "2001:db8::/32  2 9\n"},
	} {
		got := dumped(t, &Job{Layout: output.Layout{Format: format}}, sample)
		for _, want := range wants {
			if strings.Count(got, want) != 1 {
				t.Errorf("want %s once in\n%s", want, got)
			}
		}
	}
}
