package hugepage

import "syscall"

const pageSize = 2 << 20

// advise asks for huge pages around an object on the heap. It is only a hint, so a refusal changes nothing.
func advise(start, size uintptr) {
	end := (start + size + pageSize - 1) &^ (pageSize - 1)
	start &^= pageSize - 1
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, start, end-start, syscall.MADV_HUGEPAGE)
}
