package rpki

import (
	"fmt"
	"io"
)

func (b *builder) readCSV(name string, _ io.Reader) error {
	return fmt.Errorf("%s: only JSON is read so far", name)
}
