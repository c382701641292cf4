package decision

import (
	"math"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
)

func address(n int) netip.Addr { return netip.AddrFrom4([4]byte{10, 0, 0, byte(n)}) }

// candidates reads routes written "path; setting setting=number". The n'th has
// peer address and router ID n unless it says otherwise.
func candidates(routes ...string) []Candidate {
	var all []Candidate
	for i, text := range routes {
		path, settings, _ := strings.Cut(text, ";")
		c := Candidate{Route: &bgp.Route{Peer: bgp.Peer{Addr: address(i + 1)}, RouterID: address(i + 1)}}
		c.Route.Path, c.Route.Origin = bgp.MustParsePath(path), bgp.OriginIGP
		c.Route.Peer.ASN, _ = c.Route.Path.Neighbor()
		for setting := range strings.FieldsSeq(settings) {
			name, value, _ := strings.Cut(setting, "=")
			n, _ := strconv.Atoi(value)
			set(&c, name, n)
		}
		all = append(all, c)
	}
	return all
}

func set(c *Candidate, name string, n int) {
	r := c.Route
	map[string]func(){
		"unreachable": func() { c.Unreachable = true },
		"ibgp":        func() { c.Source = Internal },
		"confed":      func() { c.Source = Confederation },
		"local":       func() { c.Source = Local },
		"cost":        func() { c.IGPCost = uint32(n) },
		"weight":      func() { c.Weight = bgp.Some(uint32(n)) },
		"stale":       func() { r.Communities = append(r.Communities, bgp.LLGRStale) },
		"draining":    func() { r.Communities = append(r.Communities, bgp.GracefulShutdown) },
		"pref":        func() { r.LocalPref = bgp.Some(uint32(n)) },
		"origin":      func() { r.Origin = bgp.Origin(n) },
		"med":         func() { r.MED = bgp.Some(uint32(n)) },
		"id":          func() { r.RouterID = address(n) },
		"no-id":       func() { r.RouterID = netip.Addr{} },
		"originator":  func() { r.OriginatorID = address(n) },
		"clusters":    func() { r.ClusterList = make([]netip.Addr, n) },
		"peer":        func() { r.Peer.Addr = address(n) },
		"as":          func() { r.Peer.ASN = bgp.ASN(n) },
		"path-id":     func() { r.PathID = bgp.Some(uint32(n)) },
	}[name]()
}

// outcome gives each route's step, with the deciding step after "*" for the winner.
func outcome(r Result) string {
	var words []string
	for i, loss := range r.Losses {
		if words = append(words, loss.Step.String()); i == r.Winner {
			words[i] += "*" + r.DecidedBy.String()
		}
	}
	return strings.Join(words, " ")
}

type selectCase struct {
	name    string
	options Options
	routes  []string
	want    string
}

