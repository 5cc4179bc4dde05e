package query

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"sort"

	"github.com/edsrzf/mmap-go"

	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query/internal/pipeline"
)

// AnalysisOptions holds what an analysis of whole documents can be told. The
// zero value means the defaults.
type AnalysisOptions struct {
	// Memory bounds the arrays that are held in memory, in bytes. What does not
	// fit goes to files in [os.TempDir]. The default is [index.DefaultMemory].
	Memory int64
	// Progress is called now and then, never from two goroutines at once.
	Progress func(index.Progress)
}

// ErrMemory is matched by the error for a document that is cut over several
// segments, and too long to be sorted as one within [AnalysisOptions.Memory].
var ErrMemory = errors.New("too little memory")

// A Substring is so many bytes from a place.
type Substring struct {
	Place
	Length int64
}

// Text returns the bytes of a substring, as they are searched: sequences come in
// upper case, with T for U.
func Text(ix *index.Index, s Substring) (text []byte, err error) {
	from, err := addressOf(ix, s)
	if err != nil {
		return nil, err
	}
	err = ix.View(func(v *index.View) error {
		text = v.AppendText(nil, from, from+s.Length)
		return nil
	})
	return text, err
}

// addressOf checks that a substring lies within its document.
func addressOf(ix *index.Index, s Substring) (int64, error) {
	d, err := extentOf(ix, s.Document)
	if err == nil && (s.Offset < 0 || s.Length < 0 || s.Length > d.End-d.Start-s.Offset) {
		named, _ := ix.Document(s.Document)
		err = fmt.Errorf("%s has %d bytes, and offsets count from 0, so it does not reach from offset %d through %d", named.Name, d.End-d.Start, s.Offset, s.Offset+s.Length-1)
	}
	return d.Start + s.Offset, err
}

// A corpus is the documents of one analysis, laid end to end. A place in it is a
// position; if it has all documents, that is the address.
type corpus struct {
	AnalysisOptions
	ctx       context.Context
	ix        *index.Index
	documents []index.Extent // in order
	starts    []int64        // the position of each, and last the length
	cuts      []int64
	text      []byte // once loaded
	closers   []func()
}

// analyze calls f with the corpus of the documents with the given numbers, or of
// all if there are none.
func analyze(ctx context.Context, ix *index.Index, numbers []int64, options *AnalysisOptions, f func(*corpus) error) error {
	c := &corpus{AnalysisOptions: *cmp.Or(options, &AnalysisOptions{}), ctx: ctx, ix: ix, starts: []int64{0}}
	if c.Memory <= 0 {
		c.Memory = index.DefaultMemory()
	}
	defer func() {
		for _, f := range slices.Backward(c.closers) {
			f()
		}
	}()
	for _, number := range slices.Compact(slices.Sorted(slices.Values(numbers))) {
		d, err := extentOf(ix, number)
		if err != nil {
			return err
		}
		c.documents = append(c.documents, d)
	}
	if err := ix.View(func(v *index.View) error {
		for number := int64(0); len(numbers) == 0 && number < ix.NumDocuments(); number++ {
			c.documents = append(c.documents, v.Document(number))
		}
		c.cuts = v.Cuts()
		return nil
	}); err != nil {
		return err
	}
	for _, d := range c.documents {
		c.starts = append(c.starts, c.length()+d.End-d.Start)
	}
	return f(c)
}

func (c *corpus) length() int64 { return c.starts[len(c.starts)-1] }

// documentAt returns the index in c.documents of the one that holds a position.
func (c *corpus) documentAt(position int64) int {
	i, _ := slices.BinarySearch(c.starts, position+1)
	return i - 1
}

func (c *corpus) substring(position, length int64) Substring {
	i := c.documentAt(position)
	return Substring{Place{c.documents[i].Document, position - c.starts[i]}, length}
}

// positionOf returns the position of an address, and the index of its document,
// which is -1 if the corpus lacks it.
func (c *corpus) positionOf(address int64) (position int64, document int) {
	i := sort.Search(len(c.documents), func(i int) bool { return c.documents[i].End > address })
	if i == len(c.documents) || address < c.documents[i].Start {
		return 0, -1
	}
	return c.starts[i] + address - c.documents[i].Start, i
}

