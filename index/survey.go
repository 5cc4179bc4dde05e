package index

import (
	"context"
	"path/filepath"
	"slices"

	"github.com/strix-index/strix/format"
	"github.com/strix-index/strix/index/input"
)

// A surveyor walks roots that may overlap, and gives each file to one of them.
type surveyor struct {
	walker  input.Walker // before it has walked
	sources *format.Sources
	real    []format.Root  // its roots and any new ones, with links resolved
	owners  map[string]int // by the path of a file under those
}

// newSurveyor gives a file to the root that indexed it last. A merge can leave
// older copies under other roots, and those count as gone.
func newSurveyor(sources *format.Sources, walker *input.Walker) *surveyor {
	s := &surveyor{walker: *walker, sources: sources, owners: map[string]int{}}
	for _, root := range sources.Roots {
		s.addRoot(root)
	}
	times := map[string]int64{}
	for _, source := range sources.Files {
		path := pathOf(s.real[source.Root], source.Name)
		if last, seen := times[path]; !seen || source.ModTime > last || source.ModTime == last && s.real[source.Root].Added > s.real[s.owners[path]].Added {
			s.owners[path], times[path] = source.Root, source.ModTime
		}
	}
	return s
}

func (s *surveyor) addRoot(root format.Root) {
	if real, err := filepath.EvalSymlinks(root.Path); err == nil && root.Path != "" {
		root.Path = real
	}
	s.real = append(s.real, root)
}

// claim reports whether a file that was found under a root belongs to it.
func (s *surveyor) claim(root int, name string) bool {
	path := pathOf(s.real[root], name)
	if _, taken := s.owners[path]; !taken || path == "" {
		s.owners[path] = root
	}
	return s.owners[path] == root
}

func (s *surveyor) walk(ctx context.Context, i int) ([]input.File, error) {
	root, walker := &s.sources.Roots[i], s.walker
	if root.Path == "" || isGone(root.Path) {
		return nil, nil
	}
	walker.Filter = filterOf(&root.Rules)
	found, err := walker.Walk(ctx, root.Name, root.Path)
	// A file with no path is a pipe that has taken the root's place.
	return slices.DeleteFunc(found, func(f input.File) bool { return f.Path == "" || !s.claim(i, f.Name) }), err
}

// survey pairs what is under the roots with the sources.
func (s *surveyor) survey(ctx context.Context, judge func(context.Context, *entry) error) (entries []entry, err error) {
	old, first := s.sources.Files, int64(0)
	for i, root := range s.sources.Roots {
		found, err := s.walk(ctx, i)
		if err != nil {
			return nil, err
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
