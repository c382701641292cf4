package watch

import (
	"cmp"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/text/yamlfile"
)

// pathRule fires on the paths that meet all of its conditions.
type pathRule struct {
	match, notMatch      pattern
	minLength, maxLength int // if either is set, only a length outside them fires
	description          string
}

type pathRuleYAML struct {
	Match       string `yaml:"match"`
	NotMatch    string `yaml:"notMatch"`
	MinLength   uint16 `yaml:"minLength"`
	MaxLength   uint16 `yaml:"maxLength"`
	Description string `yaml:"matchDescription"`
}

func (l *List) setPathRules(rule *Rule, nodes []*yamlfile.Node) error {
	for _, node := range nodes {
		y, err := decodeKnown[pathRuleYAML](l, node)
		if err != nil {
			return err
		}
		match, errMatch := l.pattern(y.Match)
		notMatch, errNotMatch := l.pattern(y.NotMatch)
		if err := cmp.Or(errMatch, errNotMatch); err != nil {
			return node.Errorf("%w; write a JavaScript regular expression", err)
		}
		if y == (pathRuleYAML{Description: y.Description}) || y.MaxLength > 0 && y.MinLength > y.MaxLength {
			l.warnf(node.Place, "this path rule fires on every path; give it a match, a notMatch, or lengths that some path can keep to")
		}
		if strings.Contains(y.Match+y.NotMatch, " ") {
			l.warnf(node.Place, "a space in an expression matches nothing; paths are written with commas")
		}
		description := cmp.Or(y.Description, node.String())
		rule.paths = append(rule.paths, pathRule{match, notMatch, int(y.MinLength), int(y.MaxLength), description})
	}
	return nil
}

// matchAny returns the description of the first rule that fires. A rule that
// cannot be decided fires too, since silence would hide that it does not work.
func matchAny(rules []pathRule, path bgp.Path) (description string, fired bool) {
	for _, rule := range rules {
		fired, err := rule.fires(path)
		if err != nil {
			return rule.description + " (its expression took too long on this path; simplify it)", true
		}
		if fired {
			return rule.description, true
		}
	}
	return "", false
}

func (p *pathRule) fires(path bgp.Path) (bool, error) {
	outside := path.Len() < p.minLength || p.maxLength > 0 && path.Len() > p.maxLength
	if !outside && p.minLength+p.maxLength > 0 {
		return false, nil
	}
	if p.match != nil {
		if matched, err := p.match.matches(path); !matched {
			return false, err
		}
	}
	if p.notMatch == nil {
		return true, nil
	}
	excused, err := p.notMatch.matches(path)
	return !excused, err
}

// matches tries a path with a set both as BGPalerter writes it, "1,2,3", and as it documents it, "1,[2,3]".
func (p pattern) matches(path bgp.Path) (bool, error) {
	matched, err := p(joinPath(path, "", ""))
	if matched || err != nil || !path.HasSet() {
		return matched, err
	}
	return p(joinPath(path, "[", "]"))
}

func joinPath(path bgp.Path, openSet, closeSet string) string {
	text := make([]byte, 0, 128)
	for segment := range path.Segments() {
		for i := range segment.Len() {
			if len(text) > 0 {
				text = append(text, ',')
			}
			if i == 0 && segment.Kind == bgp.Set {
				text = append(text, openSet...)
			}
			text = strconv.AppendUint(text, uint64(segment.At(i)), 10)
		}
		if segment.Kind == bgp.Set {
			text = append(text, closeSet...)
		}
	}
	return string(text)
}
