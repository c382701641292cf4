package expect

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/network/routemap"
	"github.com/bgpscope/bgpscope/internal/text/spelling"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

var format = textfile.Format{Name: "file of expectations", MaxBytes: 8 << 20}

// Load returns the expectations that come with a network, and those of the file at path, unless that is "".
func Load(n *network.Network, path string) (List, error) {
	var entries []entry
	if n.Expect != nil {
		if err := n.Expect.Decode(&entries); err != nil {
			return nil, err
		}
	}
	for _, path := range slices.Compact([]string{n.ExpectFile, path}) {
		more, err := readFile(path)
		if err != nil {
			return nil, err
		}
		entries = append(entries, more...)
	}
	list := make(List, len(entries))
	for i := range entries {
		rule, err := entries[i].compile(n)
		if err != nil {
			return nil, err
		}
		list[i] = expectation{rule, entries[i].Place, entries[i].UnderFailure}
	}
	return list, nil
}

func readFile(path string) ([]entry, error) {
	if path == "" {
		return nil, nil
	}
	var file struct {
		Expect []entry `yaml:"expect,required"`
	}
	err := yamlfile.ReadYAML(path, format, &file)
	return file.Expect, err
}

type name = yamlfile.At[string]

// An entry is an expectation as it is written.
type entry struct {
	Place textfile.Place

	// One of these says what is expected.
	ExitVia  []name                 `yaml:"exit-via"`
	Sent     *[]routemap.PrefixRule `yaml:"sent"`
	SentOnly *[]routemap.PrefixRule `yaml:"sent-only"`
	Accepted never                  `yaml:"accepted"`

	Prefix       []routemap.PrefixRule `yaml:"prefix"`
	Neighbor     []name                `yaml:"neighbor"`
	Router       []name                `yaml:"router"`
	Path         *bgp.Path             `yaml:"path"`
	Community    routemap.Communities  `yaml:"community"`
	UnderFailure bool                  `yaml:"under-failure"`
}

type never bool

func (n *never) UnmarshalText(text []byte) error {
	_, err := spelling.Choose(string(text), "never")
	*n = err == nil
	return err
}

// givenKeys returns the keys that have a value, those that say what is expected first.
func (e *entry) givenKeys() (keys []string) {
	add := func(key string, given bool) {
		if given {
			keys = append(keys, key)
		}
	}
	add("exit-via", len(e.ExitVia) > 0)
	add("sent", e.Sent != nil)
	add("sent-only", e.SentOnly != nil)
	add("accepted", bool(e.Accepted))
	add("prefix", len(e.Prefix) > 0)
	add("neighbor", len(e.Neighbor) > 0)
	add("router", len(e.Router) > 0)
	add("path", e.Path != nil)
	add("community", len(e.Community.Words()) > 0)
	return keys
}

// forms are the kinds of expectation, by their key.
var forms = map[string]struct {
	needs   string
	takes   []string
	compile func(*entry, *network.Network) (rule, error)
}{
	"exit-via":  {"prefix", []string{"prefix", "router"}, newExitRule},
	"sent":      {"neighbor", []string{"neighbor"}, newSentRule},
	"sent-only": {"neighbor", []string{"neighbor"}, newSentRule},
	"accepted":  {"accepted", []string{"prefix", "neighbor", "path", "community"}, newNeverRule},
}

func (e *entry) compile(n *network.Network) (rule, error) {
	keys := e.givenKeys()
	form, known := forms[cmp.Or(keys...)]
	if !known {
		return nil, e.Place.Errorf(`nothing is expected here; add exit-via, sent, sent-only or "accepted: never"`)
	}
	for _, key := range keys[1:] {
		if !slices.Contains(form.takes, key) {
			return nil, e.Place.Errorf("%s does not go with %s; remove it, or make it an expectation of its own", key, keys[0])
		}
	}
	if !slices.Contains(keys, form.needs) {
		return nil, e.Place.Errorf("%s needs the key %s; add it", keys[0], form.needs)
	}
	return form.compile(e, n)
}

// findAll returns the indexes of the neighbours or routers that the names stand for.
func findAll(names []name, find func(string) ([]int, error)) (all []int, _ error) {
	for _, name := range names {
		found, err := find(name.Value)
		if err != nil {
			return nil, name.Place.Wrap(err)
		}
		all = append(all, found...)
	}
	slices.Sort(all)
	return slices.Compact(all), nil
}

// sessionNames resolves names, ASNs and addresses to the names of sessions, which a failure leaves as they are.
func sessionNames(n *network.Network, names []name) (sessions []string, _ error) {
	found, err := findAll(names, n.FindNeighbors)
	for _, i := range found {
		sessions = append(sessions, n.Neighbors[i].Name)
	}
	return sessions, err
}

// describeRule returns a rule as it is written.
func describeRule(r routemap.PrefixRule) string {
	text := r.Prefix.String()
	if r.Shortest > r.Prefix.Bits() {
		text += fmt.Sprint(" ge ", r.Shortest)
	}
	if r.Longest > r.Prefix.Bits() {
		text += fmt.Sprint(" le ", r.Longest)
	}
	return text
}
