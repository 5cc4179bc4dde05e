// Package index builds and opens strix indexes: persistent full-text indexes of
// logs, text or genomes, which answer substring queries from mapped memory.
//
// [Build] writes an index, [Update] and [Merge] grow one, [Open] maps one, and [Index.Count] asks it the
// simplest question. Package query has the others: lines, regexps, sequences and
// repeats. It stands on [View], which is there for queries of your own too.
//
// An index holds documents: text files, or FASTA and FASTQ records. A match
// never spans two of them, and no byte is reserved.
//
// In the code, start with index.go for reading and build.go for writing.
package index

import (
	"errors"

	"github.com/strix-index/strix/format"
	"github.com/strix-index/strix/storage"
)

// Errors to test for with [errors.Is].
var (
	// ErrDamaged reports wrong or missing bytes in an index.
	ErrDamaged = format.ErrDamaged
	// ErrVersion reports an index written by a newer release.
	ErrVersion = format.ErrVersion
	// ErrNotIndex reports a path that holds something other than an index.
	ErrNotIndex = storage.ErrNotIndex
	// ErrExists reports an index that is in the way of a new one.
	ErrExists = storage.ErrExists
	// ErrLocked reports an index that another writer is working on.
	ErrLocked = storage.ErrLocked
	// ErrClosed reports the use of an index after Close.
	ErrClosed = storage.ErrClosed
	// ErrEmptyPattern reports a pattern of no bytes, which would match everywhere.
	ErrEmptyPattern = errors.New("the pattern is empty")
)

// A Layout is a way to store an index. Answers do not depend on it.
type Layout = format.Layout

// The layouts.
const (
	Fast    = format.Fast    // about five times the input, and the quickest
	Compact = format.Compact // smaller than the input, for logs
)

// An Alphabet says what the documents of an index are.
type Alphabet = format.Alphabet

// The alphabets. All but Text are sequences.
const (
	Text       = format.Text
	Nucleotide = format.Nucleotide
	Protein    = format.Protein
)

// An Index is an open index. It is safe for concurrent use, and it keeps the
// state that it was opened in whatever is written later.
type Index struct {
	snapshot *storage.Snapshot
	view     View
}

// Open maps the index at path: a folder, or a packed file. It reads only the
// catalog and each segment's directory, and needs no permission to write.
func Open(path string) (*Index, error) { return open(storage.Open(path)) }

// Load serves an index that [Index.Pack] wrote from memory, such as a go:embed
// variable. It makes no copy and needs no alignment, so packed must not change
// until Close.
func Load(packed []byte) (*Index, error) { return open(storage.Load(packed)) }

func open(snapshot *storage.Snapshot, err error) (*Index, error) {
	if err != nil {
		return nil, err
	}
	ix := &Index{snapshot: snapshot}
	if err := snapshot.Guard(func() error { return ix.view.join(snapshot) }); err != nil {
		snapshot.Close()
		return nil, err
	}
	return ix, nil
}

// Close waits for the reads in progress, and unmaps the index. Queries that are
// still under way end with [ErrClosed].
func (ix *Index) Close() error { return ix.snapshot.Close() }

// Superseded reports whether a build, update or merge has replaced the index since
// it was opened, so that opening it again would see more.
func (ix *Index) Superseded() bool { return ix.snapshot.Superseded() }

// Alphabet returns what the documents are.
func (ix *Index) Alphabet() Alphabet { return ix.view.alphabet }

// Layout returns the layout of the index.
func (ix *Index) Layout() Layout { return ix.snapshot.Catalog.Options.Layout }

// Len returns the length of all documents together.
func (ix *Index) Len() int64 { return ix.view.length }

// NumDocuments returns the number of documents.
func (ix *Index) NumDocuments() int64 { return ix.view.documents }

// NumSegments returns the number of segments.
func (ix *Index) NumSegments() int { return len(ix.view.segments) }

// FromFolder reports whether a folder was among the paths that were indexed.
func (ix *Index) FromFolder() bool { return ix.snapshot.Catalog.Options.Folders }

// Count returns the number of occurrences of pattern, overlaps included. In an
// index of sequences it ignores case, and counts the forward strand only.
func (ix *Index) Count(pattern []byte) (count int64, err error) {
	if len(pattern) == 0 {
		return 0, ErrEmptyPattern
	}
	err = ix.View(func(v *View) error {
		pattern := v.alphabet.Fold(pattern)
		for i := range v.segments {
			count += int64(v.segments[i].Find(pattern).Len())
		}
		count += v.countAcross(pattern)
		return nil
	})
	if err != nil {
		return 0, err
	}
	return count, nil
}

// CountAll is Count for many patterns. It overlaps their searches and uses all
// cores, so it is several times as quick as a loop.
func (ix *Index) CountAll(patterns [][]byte) ([]int64, error) {
	const batch = 512
	counts := make([]int64, len(patterns))
	err := ix.inParallel(len(patterns), batch, func(v *View, lo, hi int) error {
		var folded [batch][]byte
		var ranges [batch]format.Range
		for i, pattern := range patterns[lo:hi] {
			if len(pattern) == 0 {
				return ErrEmptyPattern
			}
			folded[i] = v.alphabet.Fold(pattern)
			counts[lo+i] = v.countAcross(folded[i])
		}
		for s := range v.segments {
			v.segments[s].FindAll(folded[:hi-lo], ranges[:])
			for i, r := range ranges[:hi-lo] {
				counts[lo+i] += int64(r.Len())
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return counts, nil
}
