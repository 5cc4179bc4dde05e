package storage

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"

	"github.com/strix-index/strix/format"
)

var (
	// ErrExists reports an index that is in the way of a new one.
	ErrExists = errors.New("an index is already there")
	// ErrLocked reports an index that another writer is working on.
	ErrLocked = errors.New("another process is writing this index")
)

// A Writer makes the next state of an index. Readers see none of it until
// Commit replaces the catalog in one rename, and whatever happens before that
// leaves the old state whole. A new index is built in a hidden folder beside its
// path, and appears in one rename too.
type Writer struct {
	path   string
	folder string // where the files go: path, or its staging folder
	lock   *flock.Flock
	mode   fs.FileMode // of new files, before the umask
	drafts map[uint64]bool
	doomed []string // to be removed unless the catalog comes to name them
}

// Create starts an index at path, which must not exist or be an empty folder.
// With replace it may hold an index, but never anything else.
func Create(path string, replace bool) (*Writer, error) {
	if path == "" {
		return nil, errors.New("the path of the index is empty")
	}
	path = filepath.Clean(path)
	w := &Writer{path: path, folder: path}
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
		w.folder = stagingPath(path)
		if err := mkdir(w.folder); err != nil && !errors.Is(err, fs.ErrExist) {
			return nil, fmt.Errorf("cannot create %s: %w", path, cause(err))
		}
	} else if err := vacant(path, replace); err != nil {
		return nil, err
	}
	if err := w.begin(); err != nil {
		return nil, err
	}
	// Another writer may have published while this one waited to begin.
	if err := Vacant(path, replace && !w.staged()); err != nil {
		w.Close()
		return nil, err
	}
	return w, nil
}

// Edit starts the next state of the index folder at path, sound or damaged.
func Edit(path string) (*Writer, error) {
	if found, _ := survey(path); !found.holdsIndex(path) {
		s, err := Open(path)
		if err != nil {
			return nil, err
		}
		s.Close()
		return nil, fmt.Errorf("%[1]s is packed, and so read-only; strix merge -o FOLDER %[1]s unpacks it", path)
	}
	w := &Writer{path: path, folder: path}
	if err := w.begin(); err != nil {
		return nil, err
	}
	return w, nil
}

// Vacant returns the error that Create would, for what is at path now.
func Vacant(path string, replace bool) error {
	if _, err := os.Lstat(path); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return vacant(path, replace)
}

func vacant(path string, replace bool) error {
	var found contents
	info, err := os.Stat(path)
	if err == nil && info.IsDir() {
		found, err = survey(path)
	}
	switch holds := found.holdsIndex(path); {
	case err != nil:
		return err
	case holds && !replace:
		return fmt.Errorf("%s: %w", path, ErrExists)
	case !holds && (!info.IsDir() || found.foreign || found.catalog):
		return fmt.Errorf("%s exists and is %w, so it is left alone; choose another name", path, ErrNotIndex)
	}
	return nil
}

func (w *Writer) staged() bool { return w.folder != w.path }

// begin takes the lock, and clears what an interrupted writer left.
func (w *Writer) begin() error {
	w.drafts, w.mode = map[uint64]bool{}, 0o666
	w.lock = flock.New(filepath.Join(w.folder, lockName), flock.SetPermissions(0o666))
	if err := acquire(w.lock, w.path); err != nil {
		if w.staged() {
			_ = os.Remove(w.folder) // only if it is empty
		}
		return err
	}
	if w.staged() {
		w.sweep(&format.Catalog{})
		_ = remove(filepath.Join(w.folder, catalogName))
		return nil
	}
	// Only a catalog whose segments are all there says which ones are leftovers.
	if live, err := Open(w.folder); err == nil {
		live.Close()
		w.KeepPrivate(live)
		w.sweep(live.Catalog)
	} else {
		w.sweep(nil)
	}
	return nil
}

func acquire(lock *flock.Flock, path string) error {
	var locked bool
	if err := do("lock", lock.Path(), func() (err error) {
		locked, err = lock.TryLock()
		return err
	}); err != nil {
		return fmt.Errorf("cannot write to %s: %w", path, cause(err))
	}
	if !locked {
		return fmt.Errorf("%s: %w; try again when it has finished", path, ErrLocked)
	}
	return nil
}

