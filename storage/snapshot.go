// Package storage keeps an index in the file system: it maps segment files,
// stores the catalog in bbolt, and publishes a new state of an index atomically.
// Read snapshot.go for the reader's side, and writer.go for the writer's.
//
// Most programs want package index instead.
package storage

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/edsrzf/mmap-go"

	"github.com/strix-index/strix/format"
)

var (
	// ErrNotIndex reports a path that holds something other than an index.
	ErrNotIndex = errors.New("not a strix index")
	// ErrClosed reports the use of an index after Close.
	ErrClosed = errors.New("index is closed")
)

// A Snapshot is one published state of an index. Later writes do not affect it.
type Snapshot struct {
	Path    string
	Catalog *format.Catalog
	// Segments may be used only inside [Snapshot.Guard].
	Segments []*format.Segment

	catalogSize int64
	files       []mapping
	users       atomic.Int64 // the calls of Guard in progress, plus closing
	idle        chan struct{}
	closeOnce   sync.Once
}

type mapping struct {
	name string
	data mmap.MMap
}

// Open maps the index at path. It needs no permission to write.
func Open(path string) (*Snapshot, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, fmt.Errorf("no index at %s: %w", path, errors.Unwrap(err))
	}
	if !info.IsDir() {
		return nil, fmt.Errorf("%s: %w", path, ErrNotIndex)
	}
	return openFolder(path)
}

// openFolder tries again if a segment is missing and the catalog has changed: a
// writer published between the two reads, and removed what it replaced.
func openFolder(path string) (*Snapshot, error) {
	var tried []format.SegmentEntry
	for {
		catalog, size, err := readCatalog(path)
		if err != nil {
			return nil, err
		}
		s := newSnapshot(path)
		s.Catalog, s.catalogSize = catalog, size
		if err = s.Guard(s.openSegments); err == nil {
			return s, nil
		}
		s.Close()
		var missing *fs.PathError
		if !errors.As(err, &missing) || !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		if slices.Equal(tried, catalog.Segments) {
			return nil, &format.Damage{File: missing.Path, Cause: "this segment is missing"}
		}
		tried = catalog.Segments
	}
}

func newSnapshot(path string) *Snapshot { return &Snapshot{Path: path, idle: make(chan struct{}, 1)} }

func (s *Snapshot) openSegments() error {
	for _, entry := range s.Catalog.Segments {
		if err := s.openSegment(filepath.Join(s.Path, segmentName(entry.ID)), entry); err != nil {
			return err
		}
	}
	return nil
}

func (s *Snapshot) openSegment(name string, entry format.SegmentEntry) error {
	data, err := s.mapFile(name)
	if err != nil {
		return err
	}
	return s.addSegment(name, data, entry)
}

func (s *Snapshot) addSegment(name string, data []byte, entry format.SegmentEntry) error {
	segment, err := format.OpenSegment(name, data)
	if err != nil {
		return err
	}
	if segment.Entry() != entry {
		return &format.Damage{File: name, Cause: "this segment belongs to another index"}
	}
	s.Segments = append(s.Segments, segment)
	return nil
}

// mapFile keeps no descriptor open, so an index may have any number of segments.
func (s *Snapshot) mapFile(name string) ([]byte, error) {
	f, size, err := openRegular(name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	if size == 0 {
		return nil, nil
	}
	if int64(int(size)) != size {
		return nil, fmt.Errorf("%s is too large to map on a 32-bit system", name)
	}
	data, err := mmap.MapRegion(f, int(size), mmap.RDONLY, 0, 0)
	if err != nil {
		return nil, fmt.Errorf("mapping %s: %w", name, err)
	}
	s.files = append(s.files, mapping{name, data})
	return data, nil
}

func openRegular(name string) (*os.File, int64, error) {
	f, err := os.OpenFile(name, os.O_RDONLY|nonBlocking, 0)
	if err != nil {
		return nil, 0, err
	}
	info, err := f.Stat()
	if err == nil && !info.Mode().IsRegular() {
		err = &format.Damage{File: name, Cause: "it is not a regular file"}
	}
	if err != nil {
		f.Close()
		return nil, 0, err
	}
	return f, info.Size(), nil
}

// Size returns the bytes that the index takes.
func (s *Snapshot) Size() int64 {
	size := s.catalogSize
	for _, entry := range s.Catalog.Segments {
		size += entry.Size
	}
	return size
}
