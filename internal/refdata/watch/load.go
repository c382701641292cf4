package watch

import (
	"fmt"
	"net/netip"
	"regexp"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

var format = textfile.Format{Name: "watchlist", MaxBytes: 16 << 20}

const defaultGroup = "default"

// Load reads watchlists, each of which may be YAML, a plain list or CSV. Without paths it returns nil.
func Load(paths ...string) (*List, error) {
	if len(paths) == 0 {
		return nil, nil
	}
	l := newList()
	for _, path := range paths {
		content, err := textfile.ReadText(path, format)
		if err != nil {
			return nil, err
		}
		if err := l.read(content, path); err != nil {
			return nil, err
		}
	}
	l.review()
	return l, nil
}

func newList() *List { return &List{networks: map[bgp.ASN]*Rule{}} }

// yamlKey finds a line that no table has: a prefix, "asn" or "options" as a key.
var yamlKey = regexp.MustCompile(`(?m)^[ \t{]*["']?(options|asn|[[:xdigit:]:.]+/\d+)["']?[ \t]*:(\s|\{|$)`)

func (l *List) read(content []byte, name string) error {
	read, before := l.readTable, l.size
	if yamlKey.Match(content) {
		read = l.readYAML
	}
	if err := read(content, name); err != nil {
		return err
	}
	if l.size == before {
		return fmt.Errorf("%s: it has no rules; write lines such as 192.0.2.0/24 AS64500, or run bgpscope watch init", name)
	}
	return nil
}

func newRule(place textfile.Place, prefix netip.Prefix, groups ...string) *Rule {
	if len(groups) == 0 {
		groups = []string{defaultGroup}
	}
	return &Rule{Prefix: prefix, Groups: groups, File: place.File, Line: place.Line}
}

// add stores the alternatives that one place gives for a prefix.
func (l *List) add(rules ...*Rule) {
	prefix := rules[0].Prefix
	earlier, _ := l.prefixes.Get(prefix)
	if earlier != nil {
		l.warnf(rules[0].place(), "%v also has a rule at %s; a route passes if either accepts it", prefix, earlier[0].Place())
	}
	l.prefixes.Insert(prefix, append(earlier, rules...))
	l.size += len(rules)
}

// parsePrefix warns where it clears host bits, since the address or the length is mistyped.
func (l *List) parsePrefix(place textfile.Place, text string) (netip.Prefix, error) {
	prefix, err := bgp.ParsePrefix(text)
	if err != nil {
		return prefix, place.Wrap(err)
	}
	if !strings.Contains(text, "/") {
		return prefix, place.Errorf("%s has no length; write a prefix such as 192.0.2.0/24", textfile.Quote(text))
	}
	if typed, err := netip.ParsePrefix(text); err == nil && typed != prefix {
		l.warnf(place, "%s has host bits set, and is read as %v", text, prefix)
	}
	return prefix, nil
}
