package report

import (
	"context"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/bgpscope/bgpscope/internal/db/scandb"
	"github.com/bgpscope/bgpscope/internal/ingest/feed"
	"github.com/bgpscope/bgpscope/internal/ingest/snapshot"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/present/narrative"
	"github.com/bgpscope/bgpscope/lpm"
	"github.com/bgpscope/bgpscope/store"
)

// Sources is what a report or a site shows. Any may be left out, but a report needs DB.
type Sources struct {
	DB     string // the database's path
	WebURL string // where the database is served, for a report to link to
	narrative.Narrator
	Network *network.Network
	Routes  snapshot.Source // that RIB was read from
	RIB     *lpm.RIB
}

// RoutesTime returns the time of the loaded routes, or zero.
func (s *Sources) RoutesTime() time.Time {
	if files := s.Routes.Files; s.Routes.At.IsZero() && len(files) > 0 {
		return files[len(files)-1].Start
	}
	return s.Routes.At
}

// CanReadAgain reports whether the routes came from files, and not from a pipe, which has no size and is used up.
func (s *Sources) CanReadAgain() bool {
	return len(s.Routes.Files) > 0 && !slices.ContainsFunc(s.Routes.Files, func(f *feed.File) bool { return f.Size == 0 && !f.Start.IsZero() })
}

// RPKIWarnings says what may be wrong with verdicts on the routes of a time.
func (s *Sources) RPKIWarnings(routes time.Time) []string {
	warnings := slices.Concat(s.RPKI.AgeWarnings(routes), s.RPKI.Warnings(nil))
	for i := range warnings {
		for _, source := range s.RPKI.Sources() { // a reader has no use for the server's folders
			warnings[i] = strings.Replace(warnings[i], source.Name, filepath.Base(source.Name), 1)
		}
	}
	return warnings
}

// CanAskWhatIf reports whether there are a network and routes, which routers' configurations bring with them.
func (s *Sources) CanAskWhatIf() bool {
	return s.Network != nil && (s.RIB != nil || s.Network.Configured())
}

// Reader gives the views of some sources. It is safe for concurrent use.
type Reader struct {
	Sources
	Store *store.Store // nil without a database
}

// Open opens the database, if there is one, for reading.
func Open(ctx context.Context, sources Sources) (_ *Reader, err error) {
	r := &Reader{Sources: sources}
	if r.DB != "" {
		r.Store, err = store.Open(ctx, r.DB, store.ReadOnly)
	}
	return r, err
}

func (r *Reader) tables() *scandb.Store { return (*scandb.Store)(r.Store) }

func (r *Reader) alerts(ctx context.Context, q scandb.Query) ([]scandb.Alert, error) {
	if r.Store == nil {
		return nil, nil
	}
	return r.tables().Alerts(ctx, q)
}

// Close closes the database.
func (r *Reader) Close() error {
	if r.Store == nil {
		return nil
	}
	return r.Store.Close()
}
