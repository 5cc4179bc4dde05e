//go:build unix

package storage

import (
	"errors"
	"os"
	"syscall"
)

const (
	// nonBlocking keeps a FIFO in the place of a file from hanging its reader.
	nonBlocking = syscall.O_NONBLOCK
	// renamesOpenFiles tells whether an open file can be moved or removed.
	renamesOpenFiles = true
)

func fsyncFolder(path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	// Some network file systems cannot sync a folder, and have no need to.
	if err := f.Sync(); !errors.Is(err, syscall.EINVAL) && !errors.Is(err, errors.ErrUnsupported) {
		return err
	}
	return nil
}
