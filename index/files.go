package index

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"

	"github.com/strix-index/strix/format"
	"github.com/strix-index/strix/index/input"
)

// readingShare is the part of a build's time that goes into reading.
const readingShare = 0.08

// A file is an input, and the root that it was found under.
type file struct {
	input.File
	root int
	// Of a plain file, only the bytes from from up to to may be wanted. A zero to
	// is the end.
	from, to int64
}

// expectFile notes that there is a file to read.
func (b *builder) expectFile(f file) {
	if f.Path == "" {
		b.meter.total = -1
	} else {
		b.expect(cmp.Or(f.to, f.Info.Size()) - f.from)
	}
}

func (b *builder) expect(size int64) {
	if b.expected += size; b.meter.total >= 0 {
		b.meter.total += float64(size)
	}
}

// open returns the content of a file, and sets the time and stamp of its source.
// Of a file that is growing, the content is what it held when it was opened.
func (b *builder) open(f file, source *format.Source) (io.ReadCloser, error) {
	if f.Info == nil {
		stdin := cmp.Or(b.stdin, io.Reader(os.Stdin))
		return readInBackground(b.ctx, func() (io.ReadCloser, error) { return io.NopCloser(stdin), nil }), nil
	}
	if f.Path == "" {
		return readInBackground(b.ctx, func() (io.ReadCloser, error) { return os.Open(f.Name) }), nil
	}
	opened, err := openFile(f.File)
	if err != nil {
		return nil, err
	}
	info, err := opened.Stat()
	if err != nil {
		opened.Close()
		return nil, err
	}
	if source.ModTime, source.Stamp = info.ModTime().UnixNano(), 0; stamp(info) == stamp(f.Info) {
		source.Stamp = settledStamp(info)
	}
	if info.Size() == 0 { // as files under /proc claim
		return opened, nil
	}
	return struct {
		io.Reader
		io.Closer
	}{io.NewSectionReader(opened, f.from, max(0, cmp.Or(f.to, info.Size())-f.from)), opened}, nil
}

func openFile(f input.File) (*os.File, error) {
	opened, err := os.Open(f.Path)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", f.Name, errors.Unwrap(err))
	}
	return opened, nil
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

// addNew is addFile, but only warns if a file has left its folder since the walk,
// as rotated logs do.
func (b *builder) addNew(f file) error {
	err := b.addFile(f)
	if errors.Is(err, fs.ErrNotExist) && f.Name != b.sources.Roots[f.root].Name && isGone(f.Path) {
		b.Warn(f.Name + ": left out: it was removed before it could be read")
		return nil
	}
	return err
}

// addFile adds the documents of a file.
func (b *builder) addFile(f file) error {
	// The records of a slice get keys that no earlier slice can reach.
	b.at = position{key: f.from}
	if b.catalog.Options.Alphabet == Text {
		b.at = position{offset: f.from}
	}
	return b.read(f, format.Source{Root: f.root, Name: f.Name}, nil)
}

// read adds documents to a source, from the file's bytes after source.Size. If
// skip is not nil, it reads all the bytes instead, and has skip pass over the
// documents that the source has.
func (b *builder) read(f file, source format.Source, skip func(*input.Reader) error) error {
	content, err := b.open(f, &source)
	if err != nil {
		return err
	}
	defer content.Close()
	raw := &fingerprinter{source: content, size: source.Size, hash: source.Hash, each: b.didRead}
	if skip != nil {
		raw.checkAgain(f.Name)
	}
	name, options := f.Name, b.inputOptions(f.root)
	if options.Inside = f.from > 0; options.Inside && options.Format != input.Raw {
		if options.Format = input.Text; b.catalog.Options.Alphabet != Text {
			name, options.Format = fmt.Sprintf("%s, from byte %d", name, f.from), input.FASTA
		}
	}
	r, err := input.NewReader(name, raw, options)
	if err != nil {
		return err
	}
	defer r.Close()
	source.Compression, source.Encoding = r.Compression, r.Encoding
	if skip != nil {
		err = skip(r)
	}
	if err = cmp.Or(err, b.admitFile(r, f.Name)); err == nil {
		err = b.addDocuments(r, &source)
	}
	if err != nil {
		return err
	}
	if _, err := io.Copy(io.Discard, raw); err != nil { // what a salvaged stream left unread
		return fmt.Errorf("%s: %w", f.Name, err)
	}
	source.Size, source.Hash = raw.size, raw.hash
	b.sources.Files = append(b.sources.Files, source)
	return nil
}

func (b *builder) inputOptions(root int) input.Options {
	rules := &b.sources.Roots[root].Rules
	return input.Options{Format: rules.Format, Encoding: rules.Encoding, Salvage: rules.Salvage, Warn: b.Warn}
}

func holdsSequences(r *input.Reader) bool { return r.Format == input.FASTA || r.Format == input.FASTQ }

func (b *builder) didRead(n int) {
	b.input += float64(n)
	b.meter.take(float64(n)*readingShare)("reading", 1)
}

func (b *builder) addDocuments(r *input.Reader, source *format.Source) error {
	b.at.source = source
	if !holdsSequences(r) {
		if b.catalog.Options.Alphabet > Text {
			return nil // among sequences, an empty file is one with no record
		}
		length, err := b.add(source.Name, source.Documents > 0, r)
		source.Documents, source.Length = 1, source.Length+length
		return err
	}
	for ; ; b.at.key++ {
		id, err := r.Next()
		if err == io.EOF {
			return nil
		}
		if err != nil {
			return err
		}
		b.at.offset = 0
		length, err := b.addRecord(source, id, r)
		if err != nil {
			return err
		}
		source.Documents++
		source.Length += length
	}
}

// admitFile settles the kind of the index by its first file that has content, and
// refuses a file of the other kind.
func (b *builder) admitFile(r *input.Reader, name string) error {
	o, sequences := &b.catalog.Options, holdsSequences(r)
	if r.Empty && !sequences {
		return nil
	}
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
	return fmt.Errorf("%s holds sequences and %s holds text, but an index is of one kind; leave one out with --exclude, or pass --format text to read both as text", name, other)
}

// dropEmptyFiles takes back the documents so far, which are all empty files.
func (b *builder) dropEmptyFiles() {
	b.catalog.Segments, b.catalog.Runs, b.alphabets = nil, nil, nil
	b.buffer, b.slot = format.Contents{Text: b.buffer.Text}, -1
	for i := range b.sources.Files {
		b.sources.Files[i].Documents = 0
	}
}
