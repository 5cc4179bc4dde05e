package index

import (
	"context"
	"io"
	"slices"
	"sync"

	"github.com/strix-index/strix/format"
	"github.com/strix-index/strix/index/suffix"
)

// writeSegment sorts the suffixes of c, derives the tables and writes them all.
func writeSegment(ctx context.Context, out io.Writer, id uint64, c *format.Contents, threads int, report func(string, float64)) (format.SegmentEntry, error) {
	const sorting = 0.6 // its share of the time
	report("sorting", 0)
	w := format.NewWriter(out, id, c, threads)
	release(len(c.Text))
	text := suffix.Text{Bytes: c.Text, Starts: c.Starts, Threads: threads}
	text.Progress = func(done float64) { report("sorting", done*sorting) }
	sa, err := text.Sort(ctx)
	if err != nil {
		return format.SegmentEntry{}, err
	}
	release(len(sa))

	// Writing waits on the disk, so it goes on beside the LCP array.
	var writing sync.WaitGroup
	defer writing.Wait()
	if threads > 1 {
		writing.Go(func() { w.WriteSuffixes(sa) })
	} else {
		w.WriteSuffixes(sa)
	}
	report("finding repeats", sorting)
	minima, sparse, err := minimaOf(ctx, text, sa)
	if err != nil {
		return format.SegmentEntry{}, err
	}
	release(len(sa))
	done := 0
	for part, err := range text.PermutedLCP(ctx, sa) {
		if err != nil {
			return format.SegmentEntry{}, err
		}
		w.AddLCP(part)
		done += len(part)
		report("finding repeats", sorting+0.35*float64(done)/float64(len(sa)))
	}
	report("writing", 0.95)
	writing.Wait()
	return w.Finish(minima, sparse)
}

// minimaOf returns the two tiers of range minima over the LCP array.
func minimaOf(ctx context.Context, text suffix.Text, sa []int32) ([]int32, suffix.SparseTable, error) {
	minima, err := text.BlockMinima(ctx, sa, format.MinimaBlock)
	var coarse []int32
	for superblock := range slices.Chunk(minima, format.MinimaSuperblock) {
		coarse = append(coarse, slices.Min(superblock))
	}
	return minima, suffix.NewSparseTable(coarse), err
}
