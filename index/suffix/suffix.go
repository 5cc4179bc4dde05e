// Package suffix holds suffix algorithms that work in memory: sorting suffixes
// and cyclic shifts, longest common prefixes, range minima and the
// Burrows-Wheeler transform.
//
// Suffixes are sorted by radix prefix doubling on int32 arrays (doubling.go).
// Doubling is applied to a sample only, the LMS suffixes, and the order of the
// others is induced from theirs. Read level.go first: it ties the steps together.
//
// No byte value is reserved. The end of a text sorts before every byte.
package suffix

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
)

// MaxLen is the length of the longest text whose positions fit an int32.
const MaxLen = math.MaxInt32

// ErrTooLong is returned for an input that is longer than a function allows.
var ErrTooLong = errors.New("suffix: input is too long")

// Sort returns the suffix array of text: the start of every suffix, in
// lexicographic order. It uses all cores, and about one byte of memory for each
// byte of text beyond the four of the result.
func Sort(text []byte) ([]int32, error) {
	return Text{Bytes: text}.Sort(context.Background())
}

// A Text is a series of documents laid end to end. A suffix stops at the end of
// its document, and equal suffixes of different documents sort by position.
type Text struct {
	Bytes []byte
	// Starts holds the position at which each document starts, ascending.
	// Position 0 is implied, so nil means one document.
	Starts []int32
	// Threads limits the goroutines that work at once. Zero means all cores.
	Threads int
	// Progress, if not nil, is told now and then what share of a Sort is done.
	Progress func(done float64)
}

// Sort returns the suffix array of t.
func (t Text) Sort(ctx context.Context) ([]int32, error) {
	return t.sort(ctx, tuned)
}

func (t Text) sort(ctx context.Context, tune tuning) ([]int32, error) {
	if err := t.check(); err != nil {
		return nil, err
	}
	sa := allocate[int32](len(t.Bytes))
	sortBytes(t.sorter(ctx, len(sa), tune), t.Bytes, t.bounds(), sa, t.Progress)
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return sa, nil
}

func (t Text) sorter(ctx context.Context, n int, tune tuning) *sorter {
	return &sorter{ctx: ctx, threads: t.threads(), wordBudget: n / 64, tuning: tune}
}

func checkLen(n, limit int) error {
	if n > limit {
		return fmt.Errorf("%w: its length is %d, and the limit is %d", ErrTooLong, n, limit)
	}
	return nil
}

func (t Text) check() error {
	if err := checkLen(len(t.Bytes), MaxLen); err != nil {
		return err
	}
	if n := len(t.Starts); n > 0 && (t.Starts[0] < 0 || int(t.Starts[n-1]) > len(t.Bytes) || !slices.IsSorted(t.Starts)) {
		return errors.New("suffix: document starts must ascend and lie within the text")
	}
	return nil
}

func (t Text) threads() int {
	if t.Threads > 0 {
		return t.Threads
	}
	return runtime.GOMAXPROCS(0)
}

func (t Text) bounds() *bounds { return newBounds(len(t.Bytes), t.Starts) }

// A sorter is the setting that all steps of one sort share. Once its context is
// done the steps return early and leave the arrays in no useful state.
type sorter struct {
	ctx        context.Context
	threads    int
	wordBudget int // the words that vocabularies may hold, at some 100 bytes each
	tuning
}

func (s *sorter) stopped() bool { return s.ctx.Err() != nil }

// tuning holds the thresholds between strategies. They never change a result;
// tests shrink them to reach every strategy with short texts.
type tuning struct {
	grain     int // the least work, in elements, that is worth a goroutine
	block     int // suffixes gathered at once, so that their cache misses overlap
	rareWords int // a vocabulary is small if it has one word for this many uses
	freeWords int // or if it has no more words than this
	sortable  int // groups of this size always fit a worker's buffer
}

var tuned = tuning{grain: 1 << 15, block: 1 << 13, rareWords: 8, freeWords: 1 << 12, sortable: 1 << 16}
