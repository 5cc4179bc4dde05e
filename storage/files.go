package storage

import (
	"cmp"
	"errors"
	"io"
	"io/fs"
	"os"
)

// intercept, which only tests set, is asked before each call that changes the
// file system, and may fail it.
var intercept func(op, path string) error

func do(op, path string, call func() error) error {
	if intercept != nil {
		if err := intercept(op, path); err != nil {
			return &fs.PathError{Op: op, Path: path, Err: err}
		}
	}
	return call()
}

// cause strips from an error the name of a file that the user never chose.
func cause(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	return err
}

func mkdir(path string) error {
	return do("mkdir", path, func() error { return os.Mkdir(path, 0o777) })
}

func remove(path string) error { return do("remove", path, func() error { return os.Remove(path) }) }

func rename(from, to string) error {
	return do("rename", to, func() error { return os.Rename(from, to) })
}

func syncFolder(path string) error {
	return do("sync", path, func() error { return fsyncFolder(path) })
}

// writeFile creates a file, has write fill it, and syncs it.
func writeFile(name string, mode fs.FileMode, write func(io.Writer) error) error {
	var f *os.File
	if err := do("create", name, func() (err error) {
		f, err = os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, mode)
		return err
	}); err != nil {
		return err
	}
	defer f.Close() // for when write meets damage, and panics
	err := write(&fileWriter{file: f})
	if err == nil {
		err = do("sync", name, f.Sync)
	}
	return cmp.Or(err, f.Close())
}

// A fileWriter has the disk start on each write at once, so that the sync at the
// end finds little left to do.
type fileWriter struct {
	file    *os.File
	written int64
}

func (w *fileWriter) Write(b []byte) (n int, err error) {
	err = do("write", w.file.Name(), func() error {
		n, err = w.file.Write(b)
		return err
	})
	startWriteback(w.file, w.written, int64(n))
	w.written += int64(n)
	return n, err
}
