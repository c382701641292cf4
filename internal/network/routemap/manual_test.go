package routemap

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

func TestTheManualsPoliciesPassTheirTests(t *testing.T) {
	manual, err := os.ReadFile(filepath.Join(testenv.Root(), "docs", "reference", "policy.md"))
	if err != nil {
		t.Fatal(err)
	}
	_, policies, _ := strings.Cut(string(manual), "\npolicies:\n")
	policies, _, _ = strings.Cut(policies, "```")
	if set, err := compile(policies, ""); err != nil || !NewChain(set.policies["sanity"]).UsesRPKI() {
		t.Errorf("got %v, %v; want policies that use RPKI", set, err)
	}
}
