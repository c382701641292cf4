package clickhouse

import (
	"fmt"
	"math/rand/v2"
	"net/netip"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/monitor/scan"
	"github.com/bgpscope/bgpscope/store"
)

// equalsSQLite scans and loads the same files, and asks both about each prefix in each scope.
func (r rig) equalsSQLite(t *testing.T, files []*feed.File, scopes []store.Scope, prefixes ...string) {
	scanner, err := scan.Open(t.Context(), filepath.Join(t.TempDir(), "db"), scan.Options{Learn: true, Warn: func(string) {}})
	must(t, err)
	defer scanner.Close()
	_, err = scanner.Files(t.Context(), files, feed.Options{})
	must(t, err)
	r.load(t, files[len(files)/2:]...) // the order of loading must not matter
	r.load(t, files...)

	compared := 0
	for _, text := range prefixes {
		for _, scope := range scopes {
			prefix := netip.MustParsePrefix(text)
			want, err := scanner.Store.History(t.Context(), prefix, scope)
			must(t, err)
			got, err := History(t.Context(), r.Servers[0], r.Table, prefix, scope)
			must(t, err)
			if diff := cmp.Diff(want, got, cmpopts.EquateComparable(prefix)); diff != "" {
				t.Errorf("%v in scope %d (-SQLite +ClickHouse):\n%.3000s", prefix, scope, diff)
			}
			compared += len(want)
		}
	}
	if t.Log(compared, "origins compared"); compared == 0 {
		t.Error("SQLite has no origins")
	}
}

var (
	everyScope = []store.Scope{0, store.Covering, store.Covered, store.Covering | store.Covered}
	covered    = []store.Scope{store.Covered}
)

func testFixtureHistory(t *testing.T, r rig) {
	r.equalsSQLite(t, fixtures(t), everyScope, "208.65.153.0/24", "208.65.153.238/32", "0.0.0.0/0")
	r.onOneServer().equalsSQLite(t, fixtures(t), covered, "0.0.0.0/0", "::/0")
}

func testRealHistory(t *testing.T, r rig) {
	r.equalsSQLite(t, find(t, testenv.SharedGlob(t, "data/routeviews-2008/updates.20080224.18[35]*")...), covered, "0.0.0.0/0")
}

func testRandomHistory(t *testing.T, r rig) {
	story := randomStory{Rand: rand.New(rand.NewPCG(1, 2)), now: 1_200_000_000}
	var names []string
	for i := range 12 {
		write := story.updates
		if i%4 == 1 {
			write = story.rib
		}
		names = append(names, testenv.File(t, "file", write()))
	}
	r.equalsSQLite(t, find(t, names...), everyScope, "0.0.0.0/0", "::/0", "11.8.0.0/14", "2a00:0:0:8::/61")
}

// A randomStory has few peers and prefixes, so that routes are often replaced, withdrawn and lost, also within a second.
type randomStory struct {
	*rand.Rand
	now int
}

func (s *randomStory) peer() string { return fmt.Sprintf("192.0.2.%d|%[1]d", 1+s.IntN(3)) }

func (s *randomStory) prefix() string {
	if s.IntN(2) == 0 {
		return netip.PrefixFrom(netip.AddrFrom4([4]byte{11, byte(s.IntN(32))}), 12+s.IntN(5)).Masked().String()
	}
	return netip.PrefixFrom(netip.AddrFrom16([16]byte{0: 0x2a, 7: byte(s.IntN(32))}), 60+s.IntN(5)).Masked().String()
}

func (s *randomStory) attrs() string {
	origins := []string{"10", "20", "30", "64512", "{10,20}", "0"}
	return "7 " + origins[s.IntN(len(origins))] + "|IGP|192.0.2.1|0|0||NAG||"
}

func (s *randomStory) updates() string {
	var text strings.Builder
	for range 300 {
		switch n := s.IntN(200); {
		case n == 0:
			fmt.Fprintf(&text, "BGP4MP|%d|STATE|%s|6|1\n", s.now, s.peer())
		case n < 60:
			fmt.Fprintf(&text, "BGP4MP|%d|W|%s|%s\n", s.now, s.peer(), s.prefix())
		case n < 80:
			fmt.Fprintf(&text, "BGP4MP_AP|%d|A|%s|%s|%d|%s\n", s.now, s.peer(), s.prefix(), s.IntN(2), s.attrs())
		default:
			fmt.Fprintf(&text, "BGP4MP|%d|A|%s|%s|%s\n", s.now, s.peer(), s.prefix(), s.attrs())
		}
		s.now += s.IntN(5) / 4
	}
	return text.String()
}

func (s *randomStory) rib() string {
	s.now += 10
	var text strings.Builder
	for range 100 {
		fmt.Fprintf(&text, "TABLE_DUMP2|%d|B|%s|%s|%s\n", s.now, s.peer(), s.prefix(), s.attrs())
	}
	return text.String()
}
