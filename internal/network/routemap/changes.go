package routemap

import (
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

// compile replaces communities, then removes, then adds.
func (c *changes) compile() (list []Change) {
	if c.LocalPref != nil {
		list = append(list, SetNumber(LocalPref, *c.LocalPref))
	}
	if c.MED != nil {
		list = append(list, c.MED.asMED())
	}
	if c.Communities.given {
		list = append(list, SetCommunities(Standard|Large, c.Communities))
	}
	if c.Remove != nil {
		list = append(list, DeleteCommunities(strings.Join(wordsOf(c.Remove), " "), AllKinds, HasCommunity(c.Remove...)))
	}
	if c.Add.given {
		list = append(list, AddCommunities(c.Add))
	}
	if c.Prepend.Place.Line > 0 {
		list = append(list, c.prepending())
	}
	return list
}

// prepending is described in the words of the file.
func (c *changes) prepending() Change {
	change := Prepend(slices.Repeat([]bgp.ASN{c.PrependAS.Value}, int(c.Prepend.Value))...)
	change.text = fmt.Sprint("prepend ", c.Prepend.Value)
	if c.PrependAS.Value != 0 {
		change.text += fmt.Sprint(", prepend-as ", c.PrependAS.Value)
	}
	return change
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

func (v numberOrNone) asMED() Change {
	if n, ok := v.Get(); ok {
		return SetNumber(MED, n)
	}
	return RemoveMED()
}
