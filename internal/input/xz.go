package input

import (
	"bufio"

	"github.com/ulikunitz/xz"
)

// xzStreams reads an xz file.
type xzStreams struct {
	packed *bufio.Reader
	stream *xz.Reader
}

func (x *xzStreams) Read(p []byte) (n int, err error) {
	if x.stream == nil {
		if x.stream, err = xz.NewReader(x.packed); err != nil {
			return 0, unexpected(err)
		}
	}
	return x.stream.Read(p)
}
