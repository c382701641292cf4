package igp

import (
	"fmt"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

func TestVectorRefusesWhatCannotFit(t *testing.T) {
	var links []string
	for r := range 4000 {
		for step := 1; step <= 3; step++ {
			links = append(links, fmt.Sprintf("r%d r%d 1", r, (r+step)%4000))
		}
	}
	_, err := new(Vector).Converge(t.Context(), sketch(strings.Join(links, ",")))
	testenv.WantError(t, err, "with 4,000 routers and 12,000 links, distance vector needs 112,000,000 table entries")
}

func TestUnknownLinkColumnWarns(t *testing.T) {
	_, warnings, err := ReadLinks(testenv.File(t, "links", "from,to,cost,area\na,b,1,7\n"))
	if err != nil || len(warnings) != 1 || !strings.Contains(warnings[0], `"area" is not understood`) {
		t.Error(warnings, err)
	}
}
