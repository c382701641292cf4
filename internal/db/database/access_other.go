//go:build !unix

package database

import "os"

func canWrite(path string) bool {
	info, err := os.Stat(path)
	return err == nil && (info.IsDir() || info.Mode()&0o200 != 0)
}

func actsAsOwner(string) bool { return true }
