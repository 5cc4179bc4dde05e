package suffix

import (
	"os"
	"syscall"
	"unsafe"
)

func adviseHuge(b []byte) {
	toPage := -uintptr(unsafe.Pointer(&b[0])) & uintptr(os.Getpagesize()-1)
	_ = syscall.Madvise(b[toPage:], syscall.MADV_HUGEPAGE) // only a hint
}
