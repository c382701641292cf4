//go:build !linux

package database

import (
	"errors"
	"os"
)

func setLock(*os.File, byteRange, bool) error { return errors.ErrUnsupported }
