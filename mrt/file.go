package mrt

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"os"

	"github.com/bgpscope/bgpscope/internal/base/decompress"
)

// ReadFile yields the events of the named file, which is MRT or bgpdump -m text, plain or
// compressed with gzip, bzip2, zstd or xz. Each event is valid until the next is yielded.
//
// An error comes with a nil event. After one that wraps a [*Damage] the rest
// of the file follows; any other is the last thing yielded.
func ReadFile(name string) iter.Seq2[*Event, error] {
	return func(yield func(*Event, error) bool) {
		if err := readFile(name, yield); err != nil {
			yield(nil, err)
		}
	}
}

// readFile returns the error that is final, if there is one.
func readFile(name string, yield func(*Event, error) bool) error {
	file, err := os.Open(name)
	if err != nil {
		return err
	}
	defer file.Close()
	if info, err := file.Stat(); err != nil {
		return err
	} else if info.IsDir() {
		return fmt.Errorf("%s: is a folder; name a file in it", name)
	} else if info.Mode().IsRegular() && info.Size() == 0 {
		return fmt.Errorf("%s: has no bytes at all; %s", name, downloadAgain)
	}
	stream, err := decompress.NewStream(file, 0)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	defer stream.Close()
	for r := NewReader(stream); ; {
		e, err := r.Next()
		if _, damaged := errors.AsType[*Damage](err); damaged {
			err = fmt.Errorf("%s: %w", name, err)
		} else if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
		if !yield(e, err) {
			return nil
		}
	}
}
