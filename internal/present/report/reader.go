package report

import (
	"context"
	"errors"

	"github.com/bgpscope/bgpscope/internal/db/database"
	"github.com/bgpscope/bgpscope/internal/network"
	"github.com/bgpscope/bgpscope/internal/present/narrative"
	"github.com/bgpscope/bgpscope/lpm"
	"github.com/bgpscope/bgpscope/store"
)

// Sources is what a report or a site shows. All but DB may be left out.
type Sources struct {
	DB string // the database's path
	narrative.Narrator
	Network *network.Network
	RIB     *lpm.RIB
}

// Reader gives the views of some sources. It is safe for concurrent use.
type Reader struct {
	Sources
	Store *store.Store
	db    *database.DB
}

// Open opens the database for reading.
func Open(ctx context.Context, sources Sources) (_ *Reader, err error) {
	r := &Reader{Sources: sources}
	if r.Store, err = store.Open(ctx, r.DB, store.ReadOnly); err != nil {
		return nil, err
	}
	if r.db, err = database.Open(ctx, r.DB, database.ReadOnly); err != nil {
		return nil, errors.Join(err, r.Store.Close())
	}
	return r, nil
}

// Close closes the database.
func (r *Reader) Close() error { return errors.Join(r.Store.Close(), r.db.Close()) }
