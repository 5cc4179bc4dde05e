package query

import (
	"cmp"
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/index/suffix"
	"github.com/strix-index/strix/query/internal/merge"
	"github.com/strix-index/strix/query/internal/pipeline"
)

// A taker is given suffixes in sorted order, some at a time: the position of
// each, and the length that it shares with the one before. Equal suffixes come by
// position.
type taker func(positions, lcp []int64) error

// sortingMemory is what sorting takes for each byte, beside the text: the suffix
// array, the permuted LCP array, and a part of that on its way.
const sortingMemory = 10

// stored reports whether one segment's arrays are those of the corpus.
func (c *corpus) stored() bool {
	return c.ix.NumSegments() == 1 && len(c.cuts) == 0 && c.length() == c.ix.Len()
}

// sorted passes all suffixes of the corpus to take.
func (c *corpus) sorted(take taker) error {
	var done int64
	reporting := func(positions, lcp []int64) error {
		done += int64(len(positions))
		return cmp.Or(take(positions, lcp), c.report("analyzing", done, c.length()))
	}
	if c.stored() {
		memory := c.Memory
		return overlap(func(give taker) error {
			return c.ix.View(func(v *index.View) error { return v.ReadSorted(0, memory, give) })
		}, reporting)
	}
	if err := c.loadText(); err != nil {
		return err
	}
	if c.canSort(c.length()) {
		return c.sort(0, len(c.documents), reporting)
	}
	return c.merge(reporting)
}

// overlap runs produce on a core of its own, and take on the calling goroutine.
func overlap(produce func(taker) error, take taker) error {
	type batch struct{ positions, lcp []int64 }
	const batches = 16
	full, empty, stop := make(chan batch, batches), make(chan batch, batches), make(chan struct{})
	for range batches {
		empty <- batch{}
	}
	var producer errgroup.Group
	producer.Go(func() error {
		defer close(full)
		return produce(func(positions, lcp []int64) error {
			select {
			case b := <-empty:
				full <- batch{append(b.positions[:0], positions...), append(b.lcp[:0], lcp...)}
				return nil
			case <-stop:
				return pipeline.ErrStop
			}
		})
	})
	defer producer.Wait()
	defer close(stop)
	for b := range full {
		if err := take(b.positions, b.lcp); err != nil {
			return err
		}
		empty <- b
	}
	return producer.Wait()
}

func (c *corpus) canSort(length int64) bool {
	return length <= min(suffix.MaxLen, c.Memory/sortingMemory)
}

// sort sorts the documents from lo up to hi as one text.
func (c *corpus) sort(lo, hi int, take taker) error {
	origin := c.starts[lo]
	text := suffix.Text{Bytes: c.text[origin:c.starts[hi]], Progress: func(done float64) { _ = c.report("sorting", int64(100*done), 100) }}
	for _, start := range c.starts[lo:hi] {
		text.Starts = append(text.Starts, int32(start-origin))
	}
	sa, err := text.Sort(c.ctx)
	if err != nil {
		return err
	}
	permuted := make([]int32, 0, len(sa))
	for part, err := range text.PermutedLCP(c.ctx, sa) {
		if err != nil {
			return err
		}
		permuted = append(permuted, part...)
	}
	var positions, lcp [1 << 12]int64
	for batch := range slices.Chunk(sa, len(lcp)) {
		for i, p := range batch {
			positions[i], lcp[i] = origin+int64(p), int64(permuted[p])
		}
		if err := take(positions[:len(batch)], lcp[:len(batch)]); err != nil {
			return err
		}
	}
	return nil
}

// merge is for a corpus that is too long to sort. The segments know the order of
// the documents that they hold whole; each other document is sorted by itself.
// These streams go to a file, one at a time, and are merged from there.
func (c *corpus) merge(take taker) error {
	cut, whole, err := c.cutDocuments()
	if err != nil {
		return err
	}
	file, err := c.temporary()
	if err != nil {
		return err
	}
	streams, done := merge.New(file), int64(0)
	add := func(positions, lcp []int64) error {
		done += int64(len(positions))
		return cmp.Or(streams.Add(positions, lcp), c.report("unpacking", done, c.length()))
	}
	for i := range c.documents {
		if cut[i] {
			if err := c.sort(i, i+1, add); err != nil {
				return err
			}
			streams.End()
			c.release()
		}
	}
	for segment := 0; whole > 0 && segment < c.ix.NumSegments(); segment++ {
		if err := c.ix.View(func(v *index.View) error { return v.ReadSorted(segment, c.Memory, c.without(cut, add)) }); err != nil {
			return err
		}
		streams.End()
		c.release()
	}
	return streams.Merge(c.text, func(position int64) int64 { return c.starts[c.documentAt(position)+1] }, take)
}

// cutDocuments marks the documents that are cut, and counts the others.
func (c *corpus) cutDocuments() (cut []bool, whole int, err error) {
	cut, whole = make([]bool, len(c.documents)), len(c.documents)
	longest := index.Extent{}
	for _, address := range c.cuts {
		if _, i := c.positionOf(address); i >= 0 && !cut[i] {
			cut[i], whole = true, whole-1
			if d := c.documents[i]; d.End-d.Start > longest.End-longest.Start {
				longest = d
			}
		}
	}
	if length := longest.End - longest.Start; length > 0 && !c.canSort(length) {
		d, err := c.ix.Document(longest.Document)
		if length > suffix.MaxLen {
			return nil, 0, cmp.Or(err, refuse(ErrMemory, "%s is cut over several segments, and has more than the 2 GiB that can be rejoined with any --memory", d.Name))
		}
		return nil, 0, cmp.Or(err, refuse(ErrMemory, "%s is cut over several segments; pass --memory %dM or more to rejoin it", d.Name, ((sortingMemory+1)*length+c.length()/8)>>20+1))
	}
	return cut, whole, nil
}

// without turns a segment's addresses into positions on their way to take. It
// leaves out the marked documents, and those that the corpus lacks.
func (c *corpus) without(marked []bool, take taker) taker {
	shared := int64(0)
	return func(addresses, lcp []int64) error {
		n := 0
		for i, address := range addresses {
			shared = min(shared, lcp[i])
			if position, d := c.positionOf(address); d >= 0 && !marked[d] {
				addresses[n], lcp[n], shared = position, shared, math.MaxInt64
				n++
			}
		}
		return take(addresses[:n], lcp[:n])
	}
}

// release frees one stream's arrays before the next one's are allocated.
func (c *corpus) release() {
	if c.length() >= 1<<20 {
		runtime.GC()
	}
}
