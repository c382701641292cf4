package scan

import (
	"fmt"
	"os"

	"github.com/bgpscope/bgpscope/internal/db/database"
	"github.com/bgpscope/bgpscope/store"
)

// Reserve keeps other scans off the database at path, if there is one, while the caller finds its files.
// So of two scans the later one leaves, and at once. release is for [Options.Release], and may be called twice.
func Reserve(path string) (release func(), err error) {
	lock := database.ScanLock(path)
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
		if locked, err := lock.TryLock(); err == nil && !locked { // Open explains any other trouble
			return nil, fmt.Errorf("%s: %w", path, store.ErrBusy)
		}
	}
	return func() { lock.Close() }, nil
}
