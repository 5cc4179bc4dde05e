package storage

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"github.com/strix-index/strix/format"
)

// Load reads a packed index in memory, without copying it.
func Load(packed []byte) (*Snapshot, error) {
	s := newSnapshot("packed index")
	return s.opened(func() error { return s.unpack(packed) })
}

func openPacked(path string, info fs.FileInfo) (*Snapshot, error) {
	s := newSnapshot(path)
	s.published = info
	return s.opened(func() error {
		data, err := s.mapFile(path)
		if err != nil {
			return err
		}
		return s.unpack(data)
	})
}

func (s *Snapshot) unpack(data []byte) (err error) {
	if !format.IsPacked(data) {
		return fmt.Errorf("%s: %w", s.Path, ErrNotIndex)
	}
	var segments [][]byte
	s.Catalog, segments, err = format.Unpack(s.Path, data)
	s.overhead = int64(len(data))
	for i := 0; i < len(segments) && err == nil; i++ {
		s.overhead -= int64(len(segments[i]))
		err = s.addSegment(s.Path, segments[i], s.Catalog.Segments[i])
	}
	return err
}

// WritePacked has write fill a file that appears at path when it is whole. With
// replace it may take the place of a packed index, but never of anything else.
func (s *Snapshot) WritePacked(path string, replace bool, write func(io.Writer) error) error {
	if err := vacantFile(path, replace); err != nil {
		return err
	}
	draft := stagingPath(path)
	lock := flock.New(draft+".lock", flock.SetPermissions(0o666))
	if err := acquire(lock, path); err != nil {
		return err
	}
	defer func() {
		if !renamesOpenFiles {
			_ = lock.Unlock()
		}
		_ = remove(lock.Path())
		_ = lock.Unlock()
	}()
	return replaceFile(path, draft, s.mode(), write)
}

// replaceFile writes a draft, and renames it to path.
func replaceFile(path, draft string, mode fs.FileMode, write func(io.Writer) error) error {
	err := writeFile(draft, mode, write)
	if err == nil {
		err = rename(draft, path)
	}
	if err != nil {
		_ = remove(draft)
		return err
	}
	return syncFolder(filepath.Dir(path))
}

func vacantFile(path string, replace bool) error {
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	s := newSnapshot(path)
	defer s.Close()
	return s.Guard(func() error {
		data, err := s.mapFile(path)
		if err != nil || !format.IsPacked(data) || filepath.Ext(path) == segmentSuffix {
			return fmt.Errorf("%s exists and is not a packed index, so it is left alone; choose another name", path)
		}
		if !replace {
			return fmt.Errorf("%s: %w", path, ErrExists)
		}
		return nil
	})
}

// IsPacked reports whether a file is a packed index. To spare a walk the opening
// of every file, it looks only at those that are named as one would be.
func IsPacked(path string) bool {
	if extension := filepath.Ext(path); extension != ".pack" && extension != ".strix" {
		return false
	}
	s, err := Open(path)
	return err == nil && s.Close() == nil
}
