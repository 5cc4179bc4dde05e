package index

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/strix-index/strix/format"
	"github.com/strix-index/strix/index/input"
	"github.com/strix-index/strix/storage"
)

// stdinName is what grep calls its standard input.
const stdinName = "(standard input)"

// newWalker leaves out the index at a path, and any other.
func newWalker(own string, warn func(string)) *input.Walker {
	ownInfo, _ := os.Stat(own)
	return &input.Walker{Warn: warn, Skip: func(f input.File) string {
		if f.Info.IsDir() && (os.SameFile(f.Info, ownInfo) || storage.IsIndex(f.Path)) || !f.Info.IsDir() && storage.IsPacked(f.Path) {
			return "it is a strix index"
		}
		return ""
	}}
}

func filterOf(rules *format.Rules) (filter input.Filter) {
	for _, rule := range rules.Filter {
		if rule != "" {
			filter = append(filter, input.Rule{Glob: rule[1:], Exclude: rule[0] != '+', Folders: rule[0] == '/'})
		}
	}
	return filter
}

func appendFilter(rules []string, filter input.Filter) []string {
	rules = slices.Clip(rules)
	for _, rule := range filter {
		switch {
		case rule.Folders:
			rules = append(rules, "/"+rule.Glob)
		case rule.Exclude:
			rules = append(rules, "-"+rule.Glob)
		default:
			rules = append(rules, "+"+rule.Glob)
		}
	}
	return rules
}

// walk returns the files of a new index at path.
func (b *builder) walk(path string, inputs []string) ([]file, error) {
	b.sources.Walked = time.Now().Add(-clockTick).UnixNano()
	files, err := b.addRoots(newWalker(path, b.Warn), inputs)
	if err == nil && len(files) == 0 {
		b.Warn("found no file to index, so the index is empty")
	}
	return files, err
}

// addRoots adds a root for each path, and returns the files below them.
func (b *builder) addRoots(walker *input.Walker, paths []string) (files []file, err error) {
	walker.Filter = filterOf(&b.catalog.Options.Rules)
	added := time.Now().UnixNano()
	for _, root := range b.sources.Roots {
		added = max(added, root.Added+1)
	}
	for i, path := range paths {
		root, found := format.Root{Name: path, Added: added + int64(i), Rules: b.catalog.Options.Rules}, []input.File{{Name: stdinName}}
		if path == "-" && slices.Index(paths, "-") < i {
			b.Warn("-: left out: it was named twice, and is indexed once")
			continue
		}
		if path == "-" {
			root.Name = stdinName
		} else if found, err = b.walkRoot(walker, &root); err != nil {
			return nil, err
		}
		for _, f := range found {
			files = append(files, file{File: f, root: len(b.sources.Roots)})
		}
		b.sources.Roots = append(b.sources.Roots, root)
	}
	return files, nil
}

// walkRoot sets the path of a new root, unless it is a stream.
func (b *builder) walkRoot(walker *input.Walker, root *format.Root) ([]input.File, error) {
	found, err := walker.Walk(b.ctx, root.Name, root.Name)
	if err != nil {
		return nil, err
	}
	path, err := filepath.Abs(root.Name)
	descriptor := path == "/dev/stdin" || strings.HasPrefix(path, "/dev/fd/") || strings.HasPrefix(path, "/proc/self/fd/")
	if info, err := os.Stat(path); err == nil && !descriptor && (info.IsDir() || info.Mode().IsRegular()) {
		root.Path = path
		b.catalog.Options.Folders = b.catalog.Options.Folders || info.IsDir()
	}
	return found, err
}

// newPaths returns the paths that no root covers.
func (b *builder) newPaths(sources *format.Sources, paths []string) []string {
	return slices.DeleteFunc(slices.Clone(paths), func(name string) bool {
		path, err := filepath.Abs(name)
		for i := 0; i < len(sources.Roots) && err == nil && name != "-"; i++ {
			root := &sources.Roots[i]
			if root.Path != "" && filepath.Clean(root.Name) == filepath.Clean(name) && isGone(root.Path) && b.hasMoved(sources, i, path) {
				b.Warn(fmt.Sprintf("%s: taken to have moved from %s, which is gone", name, root.Path))
				root.Path = path
			}
			if root.Path == path || root.Path != "" && isWithin(path, root.Path) {
				return true
			}
		}
		return false
	})
}

// hasMoved reports whether the files of a root are at another path: some are
// there, and each of those starts with what was indexed.
func (b *builder) hasMoved(sources *format.Sources, root int, path string) (moved bool) {
	there := sources.Roots[root]
	there.Path = path
	for _, source := range sources.Files {
		if source.Root != root {
			continue
		}
		e, err := entry{source: &source}, error(nil)
		e.Path = pathOf(there, source.Name)
		if e.Info, err = os.Stat(e.Path); err != nil || !e.Info.Mode().IsRegular() {
			continue
		}
		if judgeByContent(b.ctx, &e) != nil || e.state == Replaced {
			return false
		}
		moved = true
	}
	return moved
}

// pathOf returns where the file with a name is under its root, or "" for a stream.
func pathOf(root format.Root, name string) string {
	if root.Path == "" {
		return ""
	}
	return filepath.Join(root.Path, strings.TrimPrefix(name, strings.TrimRight(root.Name, `/\`)))
}

func isGone(path string) bool {
	_, err := os.Stat(path)
	return errors.Is(err, fs.ErrNotExist)
}

func isWithin(path, root string) bool {
	path, err := filepath.EvalSymlinks(path)
	root, other := filepath.EvalSymlinks(root)
	way, _ := filepath.Rel(root, path)
	return err == nil && other == nil && filepath.IsLocal(way)
}

// compareNames orders the files of a root as a walk does.
func compareNames(a, b string) int {
	const separator = string(filepath.Separator)
	return strings.Compare(strings.ReplaceAll(a, separator, "\x00"), strings.ReplaceAll(b, separator, "\x00"))
}
