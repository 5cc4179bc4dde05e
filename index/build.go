package index

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"

	"github.com/strix-index/strix/format"
	"github.com/strix-index/strix/index/input"
	"github.com/strix-index/strix/storage"
)

// WriteOptions holds what every operation that writes an index can be told. The
// zero value means the defaults.
type WriteOptions struct {
	// Memory bounds the memory used, in bytes, and so the size of a segment. The
	// default is half of what the machine, or the process's cgroup, has free.
	Memory int64
	// SegmentSize bounds the text of a segment further.
	SegmentSize int64
	// Threads defaults to all cores.
	Threads int
	// Warn is told of input that is left out, guessed at or changed.
	Warn func(message string)
	// Progress is called now and then, never from two goroutines at once.
	Progress func(Progress)
}

// BuildOptions says how to build an index. The zero value means the defaults.
type BuildOptions struct {
	WriteOptions
	// Format is "text", "raw", "fasta" or "fastq". By default it is told by content.
	Format string
	// Encoding names the encoding of files that have no byte-order mark, such as
	// "latin1". By default their bytes are indexed as they are.
	Encoding string
	// Alphabet settles whether sequences are Nucleotide or Protein.
	Alphabet Alphabet
	// Layout defaults to Compact for text and to Fast for sequences.
	Layout Layout
	// Filter picks files by name.
	Filter input.Filter
	// Salvage indexes the readable part of a damaged compressed file.
	Salvage bool
	// Force replaces an index that is already there. Nothing else is ever replaced.
	Force bool
	// Stdin is read for the path "-". The default is [os.Stdin].
	Stdin io.Reader
}

// Build indexes the given files, and all files below the given folders, into a
// new index at path. If it fails or ctx is cancelled, path is left as it was.
func Build(ctx context.Context, path string, inputs []string, options *BuildOptions) error {
	o := *cmp.Or(options, &BuildOptions{})
	stored, err := o.stored(inputs)
	if err != nil {
		return err
	}
	w, err := storage.Create(path, o.Force)
	if err != nil {
		return err
	}
	defer w.Close()
	b := newBuilder(ctx, w, stored, o.WriteOptions)
	b.stdin = o.Stdin
	files, err := b.walk(path, inputs)
	if err != nil {
		return err
	}
	if err := b.addFiles(files); err != nil {
		return err
	}
	return b.commit()
}

func (b *builder) addFiles(files []file) error {
	for _, f := range files {
		b.expectFile(f)
	}
	for _, f := range files {
		if err := b.addNew(f); err != nil {
			return err
		}
	}
	return nil
}

// stored checks the options, and returns those that the catalog keeps.
func (o *BuildOptions) stored(inputs []string) (format.Options, error) {
	s := format.Options{
		Layout: o.Layout, Alphabet: o.Alphabet, FixedAlphabet: o.Alphabet != 0,
		SegmentSize: o.SegmentSize, Rules: format.Rules{Format: o.Format, Encoding: o.Encoding, Salvage: o.Salvage},
	}
	s.Filter = appendFilter(nil, o.Filter)
	if len(inputs) == 0 {
		return s, errors.New("there is nothing to index: name a file or a folder")
	}
	if o.Layout > Compact || o.Alphabet > Protein {
		return s, errors.New("unknown layout or alphabet")
	}
	return s, cmp.Or(o.WriteOptions.check(), o.Filter.Check(), input.Options{Format: o.Format, Encoding: o.Encoding}.Check())
}

func (o *WriteOptions) check() error {
	if o.Memory < 0 || o.SegmentSize < 0 || o.Threads < 0 {
		return errors.New("memory, segment size and threads cannot be negative")
	}
	return nil
}

func (o WriteOptions) withDefaults() WriteOptions {
	if o.Warn == nil {
		o.Warn = func(string) {}
	}
	if o.Memory == 0 {
		o.Memory = DefaultMemory()
	} else if o.Memory < leastMemory {
		o.Warn(fmt.Sprintf("a build needs %d MiB of memory at least, and will use that", leastMemory>>20))
		o.Memory = leastMemory
	}
	o.Threads = cmp.Or(o.Threads, runtime.GOMAXPROCS(0))
	return o
}
