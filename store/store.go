// Package store keeps what a detector finds in one SQLite file: the history of
// each prefix's origins, the incidents, which files have been scanned, and the
// detector's own memory.
//
// A file written by one release opens in every later one.
package store

import (
	"context"
	"crypto/sha256"
	"net/netip"
	"slices"
	"time"

	"github.com/bgpscope/bgpscope/anomaly"
	"github.com/bgpscope/bgpscope/bgp"
	"github.com/bgpscope/bgpscope/internal/db/database"
	"github.com/bgpscope/bgpscope/internal/db/scandb"
)

// Store is an open database. It is safe for concurrent use, also by several
// processes, of which one at a time may scan; see [Store.Resume].
type Store scandb.Store

func (s *Store) tables() *scandb.Store { return (*scandb.Store)(s) }

// Mode is what a [Store] may do to its file.
type Mode int

// The modes.
const (
	ReadOnly  = Mode(database.ReadOnly)
	ReadWrite = Mode(database.ReadWrite)
	Create    = Mode(database.Create) // ReadWrite, and make the file if it is missing
)

// File is the record of a scanned file.
type File struct {
	Digest      [sha256.Size]byte // of its bytes as stored
	Name        string
	Damaged     bool // routes were lost from it
	Learned     bool // it was read as a baseline
	First, Last time.Time
	Events      int
}

// Query chooses incidents. A field that is zero chooses all.
type Query struct {
	IDs          []int64
	Since, Until time.Time // last seen at or after Since, and first seen before Until
	MinSeverity  anomaly.Severity
	Kinds        []anomaly.Kind
	State        anomaly.State
	ASN          bgp.ASN      // the suspect or a victim
	Prefix       netip.Prefix // one of its prefixes, or the victims' prefix over one; an address chooses those that hold it
	Unacked      bool

	Limit, Offset int
	// MaxPrefixes and PrefixOffset page each incident's prefixes. A negative MaxPrefixes lists none.
	MaxPrefixes, PrefixOffset int
	// Stories asks for the sample paths and timelines.
	Stories bool
}

func (q Query) internal() scandb.Query {
	return scandb.Query{
		IDs: q.IDs, Since: q.Since, Until: q.Until, MinSeverity: q.MinSeverity, Kinds: q.Kinds, State: q.State, ASN: q.ASN, Prefix: q.Prefix, Unacked: q.Unacked,
		Limit: q.Limit, Offset: q.Offset, MaxPrefixes: q.MaxPrefixes, PrefixOffset: q.PrefixOffset, Stories: q.Stories,
	}
}

// Scope widens a question about a prefix. The zero Scope is the prefix alone, and the others combine with |.
type Scope int

// The scopes.
const (
	Covering = Scope(scandb.Covering) // also the prefixes that contain it
	Covered  = Scope(scandb.Covered)  // also those inside it
)

// The errors that a caller may want to tell apart.
var (
	ErrBusy       = scandb.ErrBusy       // another process is scanning into the database
	ErrNoIncident = scandb.ErrNoIncident // no incident has the ID that was asked for
)

// Open opens the database at path. One of an earlier release is migrated; one of
// a later release is refused and left untouched.
func Open(ctx context.Context, path string, mode Mode) (*Store, error) {
	db, err := scandb.Open(ctx, path, database.Mode(mode))
	return (*Store)(db), err
}

// Close closes the database, and lets another process scan into it.
func (s *Store) Close() error { return s.tables().Close() }

// Resume gives a new detector the memory of those that went before it. Until s
// is closed it alone may [Store.Commit]; another process gets [ErrBusy] at once.
func (s *Store) Resume(ctx context.Context, d *anomaly.Detector) error {
	return s.tables().Resume(ctx, d)
}

// Commit stores a detector's changes and the file that they came from, which may
// be nil, in one transaction. Every commit of the detector must be stored, in
// order; after a failure, resume a new one.
func (s *Store) Commit(ctx context.Context, file *File, changes *anomaly.Changes) error {
	batch := scandb.Batch{Changes: new(*changes)}
	batch.State = slices.Clone(changes.State) // the caller keeps its own
	if file != nil {
		batch.Files = []scandb.File{scandb.File(*file)}
	}
	return s.tables().Commit(ctx, batch)
}

// File returns the record of the file with that digest, or nil if it has not been scanned.
func (s *Store) File(ctx context.Context, digest [sha256.Size]byte) (*File, error) {
	file, err := s.tables().File(ctx, digest)
	return (*File)(file), err
}

// Latest returns the time of the newest event scanned, or the zero time.
func (s *Store) Latest(ctx context.Context) (time.Time, error) { return s.tables().Latest(ctx) }

// Explain is [anomaly.Detector.Explain] as of the last commit. It reads all of the
// detector's memory, which takes seconds for a full table.
func (s *Store) Explain(ctx context.Context, prefix netip.Prefix) ([]anomaly.Explanation, error) {
	return s.tables().Explain(ctx, prefix)
}

// History returns who has originated the prefix and when, by prefix and then by time.
func (s *Store) History(ctx context.Context, prefix netip.Prefix, scope Scope) ([]anomaly.Origin, error) {
	return s.tables().History(ctx, prefix, scandb.Scope(scope))
}

// Incidents returns the incidents that q chooses, highest score first.
func (s *Store) Incidents(ctx context.Context, q Query) ([]anomaly.Incident, error) {
	return s.tables().Incidents(ctx, q.internal())
}

// Incident returns one incident, with its story and all its prefixes.
func (s *Store) Incident(ctx context.Context, id int64) (anomaly.Incident, error) {
	return s.tables().Incident(ctx, id)
}

// Count returns how many incidents of each severity q chooses, whatever its limit and offset.
func (s *Store) Count(ctx context.Context, q Query) (map[anomaly.Severity]int, error) {
	return s.tables().Count(ctx, q.internal())
}

// Acknowledge records that an operator knows of an incident, until it grows more severe.
func (s *Store) Acknowledge(ctx context.Context, id int64, at time.Time) error {
	_, err := s.tables().Act(ctx, scandb.Action{Verb: scandb.Ack, Time: at}, id)
	return err
}

// Accept records that an incident's routes are fine from now on. It takes effect
// once [Store.Acceptances] has been given to the detector.
func (s *Store) Accept(ctx context.Context, id int64) error {
	_, err := s.tables().Act(ctx, scandb.Action{Verb: scandb.Accept, Time: time.Now()}, id)
	return err
}

// Acceptances returns the accepted incidents of which the detector has yet to be told.
func (s *Store) Acceptances(ctx context.Context) ([]anomaly.Incident, error) {
	return s.tables().Acceptances(ctx)
}

// Prune deletes the origins, ended incidents and records of files that were last
// seen before a time, and returns how many rows that was. The data's last week always stays.
func (s *Store) Prune(ctx context.Context, before time.Time) (deleted int64, err error) {
	return s.tables().Prune(ctx, before)
}
