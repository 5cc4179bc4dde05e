// Package input turns files into documents: it walks folders, decompresses,
// decodes to UTF-8, and parses FASTA and FASTQ. Start with reader.go.
//
// Most programs want package index instead, which calls this one.
package input

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// A File is one input that a [Walker] found.
type File struct {
	Name string // as grep -r would print it
	Path string // absolute; empty for a pipe or a device
	Info fs.FileInfo
}

// A Walker lists the files under paths. It never lists one file twice, and it
// warns of everything that it leaves out, except by its Filter.
type Walker struct {
	Filter Filter
	// Skip, if not nil, returns a reason to leave out a folder or a file, or "".
	Skip func(File) string
	Warn func(message string)

	seen map[string]bool // paths with their links resolved
}

// Walk returns the file with the given name, which is found at path, or all
// files below it, each folder's entries in byte order of their names. As with
// grep -r, a link is followed only if it is the path itself.
func (w *Walker) Walk(ctx context.Context, name, path string) ([]File, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, named(name, err)
	}
	if !info.IsDir() && !info.Mode().IsRegular() {
		return []File{{Name: name, Info: info}}, nil
	}
	if path, err = filepath.Abs(path); err != nil {
		return nil, named(name, err)
	}
	resolved, err := filepath.EvalSymlinks(path)
	if err != nil {
		resolved = path // such as a deleted file behind /dev/stdin
	}
	if w.seen == nil {
		w.seen = map[string]bool{}
	}
	var files []File
	err = w.visit(ctx, File{name, path, info}, resolved, &files)
	return files, err
}

func (w *Walker) visit(ctx context.Context, f File, resolved string, files *[]File) error {
	reason := ""
	switch mode := f.Info.Mode(); {
	case mode.IsDir() && w.Filter.excludesFolder(filepath.Base(f.Name)), !mode.IsDir() && !w.Filter.matchFile(f.Name):
		return nil
	case w.seen[resolved]:
		reason = "it was named twice, and is indexed once"
	case mode&fs.ModeSymlink != 0:
		reason = "it is a symbolic link; name it directly to follow it"
	case !mode.IsDir() && !mode.IsRegular():
		reason = "it is not a regular file"
	case w.Skip != nil:
		reason = w.Skip(f)
	}
	if reason != "" {
		if w.Warn != nil {
			w.Warn(fmt.Sprintf("%s: left out: %s", f.Name, reason))
		}
		return nil
	}
	w.seen[resolved] = true
	if !f.Info.IsDir() {
		*files = append(*files, f)
		return ctx.Err()
	}
	entries, err := os.ReadDir(f.Path)
	if err != nil {
		return named(f.Name, err)
	}
	for _, entry := range entries {
		child := File{Name: join(f.Name, entry.Name()), Path: filepath.Join(f.Path, entry.Name())}
		if child.Info, err = entry.Info(); errors.Is(err, fs.ErrNotExist) {
			continue // it was removed just now
		} else if err != nil {
			return named(child.Name, err)
		}
		if err := w.visit(ctx, child, filepath.Join(resolved, entry.Name()), files); err != nil {
			return err
		}
	}
	return nil
}

// join keeps the folder as it was typed, as grep does: "./a" stays "./a".
func join(folder, name string) string {
	return strings.TrimRightFunc(folder, func(c rune) bool { return c == '/' || c == filepath.Separator }) + string(filepath.Separator) + name
}

// named words an error with the name that the user knows the file by.
func named(name string, err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		err = e.Err
	}
	return fmt.Errorf("%s: %w", name, err)
}
