package index

import (
	"context"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/strix-index/strix/format"
	"github.com/strix-index/strix/index/input"
)

// looksChanged is the cheap guess: it reads no file.
func looksChanged(source *format.Source, info fs.FileInfo) bool {
	return info.Size() != source.Size || info.ModTime().UnixNano() != source.ModTime || source.Stamp != 0 && stamp(info) != source.Stamp|1
}

// Stale guesses, in microseconds for each source, whether a source is new or has
// changed. Sources that are gone do not count, since an index is meant to outlive
// them. It returns false if there are more than 500, or it cannot tell.
func (ix *Index) Stale() bool {
	const most = 500
	if ix.snapshot.Catalog.SourcesSize() > most*300 {
		return false
	}
	sources, err := ix.sources()
	if err != nil || len(sources.Files) > most {
		return false
	}
	folders, matched := map[string]bool{}, map[string]bool{} // a merge can leave several copies of a file
	for _, root := range sources.Roots {
		if root.Path != "" && ix.FromFolder() {
			folders[root.Path] = true
		}
	}
	for i := range sources.Files {
		source := &sources.Files[i]
		root := sources.Roots[source.Root]
		path := pathOf(root, source.Name)
		if info, err := os.Stat(path); err == nil {
			matched[path] = matched[path] || !looksChanged(source, info)
		}
		for ; len(path) > len(root.Path); folders[path] = true {
			path = filepath.Dir(path)
		}
	}
	for _, ok := range matched {
		if !ok {
			return true
		}
	}
	for folder := range folders {
		if info, err := os.Stat(folder); err == nil && info.IsDir() && info.ModTime().UnixNano() > sources.Walked {
			return ix.findsNew(sources)
		}
	}
	return false
}

// findsNew gives up soon, since a folder may hold any number of files that a
// filter leaves out.
func (ix *Index) findsNew(sources *format.Sources) bool {
	deadline := time.Now().Add(20 * time.Millisecond)
	walker := newWalker(ix.snapshot.Path, nil)
	skip := walker.Skip
	walker.Skip = func(f input.File) string {
		if time.Now().After(deadline) {
			return "time is up"
		}
		return skip(f)
	}
	entries, _ := newSurveyor(sources, walker).survey(context.Background(), func(context.Context, *entry) error { return nil })
	for _, e := range entries {
		if e.state == New {
			return true
		}
	}
	return false
}
