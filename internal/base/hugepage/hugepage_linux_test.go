package hugepage

import (
	"os"
	"runtime"
	"strings"
	"testing"
)

func TestTheKernelIsAdvised(t *testing.T) {
	s := Make[uint64](1 << 20)
	if len(s) != 1<<20 || len(Make[byte](0)) != 0 || New[[8]byte]()[7] != 0 {
		t.Fatal("the memory is not as from make and new")
	}
	_, unsupported := os.Stat("/sys/kernel/mm/transparent_hugepage")
	maps, err := os.ReadFile("/proc/self/smaps")
	if err == nil && unsupported == nil && !strings.Contains(string(maps), " hg") {
		t.Error("no mapping has the flag hg")
	}
	runtime.KeepAlive(s)
}
