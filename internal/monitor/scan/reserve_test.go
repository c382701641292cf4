package scan

import (
	"errors"
	"os"
	"testing"

	"github.com/bgpscope/bgpscope/store"
)

func TestTheFirstOfTwoScansKeepsTheDatabase(t *testing.T) {
	db := newTestDB(t)
	db.scanText("rrc00", ribLine(0))
	link := db.path + ".link"
	release, err := Reserve(db.path)
	if err := errors.Join(err, os.Symlink(db.path, link)); err != nil {
		t.Fatal(err)
	}
	if _, err := Reserve(link); !errors.Is(err, store.ErrBusy) {
		t.Errorf("while the first finds its files, the second gets %v", err)
	}
	first, err := Open(t.Context(), db.path, Options{Release: release})
	if err != nil {
		t.Fatal(err)
	}
	defer first.Close()
	release()
	if _, err := Open(t.Context(), link, Options{}); !errors.Is(err, store.ErrBusy) {
		t.Errorf("while the first scans, the second gets %v", err)
	}
}