// sweep removes drafts and, given a catalog, the segments that it does not name.
// What cannot be removed now is left for the next writer.
func (w *Writer) sweep(live *format.Catalog) {
	found, _ := survey(w.folder)
	names := found.drafts
	if live != nil {
		named := map[uint64]bool{}
		for _, entry := range live.Segments {
			named[entry.ID] = true
		}
		for _, id := range found.segments {
			if !named[id] {
				names = append(names, segmentName(id))
			}
		}
	}
	for _, name := range names {
		_ = remove(filepath.Join(w.folder, name))
	}
}

// KeepPrivate gives later files no permission that a snapshot's own file lacks.
// A writer does so by itself for the index that it replaces.
func (w *Writer) KeepPrivate(like *Snapshot) { w.mode &= like.mode() }

func (w *Writer) draftPath(id uint64) string {
	return filepath.Join(w.folder, segmentName(id)+draftSuffix)
}

// AddSegment has write fill a new segment file with the given id, and syncs it.
func (w *Writer) AddSegment(write func(out io.Writer, id uint64) error) error {
	id := rand.Uint64()
	w.drafts[id] = true
	return writeFile(w.draftPath(id), w.mode, func(out io.Writer) error { return write(out, id) })
}

// CopySegment adds a segment of another index, once its checksums have matched.
// With link, it shares the file where it can. It must be called inside from.Guard.
func (w *Writer) CopySegment(from *Snapshot, segment int, link bool) error {
	s := from.Segments[segment]
	id := s.Entry().ID
	w.drafts[id] = true
	if link && do("link", w.draftPath(id), func() error { return os.Link(filepath.Join(from.Path, segmentName(id)), w.draftPath(id)) }) == nil {
		s.CheckSums()
		return nil
	}
	return writeFile(w.draftPath(id), w.mode, s.Copy)
}

// ReadSegment maps one segment of the folder, published or not, for f to read.
func (w *Writer) ReadSegment(entry format.SegmentEntry, f func(*format.Segment)) error {
	name := filepath.Join(w.folder, segmentName(entry.ID))
	if w.drafts[entry.ID] {
		name = w.draftPath(entry.ID)
	}
	s := newSnapshot(w.folder)
	defer s.Close()
	return s.Guard(func() error {
		err := s.openSegment(name, entry)
		if err == nil {
			f(s.Segments[0])
		}
		return err
	})
}

// Commit publishes the catalog, and removes the segments that it does not name.
func (w *Writer) Commit(catalog *format.Catalog) error {
	name := filepath.Join(w.folder, catalogName)
	if err := writeCatalog(name+draftSuffix, w.mode, catalog); err != nil {
		return err
	}
	for _, entry := range catalog.Segments {
		if w.drafts[entry.ID] {
			final := filepath.Join(w.folder, segmentName(entry.ID))
			if _, err := os.Lstat(final); err != nil { // else the live catalog may name it
				w.doomed = append(w.doomed, final)
			}
			if err := rename(w.draftPath(entry.ID), final); err != nil {
				return err
			}
		}
	}
	// The segments' names must be on disk before a catalog that needs them is.
	if err := syncFolder(w.folder); err != nil {
		return err
	}
	if err := rename(name+draftSuffix, name); err != nil {
		return err
	}
	if w.staged() {
		w.doomed = append(w.doomed, name)
	} else {
		w.doomed = nil
	}
	if err := syncFolder(w.folder); err != nil {
		return err
	}
	w.sweep(catalog)
	if w.staged() {
		return w.unstage()
	}
	return nil
}

func (w *Writer) unstage() error {
	if !renamesOpenFiles {
		_ = w.lock.Unlock()
	}
	if err := rename(w.folder, w.path); err != nil {
		return err
	}
	w.folder, w.doomed = w.path, nil
	return syncFolder(filepath.Dir(w.path))
}

// Close discards whatever was not committed, and lets the next writer in.
func (w *Writer) Close() error {
	for _, name := range w.doomed {
		_ = remove(name)
	}
	w.sweep(nil)
	if found, _ := survey(w.folder); found.catalog {
		return w.lock.Unlock()
	}
	// No index came of it, so leave no trace.
	if !renamesOpenFiles {
		_ = w.lock.Unlock()
	}
	_ = remove(w.lock.Path())
	if w.staged() {
		_ = remove(w.folder)
	}
	return w.lock.Unlock()
}
