package index

import "golang.org/x/sys/unix"

// freeMemory is half of the installed memory: macOS keeps little free, and
// compresses or drops the rest on demand.
func freeMemory() int64 {
	installed, _ := unix.SysctlUint64("hw.memsize")
	return int64(installed / 2)
}

func adviseHuge[T byte | int32]([]T) {}
