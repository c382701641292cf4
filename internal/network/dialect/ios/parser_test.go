package ios

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/base/testenv"
	"github.com/bgpscope/bgpscope/internal/network/config"
)

var vendors = map[string]vendor{"ios": ios, "nxos": nxos, "eos": eos, "frr": frr}

func read(t testing.TB, path string) string {
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func mustParse(t *testing.T, dialect, text string) *config.Router {
	t.Helper()
	router, err := parse(text, "r.cfg", vendors[dialect])
	if err != nil {
		t.Fatal(err)
	}
	return router
}

func surest(text string) (name string) {
	best := 0
	for _, d := range Dialects {
		if score := d.Recognize(text); score > best {
			name, best = d.Name, score
		}
	}
	return name
}

// describe writes the parts of a router that are set, a line for each thing.
func describe(r *config.Router) string {
	var b strings.Builder
	add := func(set bool, format string, args ...any) {
		if set {
			fmt.Fprintf(&b, format, args...)
		}
	}
	for _, f := range r.Interfaces {
		add(true, "\n%s %v", f.Name, f.Addresses)
		add(f.VRF != "", " vrf %s", f.VRF)
		add(f.Shutdown, " down")
		add(len(f.Tags) > 0, " %v", f.Tags)
		for i, a := range []*config.Adjacency{f.OSPF, f.ISIS} {
			if a != nil {
				add(true, " %s%s cost %d", []string{"ospf ", "isis"}[i], a.Area, a.Cost)
				add(a.Passive, " passive")
			}
		}
	}
	for _, v := range r.VRFs {
		add(v.Name != "", "\nvrf %s", v.Name)
		for _, s := range v.Statics {
			add(true, "\nstatic %v", s.Prefix)
			add(s.Interface != "", " %s", s.Interface)
			add(s.NextHop.IsValid(), " %v", s.NextHop)
			add(s.Discard, " discard distance %d tag %d", s.Distance.Or(1), s.Tag)
		}
		if v.BGP == nil {
			continue
		}
		for _, n := range v.BGP.Networks {
			add(true, "\nnetwork %v always %v", n.Prefix, n.Always)
		}
		for _, a := range v.BGP.Aggregates {
			add(true, "\naggregate %v set %v summary %v", a.Prefix, a.ASSet, a.SummaryOnly)
		}
		for _, x := range v.BGP.Redistribute {
			add(true, "\nredistribute %v med %d", x.From, x.Metric.Or(0))
		}
		for _, s := range v.BGP.Sessions {
			add(true, "\nneighbor %s", s.Interface)
			add(s.Address.IsValid(), "%v", s.Address)
			add(s.Range.IsValid(), "%v", s.Range)
			add(true, " as %d", s.RemoteAS)
			add(s.UpdateSource != "", " from %s", s.UpdateSource)
			add(s.LocalAS.ASN != 0, " local %v", s.LocalAS)
			for family, f := range s.Families {
				if f != nil {
					add(true, "; v%d communities %03b", 4+2*family, f.SendCommunities)
					add(f.ReflectorClient, " client")
					add(f.AllowASIn > 0, " allow %d", f.AllowASIn)
					add(f.ASOverride, " override")
					add(f.AddPathSend, " add-path")
					add(f.DefaultOriginate != nil, " default")
					add(f.CheckPeerAS != config.PeerASUnchecked, " checked")
					add(f.RemovePrivate.Mode == config.RemoveAll, " public replace %v", f.RemovePrivate.Replace)
					add(f.MaxPrefixes.Limit > 0, " limit %d %v", f.MaxPrefixes.Limit, f.MaxPrefixes.WarningOnly)
					for _, p := range f.Import.Policies() {
						add(true, " in %s", p.Name())
					}
				}
			}
		}
	}
	for _, f := range r.Findings {
		add(true, "\n%d: %s", f.Place.Line, f.Text)
	}
	return b.String()
}

var samples = map[string]string{
	"ios": `
Loopback0 [10.0.0.1/32] ospf 0.0.0.0 cost 1 passive
GigabitEthernet1 [192.0.2.1/30 2001:db8::1/64]
FastEthernet2 [10.1.0.1/24] ospf 0.0.0.0 cost 10 isis cost 7
GigabitEthernet3 [10.2.0.1/24] vrf blue
static 198.51.100.0/24 discard distance 250 tag 9
network 198.51.100.0/24 always false
aggregate 198.51.0.0/16 set true summary true
redistribute static med 5
neighbor 192.0.2.2 as 64501; v4 communities 000 allow 2 public replace false in IN
neighbor 10.0.0.2 as 64500 from Loopback0; v4 communities 111 client limit 100 true
neighbor 2001:db8::2 as 64501; v6 communities 000
vrf blue
static 0.0.0.0/0 GigabitEthernet3 10.2.0.2
neighbor 10.2.0.2 as 64510; v4 communities 000 override`,
	"nxos": `
Ethernet1/1 [192.0.2.1/30] map[192.0.2.1/30:7] ospf 0.0.0.1 cost 4
Ethernet1/2 [10.2.0.1/24] vrf blue down
redistribute connected med 0
neighbor 192.0.2.2 as 64501; v4 communities 111 checked public replace true; v6 communities 000 public replace true
vrf blue
static 0.0.0.0/0 10.2.0.2
neighbor 10.2.0.0/24 as 64501; v4 communities 111 checked public replace true`,
	"eos": `
Ethernet1 [192.0.2.1/30] ospf 0.0.0.0 cost 10 isis cost 10
neighbor 192.0.2.2 as 64501 local {AS64999 true true false false}; v4 communities 111 limit 12000 false; v6 communities 111 limit 12000 false
vrf blue
neighbor 10.2.0.2 as 64510; v4 communities 000 default`,
	"frr": `
eth1 [192.0.2.1/30] ospf 0.0.0.0 cost 33
static 10.9.0.0/16 discard distance 20 tag 0
network 10.8.0.0/16 always true
neighbor 192.0.2.2 as 64501; v4 communities 011 in ebgp-requires-policy
neighbor eth2 as 64500; v4 communities 111 add-path
vrf blue
static 0.0.0.0/0 10.2.0.2
neighbor 10.2.0.2 as 0; v4 communities 111 in ebgp-requires-policy`,
}

func TestSamples(t *testing.T) {
	indent := regexp.MustCompile(`(?m)^ +`)
	for dialect, want := range samples {
		text := read(t, "testdata/"+dialect+".cfg")
		spellings := map[string]string{
			"plain": text, "CRLF": strings.ReplaceAll(text, "\n", "\r\n"), "BOM": "\ufeff" + text,
			"tabs": indent.ReplaceAllStringFunc(text, func(s string) string { return strings.Repeat("\t", len(s)) }),
		}
		if dialect == "ios" || dialect == "frr" {
			spellings["flat"] = indent.ReplaceAllString(text, "")
		}
		for name, text := range spellings {
			if got := surest(text); got != dialect {
				t.Errorf("%s, %s: taken for %q", dialect, name, got)
			}
			if got := describe(mustParse(t, dialect, text)); got != want {
				t.Errorf("%s, %s: got%s\nwant%s", dialect, name, got, want)
			}
		}
	}
}

func TestFindings(t *testing.T) {
	const session = "router bgp 1\n neighbor 10.0.0.2 remote-as 2\n"
	for text, want := range map[string]string{
		session + " neighbor 10.0.0.2 route-map X in\n":                                         `3 undefined-reference 10.0.0.2: there is no route map "X", so every route is rejected`,
		session + " neighbor 10.0.0.2 route-map X in\nroute-map X permit 1\n match moon full\n": "5 not-modelled X: match moon is not modelled",
		session + " neighbor 10.0.0.2 pasword hunter\n":                                         "3 not-modelled 10.0.0.2: neighbor pasword is not modelled",
		session + " neighbor 10.0.0.2 weight hunter\n":                                          "3 not-modelled 10.0.0.2: neighbor weight has a value that is missing or cannot be read",
		session + " neighbor 10.0.0.2 peer-group G\n":                                           `3 undefined-reference 10.0.0.2: there is no peer group or template "G"`,
		session + " neighbor 10.0.0.2 advertise best-external\n":                                "3 not-modelled 10.0.0.2: neighbor advertise is not modelled",
		session + " address-family vpnv4\n  neighbor 10.0.0.2 activate\n":                       "3 not-modelled: address-family vpnv4 is not modelled",
		session + " auto-summary\n":                                                             "3 not-modelled: auto-summary is not modelled",
		"route-map X permit 1\n set vrf red\n":                                                  "2 not-modelled unused: set vrf is not modelled",
		"route-map X permit 1\n call X\n":                                                       "2 not-modelled unused: route maps that call each other in a circle, or more than 10 deep, are not modelled",
		"router eigrp 1\n network 10.0.0.0\n":                                                   "1 not-modelled: router eigrp is not modelled",
		"ip route 10.0.0.0 255.0.0.0 10.1.1.1 track 1\n":                                        "1 not-modelled: ip route track is not modelled",
		"interface Gi1\n ip address 10.0.0.1 255.0.255.0\n":                                     "2 not-modelled: ip address has a value that is missing or cannot be read",
		"hostname r\nneighbor 10.0.0.2 remote-as 2\n":                                           "2 not-modelled: neighbor is not modelled",
		"snmp-server community hunter\nline vty 0\n password hunter\n":                          "",
	} {
		var got []string
		for _, f := range mustParse(t, "ios", text).Findings {
			scope := f.Policy
			if f.Neighbor.IsValid() {
				scope = f.Neighbor.String()
			} else if f.Unused {
				scope = "unused"
			}
			got = append(got, strings.TrimSpace(fmt.Sprint(f.Place.Line, " ", f.Kind, " ", scope))+": "+f.Text)
		}
		if strings.Join(got, "\n") != want {
			t.Errorf("%q: got %q, want %q", text, got, want)
		}
	}
}

func TestExternalOSPFRoutesNeedAMatch(t *testing.T) {
	for _, c := range []struct {
		dialect, options string
		internalOnly     bool
	}{{"ios", "1", true}, {"ios", "1 match internal external 1 external 2", false}, {"eos", "match internal", true}, {"frr", "", false}} {
		router := mustParse(t, c.dialect, "router bgp 1\n redistribute ospf "+c.options)
		if got := router.VRF("").BGP.Redistribute[0].InternalOnly; got != c.internalOnly || router.Findings != nil {
			t.Errorf("%v: got %v, %v", c, got, router.Findings)
		}
	}
}

func TestLimits(t *testing.T) {
	var deep strings.Builder
	for depth := range maxDepth + 1 {
		deep.WriteString(strings.Repeat(" ", depth) + "x\n")
	}
	for text, want := range map[string]string{
		strings.Repeat("x", maxLineBytes+1): "r.cfg:1: a line may have",
		strings.Repeat("\n", maxLines+1):    "r.cfg:2000001: a configuration may have",
		deep.String():                       "r.cfg:33: blocks may be nested",
		"banner motd #\nrouter bgp 1\n":     "r.cfg:1: the banner never ends",
	} {
		if _, err := parse(text, "r.cfg", ios); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// The labs' routers accepted these files, so all that may be found in them is a name left undefined.
func TestRealConfigurationsAreModelled(t *testing.T) {
	for pattern, dialect := range map[string]string{"ios_*": "ios", "iosxe_*": "ios", "nxos_*": "nxos", "eos_*": "eos", "cumulusfrr_*": "frr"} {
		files, _ := filepath.Glob(filepath.Join(testenv.Shared(t, "data/labs"), pattern, "configs", "*"))
		if len(files) == 0 {
			t.Errorf("no file in %s", pattern)
		}
		for _, file := range files {
			text := read(t, file)
			if got := surest(text); got != dialect {
				t.Errorf("%s is taken for %q", file, got)
			}
			for _, f := range mustParse(t, dialect, text).Findings {
				if f.Kind == config.NotModelled {
					t.Errorf("%s:%d: %s", file, f.Place.Line, f.Text)
				}
			}
		}
	}
}

func FuzzParse(f *testing.F) {
	for dialect := range vendors {
		f.Add(read(f, "testdata/"+dialect+".cfg"))
	}
	for _, c := range policyCases {
		f.Add(withImport(c.policy))
	}
	f.Fuzz(func(_ *testing.T, text string) {
		for _, v := range vendors {
			router, err := parse(text, "r.cfg", v)
			if err != nil {
				continue
			}
			for _, vrf := range router.VRFs {
				if vrf.BGP == nil {
					continue
				}
				for _, s := range vrf.BGP.Sessions {
					if family := s.Families[config.IPv4]; family != nil {
						outcome(family.Import, "10.0.0.0/8; 2 3; "+bgp.NoExport.String())
					}
				}
			}
		}
	})
}
