package prefetch

import (
	"testing"
	"unsafe"
)

func TestEveryLineIsAskedFor(t *testing.T) {
	memory := make([]byte, 1024)
	for start := range lineSize {
		for _, length := range []int{1, 40, lineSize, 700} {
			var q Queue
			AddAll(&q, memory[start:][:length])
			asked := map[uintptr]bool{}
			for _, address := range q.lines[:q.length] {
				asked[address/lineSize] = true
			}
			first := uintptr(unsafe.Pointer(&memory[start]))
			last := first + uintptr(length) - 1
			if !asked[first/lineSize] || !asked[last/lineSize] || len(asked) != int(last/lineSize-first/lineSize)+1 {
				t.Fatalf("%d bytes from %d: %d lines", length, start, len(asked))
			}
		}
	}
}

func TestAnyAddressAndAnyNumberDoNoHarm(t *testing.T) {
	var q Queue
	for range 2 * len(q.lines) {
		Add(&q, (*[2]uint64)(nil))
		AddStart(&q, nil, lineSize)
	}
	if q.Flush(); q.length != 0 {
		t.Errorf("%d addresses are left", q.length)
	}
}
