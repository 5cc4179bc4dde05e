package index

import (
	"context"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/strix-index/strix/format"
	"github.com/strix-index/strix/index/input"
)

// A State says how a source differs from what an index holds of it.
type State uint8

// The states.
const (
	unchanged State = iota
	New
	Grown    // it starts with what was indexed
	Replaced // it was rewritten, truncated or rotated
	Gone
)

func (s State) String() string {
	return [...]string{"unchanged", "new", "grown", "replaced", "gone"}[s]
}

// A Change is a source that differs from what an index holds.
type Change struct {
	Name  string
	State State
}

// Status returns the changes that [Update] would take in, in document order. It
// reads a file only if its size, times or identity are not as they were.
func (ix *Index) Status(ctx context.Context) ([]Change, error) {
	sources, err := ix.sources()
	if err != nil {
		return nil, err
	}
	entries, err := survey(ctx, sources, newWalker(ix.snapshot.Path, nil), judgeByContent)
	return changesOf(entries), err
}

// An entry is a source of the index, a file that is there now, or both.
type entry struct {
	file
	source *format.Source // nil if it is new
	first  int64          // the source's first document
	state  State
}

func changesOf(entries []entry) (changes []Change) {
	for _, e := range entries {
		if e.state != unchanged {
			changes = append(changes, Change{e.Name, e.state})
		}
	}
	return changes
}

// survey walks the roots, and pairs what it finds with the sources.
func survey(ctx context.Context, sources *format.Sources, walker *input.Walker, judge func(context.Context, *entry) error) (entries []entry, err error) {
	old, first := sources.Files, int64(0)
	for i, root := range sources.Roots {
		var found []input.File
		if walker.Filter = filterOf(&root.Rules); root.Path != "" && !isGone(root.Path) {
			if found, err = walker.Walk(ctx, root.Name, root.Path); err != nil {
				return nil, err
			}
		}
		if len(found) > 0 && found[0].Path == "" {
			found = nil // a pipe has taken its place
		}
		for len(found) > 0 || len(old) > 0 && old[0].Root == i {
			order := 1 // of the next source against the next file
			if len(found) == 0 {
				order = -1
			} else if len(old) > 0 && old[0].Root == i {
				order = compareNames(old[0].Name, found[0].Name)
			}
			e := entry{file: file{root: i}, first: first, state: New}
			if order <= 0 {
				e.source, e.Name, e.state = &old[0], old[0].Name, Gone
				first, old = first+old[0].Documents, old[1:]
			}
			if order >= 0 {
				e.File, found = found[0], found[1:]
			}
			if order == 0 {
				err = judge(ctx, &e)
			} else if root.Path == "" {
				e.state = unchanged
			}
			if entries = append(entries, e); err != nil {
				return nil, err
			}
		}
	}
	return entries, nil
}

// judgeByContent sets the state of a source that is still there, and the time
// and stamp of one that is unchanged.
func judgeByContent(ctx context.Context, e *entry) error {
	source, settled := e.source, settledStamp(e.Info)
	if e.state = unchanged; e.Info.Size() == source.Size && stamp(e.Info) == source.Stamp {
		return nil
	}
	f, err := openFile(e.File)
	if err != nil {
		return err
	}
	defer f.Close()
	prefix := &fingerprinter{source: io.LimitReader(f, source.Size)}
	for buffer := make([]byte, min(source.Size+1, 256<<10)); err == nil; {
		if _, err = prefix.Read(buffer); ctx.Err() != nil {
			return ctx.Err()
		}
	}
	switch more, _ := f.Read(make([]byte, 1)); {
	case err != io.EOF:
		return fmt.Errorf("%s: %w", e.Name, err)
	case prefix.size != source.Size || prefix.hash != source.Hash:
		e.state = Replaced
	case more > 0:
		e.state = Grown
	default:
		source.ModTime, source.Stamp = e.Info.ModTime().UnixNano(), settled
	}
	return nil
}

// looksChanged is the cheap guess: it reads no file.
func looksChanged(source *format.Source, info fs.FileInfo) bool {
	return info.Size() != source.Size || info.ModTime().UnixNano() != source.ModTime || source.Stamp != 0 && stamp(info) != source.Stamp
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
	folders := map[string]bool{}
	for _, root := range sources.Roots {
		if root.Path != "" && ix.FromFolder() {
			folders[root.Path] = true
		}
	}
	for i := range sources.Files {
		source := &sources.Files[i]
		root := &sources.Roots[source.Root]
		path := pathOf(root, source)
		if info, err := os.Stat(path); err == nil && looksChanged(source, info) {
			return true
		}
		for ; len(path) > len(root.Path); folders[path] = true {
			path = filepath.Dir(path)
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
	walker.Skip = func(folder input.File) string {
		if time.Now().After(deadline) {
			return "time is up"
		}
		return skip(folder)
	}
	entries, _ := survey(context.Background(), sources, walker, func(context.Context, *entry) error { return nil })
	for _, e := range entries {
		if e.state == New {
			return true
		}
	}
	return false
}
