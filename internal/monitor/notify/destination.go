package notify

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/internal/db/outbox"
	"github.com/bgpscope/bgpscope/internal/refdata/watch"
	"github.com/bgpscope/bgpscope/internal/text/spelling"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// A channel speaks one service's protocol.
type channel interface {
	// render returns the bodies that carry a digest, each within the service's limits.
	render(d *digest) [][]byte
	// send makes one attempt. It marks an error that another would not change with [retry.Permanent] or [rejected].
	send(ctx context.Context, m message) error
}

// A message is one frozen body of a digest.
type message struct {
	outbox.Message
	tried time.Time // when this run first tried it
}

// A service is a kind of destination, which a job file chooses by its key.
type service struct {
	key      string
	decode   func(*yamlfile.Node, *Destination) (channel, error)
	prefixes int           // how many of an incident's it can show
	pause    time.Duration // between two messages
	reminds  bool          // it goes on alerting people until it is told of an end
}

var services = []service{
	{key: "webhook", decode: decodeWebhook, prefixes: 1000},
	{key: "slack", decode: decodeSlack, prefixes: 5, pause: time.Second},
	{key: "email", decode: decodeEmail, prefixes: 20},
	{key: "alertmanager", decode: decodeAlertmanager, prefixes: 20, reminds: true},
	{key: "syslog", decode: decodeSyslog, prefixes: 5},
	{key: "pagerduty", decode: decodePagerDuty, prefixes: 20, pause: pagerDutyPause, reminds: true},
	{key: "teams", decode: decodeTeams, prefixes: 5, pause: teamsPause},
	{key: "telegram", decode: decodeTelegram, prefixes: 5, pause: telegramPause},
	{key: "command", decode: decodeCommand, prefixes: 1000},
}

// audience is the keys that every destination has.
type audience struct {
	Name        string           `yaml:"name"`
	MinSeverity anomaly.Severity `yaml:"min-severity"`
	Groups      []string         `yaml:"groups"`
	Only        scope            `yaml:"only"`
}

// A scope is which incidents a destination is for. The zero scope is all of them.
type scope string

const onlyWatched scope = "watched"

func (s *scope) UnmarshalText(text []byte) (err error) {
	*s, err = spelling.Choose(string(text), onlyWatched)
	return err
}

// A Destination is one entry of a job file's notify list.
type Destination struct {
	audience audience
	place    textfile.Place
	service  service
	channel  channel
	secrets  secrets
	timeout  time.Duration // of an attempt, where that is not the usual one
	id       string        // its name in the database
}

// UnmarshalNode implements [yamlfile.NodeUnmarshaler].
func (d *Destination) UnmarshalNode(n *yamlfile.Node) error {
	service, address, err := findService(n)
	if err != nil {
		return err
	}
	*d = Destination{audience: audience{MinSeverity: anomaly.Medium}, place: n.Place, service: service}
	if d.channel, err = service.decode(n, d); err != nil {
		return err
	}
	// The address counts as written, so that a secret can be replaced without anybody being told again.
	sum := sha256.Sum256([]byte(address))
	d.id = service.key + "-" + cmp.Or(d.audience.Name, fmt.Sprintf("%x", sum[:4]))
	return nil
}

// findService returns the one service that n names, and its address as written.
func findService(n *yamlfile.Node) (found service, address string, err error) {
	var keys []string
	for _, s := range services {
		keys = append(keys, s.key)
	}
	hint := ""
	for _, entry := range n.Entries {
		i := slices.Index(keys, strings.ToLower(entry.Name))
		if i < 0 {
			hint = cmp.Or(hint, spelling.DidYouMean(entry.Name, keys))
			continue
		}
		if found.key != "" {
			return found, "", entry.Place.Errorf("one destination has both %s and %s; start each with a dash of its own", found.key, keys[i])
		}
		found, address = services[i], entry.Value.Text
		for _, item := range entry.Value.Items {
			address += item.Text + ","
		}
	}
	if found.key == "" {
		return found, "", n.Errorf("the destination does not say where to send; give it one of the keys %s%s", strings.Join(keys, ", "), hint)
	}
	return found, strings.TrimSuffix(address, ","), nil
}

// String names the destination without its address: "slack at bgpscope.yaml:12".
func (d Destination) String() string {
	if d.audience.Name != "" {
		return fmt.Sprintf("%s %q", d.service.key, d.audience.Name)
	}
	return fmt.Sprintf("%s at %v", d.service.key, d.place)
}

// Takes says which incidents the destination is told of: "high, of the groups noc, peering".
func (d Destination) Takes() string {
	text := d.audience.MinSeverity.String() + " or more"
	if d.audience.Only == onlyWatched {
		text += ", only watched"
	}
	if len(d.audience.Groups) > 0 {
		text += ", of the groups " + strings.Join(d.audience.Groups, ", ")
	}
	return text
}

func (d Destination) takes(e outbox.Entry) bool {
	return e.Severity >= d.audience.MinSeverity && d.serves(e.Groups) && (e.Watched || d.audience.Only != onlyWatched)
}

func (d Destination) serves(groups []string) bool {
	return len(d.audience.Groups) == 0 || slices.ContainsFunc(groups, func(g string) bool { return slices.Contains(d.audience.Groups, g) })
}

// Destinations is a job file's notify list.
type Destinations []Destination

// UnmarshalNode implements [yamlfile.NodeUnmarshaler].
func (list *Destinations) UnmarshalNode(n *yamlfile.Node) error {
	if err := n.Decode((*[]Destination)(list)); err != nil {
		return err
	}
	lines := map[string]int{}
	for _, d := range *list {
		if line, repeated := lines[d.id]; repeated {
			return d.place.Errorf("the destination cannot be told from the one on line %d; remove one, or give each its own name", line)
		}
		lines[d.id] = d.place.Line
	}
	return nil
}

func (list Destinations) serve(groups []string) bool {
	return slices.ContainsFunc(list, func(d Destination) bool { return d.serves(groups) })
}

// Warnings says where the destinations and a watchlist, which may be nil, miss each other.
func (list Destinations) Warnings(watched *watch.List) (warnings []string) {
	var groups []string
	unserved := map[string]bool{}
	for rule := range watched.Rules() {
		groups = append(groups, rule.Groups...)
		if names := strings.Join(rule.Groups, ", "); len(list) > 0 && !rule.Ignore && !list.serve(rule.Groups) && !unserved[names] {
			unserved[names] = true
			warnings = append(warnings, fmt.Sprintf("%s: no destination takes the group %s; add it to the groups of one", rule.Place(), names))
		}
	}
	slices.Sort(groups)
	groups = slices.Compact(groups)
	for _, d := range list {
		if d.audience.Only == onlyWatched && watched == nil {
			warnings = append(warnings, fmt.Sprintf("%v: the destination takes only watched incidents, and nothing is watched; name a watchlist under watch", d.place))
		}
		for _, group := range d.audience.Groups {
			if !slices.Contains(groups, group) {
				warnings = append(warnings, fmt.Sprintf("%v: no watchlist rule is in the group %q%s", d.place, group, spelling.DidYouMean(group, groups)))
			}
		}
	}
	return warnings
}
