//go:build unix

package database

import (
	"os"
	"syscall"

	"golang.org/x/sys/unix"
)

// canWrite is false on a read-only mount too.
func canWrite(path string) bool { return unix.Access(path, unix.W_OK) == nil }

// actsAsOwner reports whether the files that SQLite makes beside path would belong to its owner, as root's do.
func actsAsOwner(path string) bool {
	info, err := os.Stat(path)
	return err != nil || os.Geteuid() == 0 || int(info.Sys().(*syscall.Stat_t).Uid) == os.Geteuid()
}
