package network

import (
	"net/netip"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/decision"
	"github.com/bgpscope/bgpscope/internal/network/igp"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
	"github.com/bgpscope/bgpscope/policy"
)

// The file as it is written, before its names are resolved.

type name = yamlfile.At[string]

type file struct {
	ASN           bgp.ASN                      `yaml:"asn"`
	Selection     selectionEntry               `yaml:"selection"`
	AddPath       bool                         `yaml:"add-path"`
	Tunnels       bool                         `yaml:"tunnels"`
	RejectInvalid bool                         `yaml:"reject-invalid"`
	Routers       yamlfile.Entries[routerKeys] `yaml:"routers"`
	Links         []igp.Link                   `yaml:"links"`
	LinksFile     name                         `yaml:"links-file"`
	Neighbors     []neighborEntry              `yaml:"neighbors"`
	Originate     []originationEntry           `yaml:"originate"`
	Aggregate     []aggregateEntry             `yaml:"aggregate"`
	Policies      *yamlfile.Node               `yaml:"policies"`
	Expect        *yamlfile.Node               `yaml:"expect"`
}

type selectionEntry struct {
	Profile           decision.Profile `yaml:"profile"`
	AlwaysCompareMED  bool             `yaml:"always-compare-med"`
	MissingMEDAsWorst bool             `yaml:"missing-med-as-worst"`
	IgnorePathLength  bool             `yaml:"ignore-path-length"`
	DeterministicMED  bool             `yaml:"deterministic-med"`
	CompareRouterID   bool             `yaml:"compare-router-id"`
}

func (s selectionEntry) options() decision.Options {
	return decision.Options{
		Profile: s.Profile, AlwaysCompareMED: s.AlwaysCompareMED, MissingMEDAsWorst: s.MissingMEDAsWorst,
		IgnorePathLength: s.IgnorePathLength, DeterministicMED: s.DeterministicMED, CompareRouterID: s.CompareRouterID,
	}
}

type routerKeys struct {
	ID        yamlfile.At[netip.Addr] `yaml:"id"`
	Clients   []name                  `yaml:"clients"`
	ClusterID yamlfile.At[netip.Addr] `yaml:"cluster-id"`
	Member    bgp.ASN                 `yaml:"member-as"`
	Peers     []name                  `yaml:"peers"`
	Mesh      *bool                   `yaml:"mesh"`
	Profile   *decision.Profile       `yaml:"profile"`
	Multipath uint8                   `yaml:"multipath"`
	Import    []name                  `yaml:"ibgp-import"`
	Export    []name                  `yaml:"ibgp-export"`
}

type neighborEntry struct {
	Place     textfile.Place
	Name      string               `yaml:"name"`
	ASN       bgp.ASN              `yaml:"asn,required"`
	Addresses []netip.Addr         `yaml:"address"`
	Router    name                 `yaml:"router"`
	Role      role                 `yaml:"role"`
	LocalPref *uint32              `yaml:"local-pref"`
	IgnoreMED bool                 `yaml:"ignore-med"`
	FullTable bool                 `yaml:"full-table"`
	Import    []name               `yaml:"import"`
	Export    []name               `yaml:"export"`
	Price     yamlfile.At[float64] `yaml:"price"`
	Commit    yamlfile.At[float64] `yaml:"commit"`
	Capacity  igp.Capacity         `yaml:"capacity"`

	Weight           *uint32 `yaml:"weight"`
	LocalAS          bgp.ASN `yaml:"local-as"`
	AllowASIn        uint8   `yaml:"allowas-in"`
	ASOverride       bool    `yaml:"as-override"`
	RemovePrivateAS  bool    `yaml:"remove-private-as"`
	DefaultOriginate bool    `yaml:"default-originate"`
	MaxPrefixes      uint32  `yaml:"max-prefixes"`
}

type aggregateEntry struct {
	Place       textfile.Place
	Prefix      netip.Prefix `yaml:"prefix,required"`
	Routers     []name       `yaml:"router"`
	SummaryOnly bool         `yaml:"summary-only"`
	ASSet       bool         `yaml:"as-set"`
}

type originationEntry struct {
	Place       textfile.Place
	Prefix      netip.Prefix         `yaml:"prefix,required"`
	Routers     []name               `yaml:"router"`
	LocalPref   *uint32              `yaml:"local-pref"`
	Communities routemap.Communities `yaml:"communities"`
}

type role policy.Role

// UnmarshalText implements [encoding.TextUnmarshaler].
func (r *role) UnmarshalText(text []byte) error {
	parsed, err := policy.ParseRole(string(text))
	*r = role(parsed)
	return err
}
