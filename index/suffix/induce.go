package suffix

import (
	"math"
	"runtime"
	"sync/atomic"
)

// afterS is the sign bit of an entry of the suffix array. While suffixes are
// induced, it says that the suffix one position earlier is of type S. Each scan
// can then skip the entries that it has no use for without reading the text.
const afterS = math.MinInt32

// An inducer places each suffix by the rank of the one that follows it. The
// suffixes that start with one symbol form a bucket, L before S.
type inducer[T symbol] struct {
	*level[T]
	free    []int32 // each bucket's next L slot, or the slot after its next S slot
	opens   bitset  // the symbols that start a document
	batches []batch[T]
}

// A batch holds induced entries on the way to their buckets.
type batch[T symbol] struct {
	entries []int32
	symbols []T
}

// induce completes the suffix array from the sorted LMS suffixes at its front,
// of which samples[c] start with symbol c.
func (l *level[T]) induce(samples []int32) {
	start := startsOf(l.tally(len(l.text), l.countSymbols))
	from := int32(l.samples)
	for c := l.alphabet - 1; c >= 0; c-- {
		from -= samples[c]
		copy(l.sa[start[c+1]-samples[c]:start[c+1]], l.sa[from:])
	}

	in := &inducer[T]{level: l, free: make([]int32, l.alphabet), opens: newBitset(l.alphabet)}
	for range l.workersFor(len(l.text)) {
		n := min(l.block, len(l.text))
		in.batches = append(in.batches, batch[T]{make([]int32, n), make([]T, n)})
	}
	copy(in.free, start)
	for d, end := range l.bounds.edges[1:] {
		in.opens.set(int(l.text[l.bounds.edges[d]]))
		in.placeL(int(end) - 1)
	}
	// A bucket can feed itself, so it is read in waves: all that it holds so
	// far, then all that this added, and so on.
	for c := 0; c < l.alphabet && !l.stopped(); c++ {
		for i := start[c]; i < in.free[c]; {
			wave := l.sa[i:in.free[c]]
			in.scanL(wave, c)
			i += int32(len(wave))
		}
		in.scanL(l.sa[start[c+1]-samples[c]:start[c+1]], c)
	}
	copy(in.free, start[1:])
	for c := l.alphabet - 1; c >= 0 && !l.stopped(); c-- {
		for i := start[c+1]; i > in.free[c]; {
			wave := l.sa[in.free[c]:i]
			in.scanS(wave, c)
			i -= int32(len(wave))
		}
		in.scanS(l.sa[start[c]:in.free[c]], c)
	}
}

func (l *level[T]) countSymbols(counts []int32, lo, hi int) {
	text := l.text[lo:hi]
	if sizeOf[T]() == 1 {
		// Four tables, so that a repeated byte does not wait for its own counter.
		var t [4][256]int32
		for ; len(text) >= 4; text = text[4:] {
			t[0][byte(text[0])]++
			t[1][byte(text[1])]++
			t[2][byte(text[2])]++
			t[3][byte(text[3])]++
		}
		for c := range counts {
			counts[c] = t[0][c] + t[1][c] + t[2][c] + t[3][c]
		}
	}
	for _, c := range text {
		counts[c]++
	}
}

// startsOf returns the sum of the counts before each, and last the total.
func startsOf(counts []int32) []int32 {
	starts := make([]int32, len(counts)+1)
	for c, n := range counts {
		starts[c+1] = starts[c] + n
	}
	return starts
}

// shortWave is the length below which batching costs more than it saves.
const shortWave = 8

func (in *inducer[T]) startsDocument(p int32) bool { return in.bounds.edgeFrom(int(p)) == int(p) }

func (in *inducer[T]) placeL(p int) {
	c := in.text[p]
	in.sa[in.free[c]] = int32(p) | int32(-bit(in.text[max(p-1, 0)] < c))&afterS
	in.free[c]++
}

func (in *inducer[T]) placeS(p int) {
	c := in.text[p]
	in.free[c]--
	in.sa[in.free[c]] = int32(p) | int32(-bit(in.text[max(p-1, 0)] <= c))&afterS
}

