package yamlfile

import (
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

func TestLongListIsRefusedBeforeItIsParsed(t *testing.T) {
	for _, item := range []string{"1,", `"",`, "a: b,", "[],"} {
		content := []byte("asn: [" + strings.Repeat(item, maxYAMLWords/2) + "]")
		var err error
		if allocations := testing.AllocsPerRun(1, func() { _, err = ParseYAML(content, "f") }); allocations > 100 {
			t.Errorf("%s: %v allocations", item, allocations)
		}
		testenv.WantError(t, err, "f: holds more than 1,500,000 words")
	}
}

func TestPartKeepsItsLines(t *testing.T) {
	_, err := ParsePart([]byte("a: 1\nb:\na: 2\n"), "f", 100)
	testenv.WantError(t, err, `f:103: the key "a" is already on line 101`)
}
