package spool

import (
	"bytes"
	"io"
	"os"
	"testing"
)

func TestSpoolReadsBackAndLeavesNoFile(t *testing.T) {
	folder := t.TempDir()
	t.Setenv("TMPDIR", folder)
	for _, chunks := range []int{0, 1, 20} {
		var s Spool
		var want []byte
		for i := range chunks {
			chunk := bytes.Repeat([]byte{byte(i)}, 1<<20)
			want = append(want, chunk...)
			if _, err := s.Write(chunk); err != nil {
				t.Fatal(err)
			}
		}
		if got, err := io.ReadAll(s.Reader()); err != nil || !bytes.Equal(got, want) || len(s.tail) > memoryLimit {
			t.Errorf("%d MiB: read %d bytes with %d in memory: %v", chunks, len(got), len(s.tail), err)
		}
		err := s.Close()
		if left, _ := os.ReadDir(folder); err != nil || len(left) > 0 {
			t.Errorf("%d MiB: left %v: %v", chunks, left, err)
		}
	}
}
