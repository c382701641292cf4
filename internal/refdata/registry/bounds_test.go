package registry

import (
	"fmt"
	"strings"
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

func TestPrefixOriginsPastTheLimits(t *testing.T) {
	var oneLine, manyLines strings.Builder
	for asn := range maxOrigins + 1 {
		fmt.Fprintf(&oneLine, "_%d", asn+1)
		fmt.Fprintf(&manyLines, "192.0.2.0 24 %d\n", asn+1)
	}
	for text, want := range map[string]string{
		"192.0.2.0 24 1" + oneLine.String(): ":1: the prefix has more than 1,000 origins",
		manyLines.String():                  ": 192.0.2.0/24: the prefix has more than 1,000 origins",
		strings.Repeat("\n", 3_000_001):     ": holds more than 3,000,000 lines",
	} {
		path := testenv.File(t, "pfx2as", text)
		_, err := LoadPrefixOrigins(path)
		testenv.WantError(t, err, path+want)
	}
}

func TestAPeeringDBDumpPastTheLimit(t *testing.T) {
	path := testenv.File(t, "dump", `{"poc": {"data": [{}`+strings.Repeat(",{}", maxRecords)+`]}}`)
	_, err := LoadContacts(path)
	testenv.WantError(t, err, path+": a list has more than 500,000 records")
}