// scanL places the L suffixes that precede those of wave, a part of bucket c.
func (in *inducer[T]) scanL(wave []int32, c int) {
	if len(wave) < shortWave {
		for _, p := range wave {
			if p >= 0 && !in.startsDocument(p) {
				in.placeL(int(p) - 1)
			}
		}
		return
	}
	in.inBatches(len(wave), func(b batch[T], lo, hi int) batch[T] {
		return in.gather(b, pickL(b.entries, wave[lo:hi]), c, 0)
	}, func(b batch[T]) { scatterL(in.sa, in.free, b) })
}

// scanS is scanL for S suffixes. It runs backwards, and clears the marks.
func (in *inducer[T]) scanS(wave []int32, c int) {
	if len(wave) < shortWave {
		for i := len(wave) - 1; i >= 0; i-- {
			if wave[i] < 0 {
				if wave[i] &^= afterS; !in.startsDocument(wave[i]) {
					in.placeS(int(wave[i]) - 1)
				}
			}
		}
		return
	}
	in.inBatches(len(wave), func(b batch[T], lo, hi int) batch[T] {
		return in.gather(b, pickS(b.entries, wave[len(wave)-hi:len(wave)-lo]), c, 1)
	}, func(b batch[T]) { scatterS(in.sa, in.free, b) })
}

// inBatches gathers the blocks of [0, n) on all workers, which is where the
// cache misses are, and scatters them one at a time, in order.
func (in *inducer[T]) inBatches(n int, gather func(b batch[T], lo, hi int) batch[T], scatter func(batch[T])) {
	workers := in.workersFor(n)
	if workers == 1 {
		for lo := 0; lo < n; lo += in.block {
			scatter(gather(in.batches[0], lo, min(lo+in.block, n)))
		}
		return
	}
	var turn atomic.Int64
	in.deal(workers, n, in.block, func(w, lo, hi int) {
		b := gather(in.batches[w], lo, hi)
		for spins := 1; turn.Load() != int64(lo); spins++ {
			if spins%4096 == 0 {
				runtime.Gosched()
			}
		}
		scatter(b)
		turn.Store(int64(hi))
	})
}

// gather reads the symbol and the mark for the first n entries of b, which are
// the positions before suffixes of bucket c. isS is 1 if they are of type S.
func (in *inducer[T]) gather(b batch[T], n, c, isS int) batch[T] {
	if in.opens.has(c) {
		kept := 0
		for _, p := range b.entries[:n] {
			if !in.startsDocument(p + 1) {
				b.entries[kept] = p
				kept++
			}
		}
		n = kept
	}
	b = batch[T]{b.entries[:n], b.symbols[:n]}
	readSymbols(in.text, b.entries, b.symbols, int32(isS))
	return b
}

// The loops below have no branch that depends on the data. They stay out of
// line so that each has the registers to itself.

//go:noinline
func pickL(out, wave []int32) (n int) {
	for _, p := range wave {
		out[n] = p - 1
		n += int(uint32(^p) >> 31)
	}
	return n
}

//go:noinline
func pickS(out, wave []int32) (n int) {
	for i := len(wave) - 1; i >= 0; i-- {
		p := wave[i]
		wave[i], out[n] = p&^afterS, p&^afterS-1
		n += int(uint32(p) >> 31)
	}
	return n
}

//go:noinline
func readSymbols[T symbol](text []T, entries []int32, symbols []T, isS int32) {
	for i := 0; i < len(entries); i += stride {
		prefetch(text, ahead(entries, i))
		entries := strideAt(entries, i)
		symbols := symbols[i:][:len(entries)]
		for j, p := range entries {
			c, before := text[p], text[p-int32(uint32(-p)>>31)]
			symbols[j], entries[j] = c, p|(int32(before)-int32(c)-isS)&afterS
		}
	}
}

//go:noinline
func scatterL[T symbol](sa, free []int32, b batch[T]) {
	symbols := b.symbols[:len(b.entries)]
	for i, p := range b.entries {
		slot := free[symbols[i]]
		free[symbols[i]] = slot + 1
		sa[slot] = p
	}
}

//go:noinline
func scatterS[T symbol](sa, free []int32, b batch[T]) {
	symbols := b.symbols[:len(b.entries)]
	for i, p := range b.entries {
		slot := free[symbols[i]] - 1
		free[symbols[i]] = slot
		sa[slot] = p
	}
}
