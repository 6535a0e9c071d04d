package big

import (
	"syscall"
	"unsafe"
)

// preferHugePages gives advice, and changes no data, so it may reach beyond the array to
// the edges of its huge pages. They lie within the Go heap's own, larger, arenas.
func preferHugePages(memory []byte) {
	start := uintptr(unsafe.Pointer(&memory[0]))
	first, end := start&^(hugePage-1), (start+uintptr(len(memory))+hugePage-1)&^(hugePage-1)
	_, _, _ = syscall.Syscall(syscall.SYS_MADVISE, first, end-first, syscall.MADV_HUGEPAGE) // without them it is only slower
}
