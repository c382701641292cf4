package routemap

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/textfile"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// maxPrepend is above what any router allows, and below an ASN written by mistake.
const maxPrepend = 32

// changes is the "set" of a term.
type changes struct {
	LocalPref   *uint32              `yaml:"local-pref"`
	MED         *numberOrNone        `yaml:"med"`
	Communities Communities          `yaml:"communities"`
	Remove      communityPatterns    `yaml:"remove-communities"`
	Add         Communities          `yaml:"add-communities"`
	Prepend     yamlfile.At[uint32]  `yaml:"prepend"`
	PrependAS   yamlfile.At[bgp.ASN] `yaml:"prepend-as"`
}

func (c *changes) check() error {
	switch {
	case c.Prepend.Value > maxPrepend:
		return c.Prepend.Place.Errorf("prepend is a count, at most %d; to name the AS, write prepend: 1, prepend-as: %d", maxPrepend, c.Prepend.Value)
	case c.PrependAS.Value != 0 && c.Prepend.Value == 0:
		return c.PrependAS.Place.Errorf("prepend-as lacks a count; add prepend: 1")
	}
	return nil
}

// apply replaces communities, then removes, then adds.
func (c *changes) apply(attrs *bgp.Attrs, sender bgp.ASN) {
	if c.LocalPref != nil {
		attrs.LocalPref = bgp.Some(*c.LocalPref)
	}
	if c.MED != nil {
		attrs.MED = c.MED.Optional
	}
	if c.Communities.given {
		attrs.Communities, attrs.LargeCommunities = c.Communities.standard, c.Communities.large
	}
	attrs.Communities = with(without(attrs.Communities, c.Remove.matchStandard), c.Add.standard...)
	attrs.LargeCommunities = with(without(attrs.LargeCommunities, c.Remove.matchLarge), c.Add.large...)
	if c.Prepend.Value > 0 {
		sender = cmp.Or(c.PrependAS.Value, sender)
		attrs.Path = attrs.Path.Prepend(bgp.Sequence, slices.Repeat([]bgp.ASN{sender}, int(c.Prepend.Value))...)
	}
}

func (c *changes) String() string {
	var parts []string
	note := func(given bool, key string, value any) {
		if given {
			parts = append(parts, fmt.Sprint(key, " ", value))
		}
	}
	if c.LocalPref != nil {
		note(true, "local-pref", *c.LocalPref)
	}
	note(c.MED != nil, "med", c.MED)
	note(c.Communities.given, "communities", c.Communities)
	note(c.Remove != nil, "remove", strings.Join(wordsOf(c.Remove), " "))
	note(c.Add.given, "add", c.Add)
	note(c.Prepend.Place.Line > 0, "prepend", c.Prepend.Value)
	note(c.PrependAS.Value != 0, "prepend-as", c.PrependAS.Value)
	return strings.Join(parts, ", ")
}

// numberOrNone is an attribute that may be absent.
type numberOrNone struct{ bgp.Optional[uint32] }

func (v *numberOrNone) UnmarshalText(text []byte) error {
	if strings.EqualFold(string(text), "none") {
		return nil
	}
	n, err := strconv.ParseUint(string(text), 10, 32)
	if err != nil {
		return fmt.Errorf("%s is neither a whole number from 0 to 4294967295 nor \"none\"", textfile.Quote(string(text)))
	}
	v.Optional = bgp.Some(uint32(n))
	return nil
}

func (v numberOrNone) String() string {
	if n, ok := v.Get(); ok {
		return strconv.FormatUint(uint64(n), 10)
	}
	return "none"
}
