package suffix

import "math/bits"

// The terms are those of Nong, Zhang and Chan's induced sorting. A suffix is of
// type S if it is smaller than the one after it, and of type L otherwise; the
// last suffix of a document is L. An S suffix that follows an L suffix is LMS.
// A word runs from one LMS position to the next, both included, or to the end
// of the document.
//
// Replacing each word by a name that sorts as it does gives a text about a
// third as long, whose suffixes sort as the LMS suffixes do. That text is sorted
// by doubling. Doubling needs log(longest repeat) rounds, so while the text is
// repetitive enough to have a small vocabulary it is first reduced again.

// A level is one text in that chain of reductions.
type level[T symbol] struct {
	*sorter
	text     []T
	alphabet int // every symbol is below this
	bounds   *bounds
	sa       []int32 // the result, and until then the room for the levels below
	spare    []int32 // what the levels above leave free

	lms      bitset
	samples  int           // the number of LMS positions: at most half of the text
	progress func(float64) // nil below the top level
}

func (l *level[T]) report(done float64) {
	if l.progress != nil {
		l.progress(done)
	}
}

func newLevel[T symbol](s *sorter, text []T, alphabet int, b *bounds, sa []int32) *level[T] {
	l := &level[T]{sorter: s, text: text, alphabet: alphabet, bounds: b, sa: sa}
	l.classify()
	return l
}

func sortBytes(s *sorter, text []byte, b *bounds, sa []int32, progress func(float64)) {
	if len(text) == 0 {
		return
	}
	l := newLevel(s, text, 256, b, sa)
	l.progress = progress
	names, ok := l.nameByHashing()
	if !ok {
		names = l.nameByInducing()
	}
	l.finish(names)
}

// sortNames fills sa with the suffix array of text. It overwrites text and spare.
func sortNames(s *sorter, text []int32, alphabet int, sa, spare []int32) {
	if len(text) == 0 || s.stopped() {
		return
	}
	if alphabet <= len(text)/s.rareWords {
		l := newLevel(s, text, alphabet, newBounds(len(text), nil), sa)
		l.spare = spare
		if names, ok := l.nameByHashing(); ok {
			l.finish(names)
			return
		}
	}
	double(s, text, alphabet, sa, newRoom(spare))
}

// reduced is where the name of each word goes, in text order.
func (l *level[T]) reduced() []int32 { return l.sa[len(l.sa)-l.samples:] }

// finish sorts the reduced text, which has the given number of different
// names, and induces the suffix array from it.
func (l *level[T]) finish(names int) {
	sorted := l.sa[:l.samples]
	l.report(0.15)
	spare := l.sa[l.samples : len(l.sa)-l.samples]
	if len(l.spare) > len(spare) {
		spare = l.spare
	}
	sortNames(l.sorter, l.reduced(), names, sorted, spare)
	l.report(0.7)
	if l.stopped() {
		return
	}
	positions := l.reduced()
	counts := l.listSamples(positions)
	split(l.workersFor(len(sorted)), len(sorted), func(_, lo, hi int) {
		part := sorted[lo:hi]
		for i := 0; i < len(part); i += stride {
			prefetch(positions, ahead(part, i))
			for j, sample := range strideAt(part, i) {
				part[i+j] = positions[sample]
			}
		}
	})
	l.induce(counts)
}

// listSamples writes the LMS positions in text order, and returns how many of
// them start with each symbol.
func (l *level[T]) listSamples(positions []int32) []int32 {
	return l.tally(len(l.lms), func(counts []int32, lo, hi int) {
		text, out := l.text, positions[l.lms[:lo].count():]
		n := 0
		for i := lo; i < hi; i++ {
			for w := l.lms[i]; w != 0; w &= w - 1 {
				p := i<<6 + bits.TrailingZeros64(w)
				out[n] = int32(p)
				counts[text[p]]++
				n++
			}
		}
	})
}

// tally splits [0, n) over workers that each count symbols, and sums the counts.
func (l *level[T]) tally(n int, count func(counts []int32, lo, hi int)) []int32 {
	parts := make([][]int32, l.countersFor(len(l.text), l.alphabet))
	split(len(parts), n, func(w, lo, hi int) {
		parts[w] = make([]int32, l.alphabet)
		count(parts[w], lo, hi)
	})
	for _, part := range parts[1:] {
		for c, k := range part {
			parts[0][c] += k
		}
	}
	return parts[0]
}

// countersFor is workersFor where each worker needs a counter for every symbol.
func (s *sorter) countersFor(n, alphabet int) int {
	return max(1, min(s.workersFor(n), n/alphabet/4))
}