func runCases(t *testing.T, cases []selectCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			s := Selector{Options: c.options}
			if got := outcome(s.Select(candidates(c.routes...))); got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestSteps(t *testing.T) {
	var rfc Options
	runCases(t, []selectCase{
		{"no route", rfc, nil, ""},
		{"one route", rfc, []string{"1"}, "*only-route"},
		{"next hop", rfc, []string{"1; unreachable", "2 3"}, "next-hop *next-hop"},
		{"nothing reachable", rfc, []string{"1; unreachable"}, "next-hop"},
		{"local pref", rfc, []string{"1; pref=99", "2 3"}, "local-pref *local-pref"},
		{"path length", rfc, []string{"1 1 7", "2 7"}, "as-path *as-path"},
		{"a set counts as one", rfc, []string{"1 2 3", "2 {4,5,6}"}, "as-path *as-path"},
		{"a confederation counts as none", rfc, []string{"1 7", "(8 9) 7; confed"}, "as-path *as-path"},
		{"path length ignored", Options{IgnorePathLength: true}, []string{"1 1 7", "2 7"}, "*router-id router-id"},
		{"origin", rfc, []string{"1; origin=3", "2; origin=0", "3; origin=2"}, "origin origin *origin"},
		{"cold potato", rfc, []string{"1 7; ibgp med=500 cost=1", "1 7; ibgp med=100 cost=9"}, "med *med"},
		{"MED stays within an AS", rfc, []string{"1 7; med=500", "2 7; med=100"}, "*router-id router-id"},
		{"MED always compared", Options{AlwaysCompareMED: true}, []string{"1 7; med=500", "2 7; med=100"}, "med *med"},
		{"a missing MED is best", rfc, []string{"1 7; med=1", "1 7"}, "med *med"},
		{"eBGP", rfc, []string{"1; ibgp", "1; confed", "2; cost=9"}, "ebgp ebgp *ebgp"},
		{"hot potato", rfc, []string{"1 7; ibgp cost=3", "2 7; ibgp cost=2"}, "igp-cost *igp-cost"},
		{"a shorter path beats a near exit", rfc, []string{"7; ibgp cost=3", "2 7; ibgp cost=2"}, "*as-path as-path"},
		{"originator", rfc, []string{"1; ibgp originator=9", "2; ibgp"}, "router-id *router-id"},
		{"unknown router ID", rfc, []string{"1; no-id", "2"}, "router-id *router-id"},
		{"no router IDs", rfc, []string{"1; no-id", "2; no-id"}, "*peer-address peer-address"},
		{"path ID", rfc, []string{"1; peer=1 id=1 path-id=2", "1; peer=1 id=1 path-id=1"}, "peer-address *peer-address"},
	})
}

func TestProfiles(t *testing.T) {
	own := []string{"1; pref=300", "; local"}
	sets := []string{"{1,2}; ibgp med=9", "{3,4}; ibgp med=1"}
	externalSets := []string{"{1,2}; as=1 med=9", "{3,4}; as=3 med=1"}
	members := []string{"(8) 1; confed med=9", "(8) 2; confed med=1"}
	inside := []string{"(8); confed med=9", "(9); confed med=1"}
	stale := []string{"1; stale pref=300", "2 3"}
	draining := []string{"1; draining pref=300", "2 3"}
	confed := []string{"1; ibgp", "(8) 1; confed"}
	runCases(t, []selectCase{
		{"rfc own route", Options{}, own, "*local-pref local-pref"},
		{"cisco own route", Options{Profile: Cisco}, own, "local-origin *local-origin"},
		{"frr own route", Options{Profile: FRR}, own, "local-origin *local-origin"},
		{"bird own route", Options{Profile: BIRD}, own, "local-origin *local-origin"},
		{"junos own route", Options{Profile: Junos}, own, "local-origin *local-origin"},
		{"bird ranks the unreachable last", Options{Profile: BIRD}, []string{"1; unreachable", "1 2"}, "next-hop *next-hop"},
		{"bird keeps the unreachable", Options{Profile: BIRD}, []string{"1 2; unreachable", "1; unreachable"}, "as-path *as-path"},
		{"rfc leading set", Options{}, sets, "med *med"},
		{"frr leading set", Options{Profile: FRR}, sets, "*router-id router-id"},
		{"rfc leading set over eBGP", Options{}, externalSets, "*router-id router-id"},
		{"bird leading set over eBGP", Options{Profile: BIRD}, externalSets, "med *med"},
		{"rfc member AS", Options{}, members, "*router-id router-id"},
		{"frr member AS", Options{Profile: FRR}, members, "med *med"},
		{"rfc path within the confederation", Options{}, inside, "med *med"},
		{"cisco path within the confederation", Options{Profile: Cisco}, inside, "*router-id router-id"},
		{"iosxr path within the confederation", Options{Profile: IOSXR}, inside, "*router-id router-id"},
		{"nxos path within the confederation", Options{Profile: NXOS}, inside, "med *med"},
		{"iosxr leading set over eBGP", Options{Profile: IOSXR}, externalSets, "med *med"},
		{"nxos leading set over eBGP", Options{Profile: NXOS}, externalSets, "med *med"},
		{"eos own route", Options{Profile: EOS}, own, "local-origin *local-origin"},
		{"rfc stale", Options{}, stale, "*local-pref local-pref"},
		{"bird stale", Options{Profile: BIRD}, stale, "stale *stale"},
		{"frr stale", Options{Profile: FRR}, stale, "stale *stale"},
		{"bird draining", Options{Profile: BIRD}, draining, "*local-pref local-pref"},
		{"frr draining", Options{Profile: FRR}, draining, "local-pref *local-pref"},
		{"frr drains only eBGP", Options{Profile: FRR}, []string{"1; ibgp draining", "2 3"}, "*as-path as-path"},
		{"weight", Options{Profile: Cisco}, []string{"1; pref=300", "2 3; weight=1"}, "weight *weight"},
		{"cisco own weight", Options{Profile: Cisco}, []string{"; local", "1; weight=32767"}, "*weight weight"},
		{"cisco weight above its own", Options{Profile: Cisco}, []string{"; local", "1; weight=32769"}, "weight *weight"},
		{"eos own weight", Options{Profile: EOS}, []string{"; local", "1; weight=1"}, "weight *weight"},
		{"own route without weight", Options{Profile: Cisco}, []string{"; local weight=0", "1; pref=101", "2"}, "local-pref *local-pref local-pref"},
		{"rfc confederation peer", Options{}, confed, "*router-id router-id"},
		{"frr confederation peer", Options{Profile: FRR}, confed, "ebgp *ebgp"},
	})
}

// Each case is named for the report on github.com in which another implementation got it wrong.
func TestFieldReports(t *testing.T) {
	worst := Options{MissingMEDAsWorst: true}
	runCases(t, []selectCase{
		{"frr 16914", Options{}, []string{"65024; med=200", "65003; med=150", "65024; med=100"}, "med *router-id router-id"},
		{"frr 19722", Options{}, []string{"1; id=2", "1; id=2", "1; id=1", "1; id=1"}, "router-id router-id *peer-address peer-address"},
		{"frr 15718", worst, []string{"1", "2; med=5"}, "*router-id router-id"},
		{"batfish 6073", worst, []string{"1", "1; med=5"}, "med *med"},
		{"gobgp 2308", Options{}, []string{"1; id=7 peer=9", "1; id=7"}, "peer-address *peer-address"},
		{"gobgp 2166", Options{}, []string{"1; ibgp originator=2 clusters=1", "1; ibgp"}, "cluster-list *cluster-list"},
		{"frr 1384", Options{}, []string{"; ibgp cost=20", "; ibgp cost=10"}, "igp-cost *igp-cost"},
	})
	if got := worst.EffectiveMED(bgp.Optional[uint32]{}); got != math.MaxUint32 {
		t.Errorf("a missing MED counts as %d", got)
	}
}

func TestALossNamesTheRouteThatCausedIt(t *testing.T) {
	got := new(Selector).Select(candidates(medCycle...)).Losses
	if want := []Loss{{MED, 2}, {}, {RouterID, 1}}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestParseProfile(t *testing.T) {
	for _, want := range Profiles() {
		var got Profile
		if err := got.UnmarshalText([]byte(strings.ToUpper(want.String()))); err != nil || got != want {
			t.Errorf("%v: got %v, %v", want, got, err)
		}
	}
	if _, err := ParseProfile("gobgp"); err == nil {
		t.Error("an unknown profile is accepted")
	}
}

func TestSelectionDoesNotAllocate(t *testing.T) {
	s, routes := Selector{Options: Options{Profile: Cisco}}, candidates(medCycle...)
	if n := testing.AllocsPerRun(10, func() { s.Select(routes); s.Rivals() }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func BenchmarkSelect20(b *testing.B) {
	var s Selector
	for routes := candidates(slices.Repeat([]string{"1 2 7", "3 7; med=5", "4 5 6 7", "8 7"}, 5)...); b.Loop(); {
		s.Select(routes)
	}
}
