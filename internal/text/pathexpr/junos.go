package pathexpr

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/bgpscope/bgpscope/bgp"
)

// CompileJunos reads an expression as Junos does: it must match the whole path,
// and its atoms are whole ASNs. So "." is any AS, and "64512-65534" is a range.
func CompileJunos(source string) (*Expr, error) {
	pattern, err := translateJunos(source)
	if err == nil {
		if re, err := regexp.Compile("^(?:" + pattern + ")$"); err == nil {
			return &Expr{source: source, regexp: re, byASN: true}, nil
		}
		err = errors.New("its brackets or repetitions are wrong")
	}
	return nil, fmt.Errorf(`%q is not a Junos AS path expression: %w; write one such as ".* 64500 .*"`, source, err)
}

const junosRange = `\d+(?:\.\d+)?(?:\s*-\s*\d+(?:\.\d+)?)?`

var (
	junosToken  = regexp.MustCompile(`\[[^\]]*\]|\{\d+,?\d*\}|` + junosRange + `|\S`)
	junosMember = regexp.MustCompile(junosRange + `|[^\s,]`)
)

// translateJunos returns a pattern for the text that appendASNs writes.
func translateJunos(source string) (string, error) {
	var pattern strings.Builder
	for _, token := range junosToken.FindAllString(source, -1) {
		switch {
		case token == "^" || token == "$":
		case token == ".":
			pattern.WriteString(`(?: \d+)`)
		case token == "(":
			pattern.WriteString("(?:")
		case strings.ContainsAny(token[:1], ")|*+?") || token[0] == '{' && len(token) > 1:
			pattern.WriteString(token)
		default:
			ranges, err := parseRanges(token)
			if err != nil {
				return "", err
			}
			pattern.WriteString(rangesPattern(ranges))
		}
	}
	return pattern.String(), nil
}

type asnRange struct{ low, high uint64 }

// parseRanges reads "64500", "1-100", "[1-100 200]" or "[^64500]".
func parseRanges(token string) (ranges []asnRange, err error) {
	if len(token) > 1 && token[0] == '[' {
		token = token[1 : len(token)-1]
	}
	token, negated := strings.CutPrefix(token, "^")
	for _, member := range junosMember.FindAllString(token, -1) {
		first, last, _ := strings.Cut(member, "-")
		low, errLow := bgp.ParseASN(strings.TrimSpace(first))
		high, errHigh := bgp.ParseASN(strings.TrimSpace(cmp.Or(last, first)))
		if errLow != nil || errHigh != nil || low > high {
			return nil, fmt.Errorf("%q is neither an AS nor a range", member)
		}
		ranges = append(ranges, asnRange{uint64(low), uint64(high)})
	}
	if negated {
		return complement(ranges), nil
	}
	return ranges, nil
}

func complement(ranges []asnRange) (gaps []asnRange) {
	slices.SortFunc(ranges, func(a, b asnRange) int { return cmp.Compare(a.low, b.low) })
	next := uint64(0)
	for _, r := range append(ranges, asnRange{low: math.MaxUint32 + 1}) {
		if r.low > next {
			gaps = append(gaps, asnRange{next, r.low - 1})
		}
		next = max(next, r.high+1)
	}
	return gaps
}

// rangesPattern cuts each range into blocks that share their leading digits: 64512-64599 is 6451[2-9] and 645[2-9]\d.
func rangesPattern(ranges []asnRange) string {
	var blocks []string
	for _, r := range ranges {
		for n := r.low; n <= r.high; {
			size, free := uint64(1), 0
			for n > 0 && n%(size*10) == 0 && n+size*10-1 <= r.high {
				size, free = size*10, free+1
			}
			digits, first := strconv.FormatUint(n/size, 10), n/size%10
			count := min(10-first, (r.high-n+1)/size)
			blocks = append(blocks, fmt.Sprintf(`%s[%d-%d]\d{%d}`, digits[:len(digits)-1], first, first+count-1, free))
			n += count * size
		}
	}
	return "(?: (?:" + cmp.Or(strings.Join(blocks, "|"), "none") + "))"
}

// appendASNs writes each AS of the path after a space.
func appendASNs(text []byte, p bgp.Path) []byte {
	for segment := range p.Segments() {
		for i := range segment.Len() {
			text = strconv.AppendUint(append(text, ' '), uint64(segment.At(i)), 10)
		}
	}
	return text
}
