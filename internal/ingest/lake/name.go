package lake

import (
	"cmp"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

// DraftPrefix starts the name of a file that an export has yet to finish.
const DraftPrefix = ".bgpscope-draft-"

// UnknownCollector is what an export files the rows of no collector under.
const UnknownCollector = "unknown"

// A Name is what the path of an export's file tells. A dump has a file, or part, for each day that it touches.
type Name struct {
	Dump    string // the same for all its parts, and for nothing else
	Part    int
	Damaged bool

	collector, kind, day, clock string
}

var fileName = regexp.MustCompile(`^((rib|updates)-(\d{6})-[0-9a-f]{8}-\d+-[0-9a-f]{8})-(\d+)(-damaged)?\.parquet$`)

// ParseName reports whether an export gave the file its name.
func ParseName(path string) (n Name, ok bool) {
	match := fileName.FindStringSubmatch(filepath.Base(path))
	if match == nil {
		return n, false
	}
	n = Name{Damaged: match[5] != "", collector: filepath.Dir(path), kind: match[2], clock: match[3]}
	if day, isDay := strings.CutPrefix(filepath.Base(n.collector), "date="); isDay {
		n.collector, n.day = filepath.Dir(n.collector), day
	}
	n.Dump = filepath.Join(n.collector, match[1]+match[5])
	n.Part, _ = strconv.Atoi(match[4])
	return n, true
}

// Compare orders dumps as the archives' names do: by collector, RIBs before updates, and then by time.
func (n Name) Compare(m Name) int {
	return cmp.Or(cmp.Compare(n.collector, m.collector), cmp.Compare(n.kind, m.kind), cmp.Compare(n.day, m.day), cmp.Compare(n.clock, m.clock))
}
