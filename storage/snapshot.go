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
	// Segments, and the catalog's sources, may be used only inside [Snapshot.Guard].
	Segments []*format.Segment

	overhead  int64       // the bytes beside the segments
	published fs.FileInfo // of the catalog or the packed file
	files     []mapping
	users     atomic.Int64 // the calls of Guard in progress, plus closing
	idle      chan struct{}
	closeOnce sync.Once
}

type mapping struct {
	name string
	data mmap.MMap
}

// Open maps the index at path, a folder or a packed file. It needs no permission to write.
func Open(path string) (*Snapshot, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, fmt.Errorf("no index at %s: %w", path, errors.Unwrap(err))
	}
	if info.Mode().IsRegular() {
		return openPacked(path, info)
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
		s := newSnapshot(path)
		_, err := s.opened(s.openSegments)
		if err == nil {
			return s, nil
		}
		var missing *fs.PathError
		if s.Catalog == nil || !errors.As(err, &missing) || !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
		if slices.Equal(tried, s.Catalog.Segments) {
			return nil, &format.Damage{File: missing.Path, Cause: "this segment is missing"}
		}
		tried = s.Catalog.Segments
	}
}

func newSnapshot(path string) *Snapshot { return &Snapshot{Path: path, idle: make(chan struct{}, 1)} }

// opened returns s once open has filled it, or else closes it.
func (s *Snapshot) opened(open func() error) (*Snapshot, error) {
	if err := s.Guard(open); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *Snapshot) openSegments() error {
	if err := s.readCatalog(); err != nil {
		return err
	}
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
	// From a cold cache, reading ahead would fetch megabytes for each page that a
	// search needs. A small file is as well read at once.
	sparse := len(s.files) > 0 && len(data) > 4<<20
	if sparse {
		readAhead(data, false)
	}
	segment, err := format.OpenSegment(name, data)
	if err != nil {
		return err
	}
	if sparse {
		segment.OnBulk(func() { readAhead(data, true) })
	}
	if segment.Entry() != entry {
		return &format.Damage{File: name, Cause: foreignSegment}
	}
	s.Segments = append(s.Segments, segment)
	return nil
}

// mapFile keeps no descriptor open, so an index may have any number of segments.
func (s *Snapshot) mapFile(name string) ([]byte, error) {
	f, info, err := openRegular(name)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return s.mapOpen(f, info.Size())
}

func (s *Snapshot) mapOpen(f *os.File, size int64) ([]byte, error) {
	name := f.Name()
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

func openRegular(name string) (*os.File, fs.FileInfo, error) {
	f, err := os.OpenFile(name, os.O_RDONLY|nonBlocking, 0)
	if err != nil {
		return nil, nil, err
	}
	info, err := f.Stat()
	if err == nil && !info.Mode().IsRegular() {
		err = &format.Damage{File: name, Cause: "it is not a regular file"}
	}
	if err != nil {
		f.Close()
		return nil, nil, err
	}
	return f, info, nil
}

func (s *Snapshot) mode() fs.FileMode {
	if s.published == nil {
		return 0o666
	}
	return s.published.Mode()&0o666 | 0o600
}

// Superseded reports whether another state has been published at the path.
func (s *Snapshot) Superseded() bool {
	now, err := os.Stat(s.Path)
	if err == nil && now.IsDir() {
		now, err = os.Stat(filepath.Join(s.Path, catalogName))
	}
	return s.published != nil && err == nil && !(os.SameFile(now, s.published) && now.ModTime().Equal(s.published.ModTime()))
}

// Size returns the bytes that the index takes.
func (s *Snapshot) Size() int64 {
	size := s.overhead
	for _, entry := range s.Catalog.Segments {
		size += entry.Size
	}
	return size
}

// OpenSegments maps every segment file in an index folder, whatever its catalog
// says. The snapshot's catalog has only the segments.
func OpenSegments(folder string) (*Snapshot, error) {
	s := newSnapshot(folder)
	s.Catalog = &format.Catalog{}
	return s.opened(func() error {
		found, err := survey(folder)
		for i := 0; i < len(found.segments) && err == nil; i++ {
			name := filepath.Join(folder, segmentName(found.segments[i]))
			var data []byte
			var segment *format.Segment
			if data, err = s.mapFile(name); err == nil {
				segment, err = format.OpenSegment(name, data)
			}
			if err == nil && segment.Entry().ID != found.segments[i] {
				err = &format.Damage{File: name, Cause: foreignSegment}
			}
			if err == nil {
				s.Segments, s.Catalog.Segments = append(s.Segments, segment), append(s.Catalog.Segments, segment.Entry())
			}
		}
		return err
	})
}

const foreignSegment = "this segment belongs to another index"
