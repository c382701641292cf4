package watch

import (
	"bytes"
	"cmp"
	"maps"
	"net/netip"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/spelling"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// readYAML reads BGPalerter's prefixes.yml, in which every key but "options" is a prefix.
func (l *List) readYAML(content []byte, name string) error {
	linesAbove := 0
	for _, part := range splitYAML(content) {
		if err := l.readYAMLPart(part, name, linesAbove); err != nil {
			return err
		}
		linesAbove += bytes.Count(part, []byte{'\n'})
	}
	return nil
}

// prefixesPerPart keeps well below the YAML reader's limit on a mapping, which takes it quadratic time.
const prefixesPerPart = 2000

var (
	topLevelPrefix = regexp.MustCompile(`(?m)^["']?[[:xdigit:]:.]+/\d+["']?[ \t]*:`)
	// indivisible finds an alias, whose anchor may be in another part, or braces around the whole.
	indivisible = regexp.MustCompile(`(?m)^[^#\n]*[:,\[-][ \t]*\*\w|^\{`)
)

// splitYAML cuts a long list into parts that each are YAML.
func splitYAML(content []byte) (parts [][]byte) {
	keys := topLevelPrefix.FindAllIndex(content, -1)
	if len(keys) <= prefixesPerPart || indivisible.Match(content) {
		return [][]byte{content}
	}
	start := 0
	for next := prefixesPerPart; start < len(content); next += prefixesPerPart {
		end := len(content)
		if next < len(keys) {
			end = keys[next][0]
		}
		parts = append(parts, content[start:end])
		start = end
	}
	return parts
}

func (l *List) readYAMLPart(content []byte, name string, linesAbove int) error {
	root, err := yamlfile.ParsePart(content, name, linesAbove)
	if err != nil {
		return err
	}
	var entries yamlfile.Entries[*yamlfile.Node]
	if err := root.Decode(&entries); err != nil {
		return err
	}
	for _, entry := range entries {
		var err error
		if entry.Name == "options" {
			err = l.addOptions(entry.Value)
		} else if !isExtension(entry.Name) {
			err = l.addPrefix(entry)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// isExtension reports whether a key is the user's own, such as one that only holds anchors.
func isExtension(key string) bool { return strings.HasPrefix(key, "x-") }

// decodeKnown decodes a mapping, and warns of unknown keys instead of refusing
// them, because BGPalerter passes over them and its files must load.
func decodeKnown[T any](l *List, node *yamlfile.Node) (value T, err error) {
	var keys []string
	for field := range reflect.TypeFor[T]().Fields() {
		keys = append(keys, field.Tag.Get("yaml"))
	}
	known := *node
	known.Entries = slices.DeleteFunc(slices.Clone(node.Entries), func(entry yamlfile.Entry[*yamlfile.Node]) bool {
		_, unknown := spelling.Choose(entry.Name, keys...)
		if unknown != nil && !isExtension(entry.Name) {
			l.warnf(entry.Place, "the key %s is unknown%s, and does nothing", textfile.Quote(entry.Name), spelling.DidYouMean(entry.Name, keys))
		}
		return unknown != nil
	})
	err = known.Decode(&value)
	return value, err
}

type prefixYAML struct {
	ASNs                []bgp.ASN        `yaml:"asn"`
	Description         string           `yaml:"description"`
	Groups              []string         `yaml:"group"`
	Ignore              bool             `yaml:"ignore"`
	IgnoreMorespecifics bool             `yaml:"ignoreMorespecifics"`
	Include             []string         `yaml:"includeMonitors"`
	Exclude             []string         `yaml:"excludeMonitors"`
	Paths               []*yamlfile.Node `yaml:"path"`
	NeverAnnounce       bool             `yaml:"neverAnnounce"`
	RequiredUpstreams   []bgp.ASN        `yaml:"requiredUpstreams"`
	Upstreams           *yamlfile.Node   `yaml:"upstreams"`
	Suffixes            []*yamlfile.Node `yaml:"allowedSuffixes"`
	Exceptions          []exceptionYAML  `yaml:"exceptions"`
}

func (l *List) addPrefix(entry yamlfile.Entry[*yamlfile.Node]) error {
	prefix, err := l.parsePrefix(entry.Place, entry.Name)
	if err != nil {
		return err
	}
	alternatives := entry.Value.Items
	if len(alternatives) == 0 {
		whole := *entry.Value
		whole.Place = entry.Place
		alternatives = []*yamlfile.Node{&whole}
	}
	rules := make([]*Rule, len(alternatives))
	for i, node := range alternatives {
		if rules[i], err = l.prefixRule(prefix, node); err != nil {
			return err
		}
	}
	return l.add(rules...)
}

func (l *List) prefixRule(prefix netip.Prefix, node *yamlfile.Node) (*Rule, error) {
	y, err := decodeKnown[prefixYAML](l, node)
	if err != nil {
		return nil, err
	}
	if len(y.ASNs) == 0 && !y.Ignore && !y.NeverAnnounce {
		return nil, node.Errorf("%v has no asn; list its origins, or set neverAnnounce", prefix)
	}
	rule := newRule(node.Place, prefix, y.Groups...)
	rule.ASNs, rule.Description, rule.RequiredUpstreams = distinct(y.ASNs), y.Description, distinct(y.RequiredUpstreams)
	rule.Ignore, rule.ExactOnly, rule.NeverAnnounce = y.Ignore, y.IgnoreMorespecifics, y.NeverAnnounce
	return rule, cmp.Or(
		l.setMonitors(rule, y.Include, y.Exclude),
		l.setNeighbors(&rule.upstreams, "upstreams", y.Upstreams),
		l.setPathRules(rule, y.Paths),
		rule.setSuffixes(y.Suffixes),
		rule.setExceptions(y.Exceptions),
	)
}

func (l *List) setMonitors(rule *Rule, include, exclude []string) error {
	switch {
	case len(include) > 0 && len(exclude) > 0:
		return rule.place().Errorf("%s has both includeMonitors and excludeMonitors; keep one", rule.Subject())
	case len(include) > 0:
		rule.skipped = l.includeMonitors(rule.place(), include)
	default:
		rule.skipped = l.excludeMonitors(rule.place(), exclude)
	}
	return nil
}

// setNeighbors tells an absent key from an empty one, which allows no neighbour.
func (l *List) setNeighbors(allowed *neighbors, key string, node *yamlfile.Node) error {
	if node == nil {
		return nil
	}
	if node.Kind == yamlfile.Empty {
		l.warnf(node.Place, "%s has no value, so every one seen is a violation; list them, remove the key, or write [] if that is meant", key)
	}
	*allowed = neighbors{}
	return node.Decode(allowed)
}

func (l *List) addOptions(node *yamlfile.Node) error {
	options, err := decodeKnown[struct {
		Networks    yamlfile.Entries[*yamlfile.Node] `yaml:"monitorASns"`
		Generate    *yamlfile.Node                   `yaml:"generate"` // how BGPalerter made the file
		MinPeers    *yamlfile.Node                   `yaml:"minPeers"`
		IgnorePeers []*yamlfile.Node                 `yaml:"ignorePeers"`
	}](l, node)
	err = cmp.Or(err, l.setMinPeers(options.MinPeers), l.ignorePeers(options.IgnorePeers))
	for _, entry := range options.Networks {
		if err == nil {
			err = l.addNetwork(entry)
		}
	}
	return err
}

type networkYAML struct {
	Description string         `yaml:"description"`
	Groups      []string       `yaml:"group"`
	Upstreams   *yamlfile.Node `yaml:"upstreams"`
	Downstreams *yamlfile.Node `yaml:"downstreams"`
	Include     []string       `yaml:"includeMonitors"`
	Exclude     []string       `yaml:"excludeMonitors"`
}

func (l *List) addNetwork(entry yamlfile.Entry[*yamlfile.Node]) error {
	asn, errASN := bgp.ParseASN(entry.Name)
	y, err := decodeKnown[networkYAML](l, entry.Value)
	if err := cmp.Or(errASN, err); err != nil {
		return entry.Place.Wrap(err)
	}
	if earlier := l.networks[asn]; earlier != nil {
		return entry.Place.Errorf("%v is already watched at %s; keep one of them", asn, earlier.Place())
	}
	if asn == 0 {
		return entry.Place.Errorf("AS0 announces nothing (RFC 7607); give your own AS number")
	}
	rule := newRule(entry.Place, netip.Prefix{}, y.Groups...)
	rule.ASNs, rule.Description = []bgp.ASN{asn}, y.Description
	l.networks[asn] = rule
	l.size++
	return cmp.Or(
		l.setMonitors(rule, y.Include, y.Exclude),
		l.setNeighbors(&rule.upstreams, "upstreams", y.Upstreams),
		l.setNeighbors(&rule.downstreams, "downstreams", y.Downstreams),
	)
}

// monitors is the check behind each name in BGPalerter's stock config.yml. One has none.
var monitors = map[string]Check{
	"basic-hijack-detection": CheckOrigin,
	"path-matching":          CheckPath,
	"path-neighbors":         CheckNeighbors,
	"asn-monitor":            CheckUnlistedPrefix,
	"withdrawal-detection":   CheckVisibility,
	"rpki-monitor":           CheckRPKI,
	"prefix-detection":       CheckMoreSpecific,
	"rpki-diff":              0,
}

// includeMonitors returns the checks to skip. A name that is not known might
// stand for any monitor, so then none is skipped.
func (l *List) includeMonitors(place textfile.Place, names []string) Check {
	skipped := everyCheck
	for _, name := range names {
		check, known := monitors[name]
		if !known {
			l.warnf(place, "the monitor %s is unknown%s, so every check runs", textfile.Quote(name), suggestMonitor(name))
			check = everyCheck
		} else if check == 0 {
			l.warnf(place, "bgpscope has no check like the monitor %s, so including it does nothing", name)
		}
		skipped &^= check
	}
	return skipped
}

// excludeMonitors returns the checks to skip.
func (l *List) excludeMonitors(place textfile.Place, names []string) (skipped Check) {
	for _, name := range names {
		check, known := monitors[name]
		if !known {
			l.warnf(place, "the monitor %s is unknown%s, so it is not excluded", textfile.Quote(name), suggestMonitor(name))
		}
		skipped |= check
	}
	return skipped
}

func suggestMonitor(name string) string {
	return spelling.DidYouMean(name, slices.Sorted(maps.Keys(monitors)))
}
