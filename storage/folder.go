package storage

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/strix-index/strix/format"
)

// The names in an index folder. A writer removes no file with any other name.
const (
	catalogName   = "catalog.db"
	lockName      = "writer.lock"
	segmentSuffix = ".seg"
	draftSuffix   = ".tmp" // on a segment or catalog that is not published yet
	stagingSuffix = ".building"
)

func segmentName(id uint64) string { return fmt.Sprintf("%016x%s", id, segmentSuffix) }

func segmentID(name string) (uint64, bool) {
	id, err := strconv.ParseUint(strings.TrimSuffix(name, segmentSuffix), 16, 64)
	return id, err == nil && name == segmentName(id)
}

// contents is what a folder holds.
type contents struct {
	segments []uint64
	drafts   []string
	catalog  bool
	foreign  bool // it holds something that strix did not write
}

func survey(folder string) (found contents, err error) {
	entries, err := os.ReadDir(folder)
	for _, entry := range entries {
		name, draft := strings.CutSuffix(entry.Name(), draftSuffix)
		switch id, segment := segmentID(name); {
		case draft && (segment || name == catalogName):
			found.drafts = append(found.drafts, entry.Name())
		case segment:
			found.segments = append(found.segments, id)
		case name == catalogName:
			found.catalog = true
		case entry.Name() != lockName:
			found.foreign = true
		}
	}
	return found, err
}

// holdsIndex reports whether a folder holds an index, sound or damaged.
func (c contents) holdsIndex(folder string) bool {
	if len(c.segments) > 0 && (c.catalog || !c.foreign) {
		return true
	}
	if !c.catalog {
		return false
	}
	data, _ := os.ReadFile(filepath.Join(folder, catalogName))
	return format.IsCatalog(data)
}

// stagingPath is where a new index is built, to be renamed to path when whole.
func stagingPath(path string) string {
	return filepath.Join(filepath.Dir(path), "."+filepath.Base(path)+stagingSuffix)
}

// IsIndex reports whether a folder holds an index, or one that is being built.
func IsIndex(folder string) bool {
	if isPlanFolder(folder) {
		return true
	}
	for _, name := range []string{catalogName, lockName} {
		if _, err := os.Lstat(filepath.Join(folder, name)); err == nil {
			found, _ := survey(folder)
			return !found.foreign && (!found.catalog || found.holdsIndex(folder))
		}
	}
	return false
}