// report tells how far a phase has come, and whether to go on.
func (c *corpus) report(phase string, done, total int64) error {
	if c.Progress != nil {
		c.Progress(index.Progress{Phase: phase, Done: float64(done) / float64(max(total, 1))})
	}
	return c.ctx.Err()
}

// temporary returns a file that goes away with the analysis, even a killed one
// where the system allows that.
func (c *corpus) temporary() (*os.File, error) {
	f, err := os.CreateTemp("", "strix-analysis-")
	if err != nil {
		return nil, fmt.Errorf("the analysis does not fit its memory, and cannot use the disk: %w", err)
	}
	removed := os.Remove(f.Name()) == nil
	c.closers = append(c.closers, func() {
		if f.Close(); !removed {
			os.Remove(f.Name())
		}
	})
	return f, nil
}

// array returns the bytes that fill writes. They take a share of the memory, or
// else lie in a mapped file.
func (c *corpus) array(size int64, inMemory bool, fill func(io.Writer) error) ([]byte, error) {
	if inMemory || size == 0 {
		w := appender(make([]byte, 0, size))
		c.Memory -= size
		err := fill(&w)
		return w, err
	}
	f, err := c.temporary()
	if err == nil {
		err = fill(f)
	}
	if err != nil {
		return nil, err
	}
	mapped, err := mmap.Map(f, mmap.RDWR, 0)
	if err == nil {
		c.closers = append(c.closers, func() { _ = mapped.Unmap() })
	}
	return mapped, err
}

type appender []byte

func (a *appender) Write(b []byte) (int, error) {
	*a = append(*a, b...)
	return len(b), nil
}

// loadText sets c.text. It leaves the text on disk unless sorting it all would
// fit the memory too, since the memory is worth more to the sorting.
func (c *corpus) loadText() (err error) {
	if c.text != nil {
		return nil
	}
	c.text, err = c.array(c.length(), (sortingMemory+2)*c.length() <= c.Memory, func(w io.Writer) error {
		var done int64
		return pipeline.Run(c.ctx, pipeline.Spans(0, c.length(), 1<<20), func(text *[]byte, job pipeline.Span) error {
			*text = (*text)[:0]
			return c.ix.View(func(v *index.View) error {
				for i := c.documentAt(job.Lo); i < len(c.documents) && c.starts[i] < job.Hi; i++ {
					origin := c.documents[i].Start - c.starts[i]
					*text = v.AppendText(*text, origin+max(job.Lo, c.starts[i]), origin+min(job.Hi, c.starts[i+1]))
				}
				return nil
			})
		}, func(text *[]byte) error {
			_, err := w.Write(*text)
			done += int64(len(*text))
			return cmp.Or(err, c.report("reading", done, c.length()))
		})
	})
	return err
}

// A bitset has a bit for each position.
type bitset []uint64

func (c *corpus) newBitset() bitset {
	c.Memory -= c.length() / 8
	return make(bitset, c.length()/64+1)
}

func (b bitset) has(i int64) bool { return b[i>>6]>>(i&63)&1 != 0 }

// set sets the bits from lo up to hi.
func (b bitset) set(lo, hi int64) {
	for ; lo < hi; lo = (lo | 63) + 1 {
		b[lo>>6] |= ^uint64(0) >> (64 - min(hi-lo, 64)) << (lo & 63)
	}
}

// before returns a function that gives the byte before each of some positions, or
// -1 at the start of a document. Its result is valid until its next call.
func (c *corpus) before() (func(positions []int64) []int16, error) {
	if err := c.loadText(); err != nil {
		return nil, err
	}
	starts := c.newBitset()
	var ends [256]bool // the bytes that end a document: only after one can another start
	for _, start := range c.starts {
		if starts.set(start, start+1); start > 0 && start < c.length() {
			ends[c.text[start-1]] = true
		}
	}
	var bytes []int16
	return func(positions []int64) []int16 {
		bytes = slices.Grow(bytes[:0], len(positions))[:len(positions)]
		for i, p := range positions {
			bytes[i] = int16(c.text[max(p-1, 0)])
		}
		for i, p := range positions {
			if p == 0 || ends[byte(bytes[i])] && starts.has(p) {
				bytes[i] = -1
			}
		}
		return bytes
	}, nil
}
