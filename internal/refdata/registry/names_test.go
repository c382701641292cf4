package registry

import (
	"testing"

	"github.com/bgpscope/bgpscope/internal/base/testenv"
)

func TestNamesAsATable(t *testing.T) {
	for _, text := range []string{
		"501 Example, Inc, NL\n",
		"asn,name,class,cc\nAS501,\"Example, Inc\",Eyeball,NL\n",
		"Name;Country;AS number\nExample, Inc;NL;501\n",
		"501,\"Example, Inc\",NL\n",
		"asn\tname\n501\tExample, Inc, NL\n",
	} {
		names, err := LoadNames(testenv.File(t, "names", text))
		if name, country := names.Of(501); name != "Example, Inc" || country != "NL" {
			t.Errorf("%q: got %q, %q, %v", text, name, country, err)
		}
	}
}
