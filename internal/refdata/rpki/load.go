package rpki

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"net/netip"

	"github.com/bgpscope/bgpscope/internal/text/textfile"
)

// Routinator's jsonext of the whole RPKI is about 400 MB.
var format = textfile.Format{Name: "RPKI export", MaxBytes: 2 << 30, Lossy: true}

// Load reads validators' exports, as JSON or CSV, and SLURM files, each known
// by its content. The exports add up, and every SLURM file applies to all of
// them. Without paths it returns nil.
func Load(paths ...string) (*Data, error) {
	if len(paths) == 0 {
		return nil, nil
	}
	b := newBuilder()
	for _, path := range paths {
		text, err := textfile.OpenText(path, format)
		if err != nil {
			return nil, err
		}
		err = b.read(text)
		text.Close()
		if err != nil {
			return nil, err
		}
	}
	return b.build(), nil
}

// parsePrefix is strict: in a validator's output, anything loose is damage.
func parsePrefix(s string) (netip.Prefix, error) {
	prefix, err := netip.ParsePrefix(s)
	if err != nil {
		return prefix, fmt.Errorf("%s is not a prefix such as 192.0.2.0/24", textfile.Quote(s))
	}
	if prefix != prefix.Masked() {
		return prefix, fmt.Errorf("%v has host bits set; write %v", prefix, prefix.Masked())
	}
	return prefix, nil
}

func (b *builder) read(text *textfile.Text) error {
	buffered := bufio.NewReader(text)
	head, err := buffered.Peek(512)
	if head = bytes.TrimSpace(head); len(head) == 0 {
		if errors.Is(err, io.EOF) {
			return fmt.Errorf("%s: the file is empty; give a validator's export", text.Name())
		}
		if err != nil {
			return err
		}
	}
	if bytes.HasPrefix(head, []byte("{")) {
		return b.readJSON(text.Name(), buffered)
	}
	return b.readCSV(text.Name(), buffered)
}
