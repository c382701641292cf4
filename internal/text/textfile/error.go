package textfile

import (
	"errors"
	"fmt"
	"io/fs"
	"strconv"
)

// A Place is a line of a file, counted from 1, or the whole file where Line is 0.
type Place struct {
	File string
	Line int
}

// String returns "file:line".
func (p Place) String() string {
	if p.Line == 0 {
		return p.File
	}
	return p.File + ":" + strconv.Itoa(p.Line)
}

// Errorf returns an [*Error] at p. By convention the text is "cause; fix".
func (p Place) Errorf(format string, args ...any) error {
	return &Error{Place: p, Err: fmt.Errorf(format, args...)}
}

// Wrap returns err as an [*Error] at p, unless it is nil or has a place already.
func (p Place) Wrap(err error) error {
	if _, placed := errors.AsType[*Error](err); placed || err == nil {
		return err
	}
	if path, ok := errors.AsType[*fs.PathError](err); ok && path.Path == p.File {
		err = path.Err
	}
	return &Error{Place: p, Err: err}
}

// An Error is a fault in a file. It prints as "file:line: cause; fix".
type Error struct {
	Place
	Err error
}

func (e *Error) Error() string { return e.String() + ": " + e.Err.Error() }

func (e *Error) Unwrap() error { return e.Err }

// Quote quotes a value for a message, cut short if it is long.
func Quote(value string) string {
	const longest = 60
	if len(value) > longest {
		return fmt.Sprintf("%.*q...", longest, value)
	}
	return strconv.Quote(value)
}
