package feed

import (
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/bgpscope/bgpscope/internal/ingest/lake"
)

var collectorFolder = regexp.MustCompile(`^(rrc\d\d|route-views(\d+|\d*(\.[a-z0-9]+)+))$`)

// CollectorIn returns the last of a path's folders that is named like a collector or is an export's partition, or "".
func CollectorIn(path string) string {
	folders := strings.Split(filepath.ToSlash(filepath.Dir(path)), "/")
	for _, folder := range slices.Backward(folders) {
		if name, isPartition := strings.CutPrefix(folder, "collector="); isPartition {
			if name == lake.UnknownCollector {
				return ""
			}
			return name
		}
		if folder = strings.ToLower(folder); collectorFolder.MatchString(folder) {
			return folder
		}
	}
	return ""
}

// collectorInPath gives the same answer from whichever folder the file is named.
func (f *File) collectorInPath() string {
	path, err := filepath.Abs(f.Name)
	if err != nil || f.isPipe || f.downloaded != nil {
		return ""
	}
	return CollectorIn(path)
}
