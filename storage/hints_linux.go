package storage

import (
	"os"

	"golang.org/x/sys/unix"
)

func startWriteback(f *os.File, offset, n int64) {
	_ = unix.SyncFileRange(int(f.Fd()), offset, n, unix.SYNC_FILE_RANGE_WRITE) // only a hint
}

// readAhead says whether a fault in a mapping should read the pages around it too.
func readAhead(mapping []byte, on bool) {
	advice := unix.MADV_RANDOM
	if on {
		advice = unix.MADV_NORMAL
	}
	_ = unix.Madvise(mapping, advice) // only a hint
}
