package watch

import (
	"fmt"
	"math"
	"net/netip"
	"strings"
	"testing"
	"time"
)

func TestEmptyListSaysHowToMakeOne(t *testing.T) {
	for _, text := range []string{"", "{}\n", "---\n# none\n{ }", "[]", "null\n", "options: {}\n", "prefix,asn\n"} {
		_, err := load(t, text)
		if !strings.Contains(fmt.Sprint(err), "watch init") {
			t.Error(err)
		}
	}
}

func TestRepeatedPrefix(t *testing.T) {
	if rules := mustLoad(t, strings.Repeat("10.0.0.0/8 1 2\n", 3*maxPerPrefix)).rulesFor(netip.MustParsePrefix("10.0.0.0/8")); len(rules) != 1 || len(rules[0].ASNs) != 2 {
		t.Errorf("got %v", rules)
	}
	var text strings.Builder
	for asn := range 2 * maxPerPrefix {
		fmt.Fprintln(&text, "10.0.0.0/8", asn+1)
	}
	_, err := load(t, text.String())
	if !strings.Contains(fmt.Sprint(err), ":1001: 10.0.0.0/8 has more than 1000") {
		t.Error(err)
	}
}

func TestGroupedDigitsAreNotTwoOrigins(t *testing.T) {
	for _, text := range []string{"prefix;asn\n10.0.0.0/8;36\u00a0561", "10.0.0.0/8 AS36\u202f561", "10.0.0.0/8\u00a036\u00a0561"} {
		_, err := load(t, text)
		if !strings.Contains(fmt.Sprint(err), "36561, or use plain spaces") {
			t.Error(err)
		}
	}
	if v := judge(mustLoad(t, "10.0.0.0/8\u00a0174\u00a0AS701"), "10.0.0.0/8 9 701"); fmt.Sprint(v.Rightful) != "[AS174 AS701]" {
		t.Error(v.Rightful)
	}
}

func TestSlowExpressionIsGivenUpOnLongPathsOnly(t *testing.T) {
	tries := 0
	b := backtracker{wasted: slowAllowance, shortestSlow: math.MaxInt, try: func(text string) (bool, error) {
		if tries++; len(text) > 3 {
			time.Sleep(slowMatch)
		}
		return true, nil
	}}
	for range 100 {
		_, _ = b.match("1,2,3")
	}
	if _, err := b.match("1,2,3,4"); err == nil || tries != 2 {
		t.Errorf("tried %d times: %v", tries, err)
	}
	if matched, err := b.match("1,2"); !matched || err != nil {
		t.Error(matched, err)
	}
}
