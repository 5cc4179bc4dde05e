package index

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/strix-index/strix/format"
	"github.com/strix-index/strix/index/input"
	"github.com/strix-index/strix/storage"
)

// stdinName is what grep calls its standard input.
const stdinName = "(standard input)"

// readingShare is the part of a build's time that goes into reading.
const readingShare = 0.08

// A file is an input, and the root that it was found under.
type file struct {
	input.File
	root int
}

func newWalker(o *format.Options, own string, warn func(string)) *input.Walker {
	w := &input.Walker{Warn: warn}
	for _, rule := range o.Filter {
		if rule != "" {
			w.Filter = append(w.Filter, input.Rule{Glob: rule[1:], Exclude: rule[0] == '-'})
		}
	}
	ownInfo, _ := os.Stat(own)
	w.Skip = func(folder input.File) string {
		if os.SameFile(folder.Info, ownInfo) {
			return "it is the index that is being written"
		}
		if storage.IsIndex(folder.Path) {
			return "it is a strix index"
		}
		return ""
	}
	return w
}

// walk adds roots, and returns the files below them.
func (b *builder) walk(paths []string) (files []file, err error) {
	walker, sawStdin := newWalker(&b.catalog.Options, b.writer.Folder(), b.Warn), false
	for _, path := range paths {
		root, found := format.Root{Name: path}, []input.File{{Name: stdinName}}
		if path == "-" && sawStdin {
			b.Warn("-: left out: it was named twice, and is indexed once")
			continue
		}
		if path == "-" {
			root.Name, sawStdin = stdinName, true
		} else if root, found, err = b.walkRoot(walker, path); err != nil {
			return nil, err
		}
		for _, f := range found {
			files = append(files, file{f, len(b.sources.Roots)})
		}
		b.sources.Roots = append(b.sources.Roots, root)
	}
	if len(files) == 0 {
		b.Warn("found no file to index, so the index is empty")
	}
	return files, nil
}

func (b *builder) walkRoot(walker *input.Walker, name string) (format.Root, []input.File, error) {
	found, err := walker.Walk(b.ctx, name, name)
	if err != nil {
		return format.Root{}, nil, err
	}
	if len(found) == 1 && found[0].Name == name {
		return format.Root{Name: name, Path: found[0].Path}, found, nil
	}
	if info, err := os.Stat(name); err == nil && info.IsDir() {
		b.catalog.Options.Folders = true
	}
	path, err := filepath.Abs(name)
	return format.Root{Name: name, Path: path}, found, err
}

// expect notes how much there is to read.
func (b *builder) expect(files []file) {
	for _, f := range files {
		if f.Path == "" {
			b.meter.total = -1
			return
		}
		b.expected += f.Info.Size()
		b.meter.total += float64(f.Info.Size())
	}
}

// open returns the content of a file, and begins its entry in the catalog. Of a
// file that is growing, the content is what it held when it was opened.
func (b *builder) open(f file) (io.ReadCloser, format.Source, error) {
	source := format.Source{Root: f.root, Name: f.Name}
	if f.Info == nil {
		stdin := cmp.Or(b.stdin, io.Reader(os.Stdin))
		return readInBackground(b.ctx, func() (io.ReadCloser, error) { return io.NopCloser(stdin), nil }), source, nil
	}
	if f.Path == "" {
		return readInBackground(b.ctx, func() (io.ReadCloser, error) { return os.Open(f.Name) }), source, nil
	}
	opened, err := os.Open(f.Path)
	if err != nil {
		return nil, source, fmt.Errorf("%s: %w", f.Name, errors.Unwrap(err))
	}
	info, err := opened.Stat()
	if err != nil {
		opened.Close()
		return nil, source, err
	}
	source.ModTime, source.Stamp = info.ModTime().UnixNano(), settledStamp(info)
	if info.Size() == 0 { // as files under /proc claim
		return opened, source, nil
	}
	return struct {
		io.Reader
		io.Closer
	}{io.LimitReader(opened, info.Size()), opened}, source, nil
}

// readInBackground reads a pipe, which can block for ever, in such a way that
// cancelling ctx ends the wait.
func readInBackground(ctx context.Context, open func() (io.ReadCloser, error)) io.ReadCloser {
	r, w := io.Pipe()
	go func() {
		defer context.AfterFunc(ctx, func() { w.CloseWithError(&fs.PathError{Op: "read", Err: ctx.Err()}) })()
		source, err := open()
		if err == nil {
			_, err = io.Copy(w, source)
			source.Close()
		}
		w.CloseWithError(err)
	}()
	return r
}

// addFile adds the documents of a file.
func (b *builder) addFile(f file) error {
	content, source, err := b.open(f)
	if err != nil {
		return err
	}
	defer content.Close()
	raw := &fingerprinter{source: content, each: b.didRead}
	o := &b.catalog.Options
	r, err := input.NewReader(f.Name, raw, input.Options{Format: o.Format, Encoding: o.Encoding, Salvage: o.Salvage, Warn: b.Warn})
	if err != nil {
		return err
	}
	defer r.Close()
	source.Compression, source.Encoding = r.Compression, r.Encoding
	if err := b.addDocuments(r, &source); err != nil {
		return err
	}
	if _, err := io.Copy(io.Discard, raw); err != nil { // what a salvaged stream left unread
		return fmt.Errorf("%s: %w", f.Name, err)
	}
	source.Size, source.Hash = raw.size, raw.hash
	b.sources.Files = append(b.sources.Files, source)
	return nil
}

func (b *builder) didRead(n int) {
	b.input += float64(n)
	b.meter.take(float64(n)*readingShare)("reading", 1)
}

func (b *builder) addDocuments(r *input.Reader, source *format.Source) error {
	sequences := r.Format == input.FASTA || r.Format == input.FASTQ
	if r.Empty && !sequences {
		if alphabet := b.catalog.Options.Alphabet; alphabet != 0 && alphabet != Text {
			return nil // among sequences, an empty file is one with no record
		}
	} else if err := b.admit(source.Name, sequences); err != nil {
		return err
	}
	for {
		name, err := r.Next()
		if err == io.EOF {
			return nil
		}
		if err != nil {
			return err
		}
		var length int64
		if sequences {
			length, err = b.addRecord(source.Name, name, r)
		} else {
			length, err = b.add(name, false, r)
		}
		if err != nil {
			return err
		}
		source.Documents++
		source.Length += length
	}
}

// admit settles the kind of the index by its first file that has content, and
// refuses a file of the other kind.
func (b *builder) admit(name string, sequences bool) error {
	o := &b.catalog.Options
	if o.Alphabet == 0 {
		if o.Alphabet = Text; sequences {
			o.Alphabet = Nucleotide
			b.dropEmptyFiles()
		}
	}
	if sequences == (o.Alphabet != Text) {
		return nil
	}
	i := slices.IndexFunc(b.sources.Files, func(f format.Source) bool { return f.Length > 0 })
	other := "the index"
	if i >= 0 {
		other = b.sources.Files[i].Name
	}
	if !sequences {
		name, other = other, name
	}
	return fmt.Errorf("%s holds sequences and %s holds text, but an index is of one kind; build two, or pass --format text to index all as text", name, other)
}

// dropEmptyFiles takes back the documents so far, which are all empty files.
func (b *builder) dropEmptyFiles() {
	b.catalog.Segments, b.catalog.Runs, b.alphabets = nil, nil, nil
	b.buffer, b.slot = format.Contents{Text: b.buffer.Text}, -1
	for i := range b.sources.Files {
		b.sources.Files[i].Documents = 0
	}
}
