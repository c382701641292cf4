package export

import (
	"fmt"
	"regexp"

	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// A Collector is the name under which rows are filed. It is safe as the name of
// a folder, and needs no escaping in a Hive partition. The zero Collector is "unknown".
type Collector struct{ name string }

var collectorName = regexp.MustCompile(`^[A-Za-z0-9]([A-Za-z0-9._-]{0,62}[A-Za-z0-9])?$`)

// ParseCollector checks a name.
func ParseCollector(name string) (Collector, error) {
	if !collectorName.MatchString(name) {
		return Collector{}, fmt.Errorf("%s is no collector's name; write up to 64 letters and digits, with . - or _ between them, as in route-views.linx", textfile.Quote(name))
	}
	return Collector{name}, nil
}

func (c Collector) String() string {
	if c.name == "" {
		return "unknown"
	}
	return c.name
}
