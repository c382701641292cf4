package database

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// setLock locks or unlocks bytes for one descriptor, so that the lock holds against this process's others too.
func setLock(file *os.File, r byteRange, locked bool) error {
	lock := unix.Flock_t{Type: unix.F_UNLCK, Start: r.start, Len: r.length}
	if locked {
		lock.Type = unix.F_WRLCK
	}
	err := unix.FcntlFlock(file.Fd(), unix.F_OFD_SETLK, &lock)
	if errors.Is(err, unix.EAGAIN) || errors.Is(err, unix.EACCES) {
		return errLocked
	}
	return err
}
