package database

import (
	"errors"
	"os"
	"slices"
	"sync"

	"github.com/gofrs/flock"
)

// A Lock keeps other processes from doing one kind of work on a database, by whatever name they know it.
// The system releases it however the process ends. It is safe for concurrent use.
type Lock struct {
	path  string
	bytes byteRange    // of the database itself, where the system has such locks
	named *flock.Flock // beside it, for other systems, for earlier releases, and until it exists

	mu          sync.Mutex
	unlockBytes func()
}

type byteRange struct{ start, length int64 }

// sqliteLocks are the bytes of which each open connection has locked some. Ours follow them.
var sqliteLocks = byteRange{1 << 30, 512}

// ScanLock returns the lock of the one process that may scan into the database at path.
func ScanLock(path string) *Lock { return newLock(path, ".lock", 1) }

// JobLock returns the lock of the database's one nightly job.
func JobLock(path string) *Lock { return newLock(path, ".job.lock", 3) }

func newLock(path, suffix string, offset int64) *Lock {
	return &Lock{
		path: path, bytes: byteRange{sqliteLocks.start + sqliteLocks.length + offset, 1},
		named: flock.New(resolve(path)+suffix, flock.SetPermissions(0o644)), // one that root made must not keep the owner out
	}
}

// TryLock takes the lock, or reports that another has it.
func (l *Lock) TryLock() (locked bool, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if locked, err := l.named.TryLock(); !locked || l.unlockBytes != nil {
		return locked, err
	}
	if l.unlockBytes, err = lockRange(l.path, l.bytes); errors.Is(err, errLocked) {
		return false, l.named.Close()
	}
	return true, nil
}

// Locked reports whether l has been taken.
func (l *Lock) Locked() bool { return l.named.Locked() }

// Close releases the lock, which may be taken again.
func (l *Lock) Close() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.unlockBytes != nil {
		l.unlockBytes()
		l.unlockBytes = nil
	}
	return l.named.Close()
}

var errLocked = errors.New("locked by another")

func lockRange(path string, r byteRange) (unlock func(), err error) {
	file, err := descriptors.take(path)
	if err != nil {
		return nil, err
	}
	if err := setLock(file, r, true); err != nil {
		descriptors.giveBack(file)
		return nil, err
	}
	return func() {
		_ = setLock(file, r, false) // nothing can refuse that
		descriptors.giveBack(file)
	}, nil
}

// A descriptorPool keeps our descriptors of database files open for as long as any database is:
// closing one would drop all the POSIX locks that SQLite holds on that file in this process.
type descriptorPool struct {
	mu        sync.Mutex
	databases int
	idle      []*os.File
}

var descriptors descriptorPool

func (p *descriptorPool) take(path string) (*os.File, error) {
	wanted, err := os.Stat(path)
	if err != nil {
		return nil, err
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	for i, file := range p.idle {
		if info, err := file.Stat(); err == nil && os.SameFile(info, wanted) {
			p.idle = slices.Delete(p.idle, i, i+1)
			return file, nil
		}
	}
	return os.OpenFile(path, os.O_RDWR, 0)
}

func (p *descriptorPool) giveBack(file *os.File) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.idle = append(p.idle, file)
	p.closeIfUnused()
}

func (p *descriptorPool) addDatabases(n int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.databases += n
	p.closeIfUnused()
}

func (p *descriptorPool) closeIfUnused() {
	if p.databases == 0 {
		for _, file := range p.idle {
			file.Close()
		}
		p.idle = nil
	}
}
