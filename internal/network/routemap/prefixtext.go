package routemap

import (
	"regexp"
	"strings"

	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// listFrame is the lines that bgpq4 writes around a list for IOS, IOS XR, EOS, Junos or BIRD,
// and the filter that stands for an empty one on Junos.
var listFrame = regexp.MustCompile(`^(?:!.*|(?:no )?(?:ip prefix-list|ipv6 prefix-list|prefix-set) \S+|end-set|exit` +
	`|(?:replace: ?)?(?:(?:policy-options|from|(?:prefix-list|route-filter-list|policy-statement|term) \S+) \{)?|\}` +
	`|(?:define )?\S+ = \[(?: ?\];)?|\];|(?:route-filter )?(?:0\.0\.0\.0|::)/0 orlonger reject;)$`)

// spellings turn each vendor's line into "PREFIX [ge N] [le N]", which may follow "deny".
var spellings = []struct {
	vendor *regexp.Regexp
	plain  string
}{
	{regexp.MustCompile(`^(?:ip(?:v6)? prefix-list \S+ )?(?:seq \d+ )?(?:permit |(deny ))(.*)$`), "$1$2"},
	{regexp.MustCompile(`^(?:route-filter )?(\S+) exact$`), "$1"},
	{regexp.MustCompile(`^(?:route-filter )?(\S+/(\d+)) orlonger$`), "$1 ge $2"},
	{regexp.MustCompile(`^(?:route-filter )?(\S+) upto /(\d+)$`), "$1 le $2"},
	{regexp.MustCompile(`^(?:route-filter )?(\S+) prefix-length-range /(\d+)-/(\d+)$`), "$1 ge $2 le $3"},
	{regexp.MustCompile(`^(\S+)\{(\d+), ?(\d+)\}$`), "$1 ge $2 le $3"},
}

// parsePrefixLines reads a prefix with its bounds from each line, bare or as bgpq4 writes it for a router.
func parsePrefixLines(content, name string) (rules []PrefixRule, err error) {
	place, open := textfile.Place{File: name}, 0
	for line := range strings.Lines(content) {
		place.Line++
		line, _, _ = strings.Cut(line, "#")
		line = strings.Join(strings.Fields(line), " ")
		var rule PrefixRule
		if rule.UnmarshalText([]byte(line)) != nil {
			if listFrame.MatchString(line) {
				open += strings.Count(line, "{") + strings.Count(line, "[") - strings.Count(line, "}") - strings.Count(line, "]")
				continue
			}
			if rule, err = parseVendorLine(strings.TrimRight(line, ",;")); err != nil {
				return nil, place.Wrap(err)
			}
		}
		rules = append(rules, rule)
	}
	if open > 0 {
		return nil, place.Errorf("the list ends early; make it again with bgpq4")
	}
	return rules, nil
}

func parseVendorLine(line string) (rule PrefixRule, err error) {
	for _, s := range spellings {
		if s.vendor.MatchString(line) {
			line = s.vendor.ReplaceAllString(line, s.plain)
			break
		}
	}
	line, deny := strings.CutPrefix(line, "deny ")
	err = rule.UnmarshalText([]byte(line))
	rule.Deny = deny
	return rule, err
}
