package suffix

import (
	"cmp"
	"math/bits"
	"slices"
)

// A word is one LMS substring. The last word of a document gets a name of its
// own, so no comparison in the reduced text runs past it, and the reduced text
// needs no document bounds.
type word struct {
	position int32
	length   int32
	last     bool
}

// wordAt returns the word that starts at LMS position p.
func (l *level[T]) wordAt(p int) word {
	end := l.bounds.edgeFrom(p + 1)
	next := l.lms.next(p+1, end)
	return word{position: int32(p), length: int32(min(next+1, end) - p), last: next == end}
}

func (l *level[T]) symbolsOf(w word) []T { return l.text[w.position:][:w.length] }

// compareWords orders words as the suffixes that start with them. Where one is a
// prefix of the other, a last word is the smaller, since the text ends. Any
// other is the greater: it goes on with an S suffix, and the longer with an L.
func (l *level[T]) compareWords(a, b word) int {
	n := min(a.length, b.length)
	if c := slices.Compare(l.symbolsOf(a)[:n], l.symbolsOf(b)[:n]); c != 0 {
		return c
	}
	switch {
	case a.last && b.last:
		return cmp.Or(cmp.Compare(a.length, b.length), cmp.Compare(a.position, b.position))
	case a.last || b.last:
		return bit(b.last) - bit(a.last)
	}
	return cmp.Compare(b.length, a.length)
}

// A wordSorter radix-sorts items: a few symbols of a word in the high bits, and
// its index in the low ones.
type wordSorter[T symbol] struct {
	*level[T]
	words        []word
	index, width uint // the bits of an index, and of a symbol
	count        int  // the symbols in an item
}

// rankWords returns the name of each word, and the number of names. Equal words
// share one.
func (l *level[T]) rankWords(r *room, words []word) (nameOf []int32, names int) {
	s := &wordSorter[T]{level: l, words: words, index: uint(bits.Len(uint(len(words)))), width: uint(bits.Len(uint(l.alphabet-1)) | bit(l.alphabet == 1))}
	s.count = int((64 - s.index) / s.width)
	items, spare, workers := borrow[uint64](r, len(words)), borrow[uint64](r, len(words)), l.workersFor(8*len(words))
	split(workers, len(items), func(_, lo, hi int) {
		for i := lo; i < hi; i++ {
			items[i] = s.item(uint64(i), 0)
		}
	})
	radixSort(items, spare, s.index)
	edges := []int{0}
	for at := 0; at < len(items); edges = append(edges, at) {
		at = s.endOfRun(items, min(at+l.block, len(items)-1))
	}
	l.deal(workers, len(edges)-1, 1, func(_, i, _ int) { s.refine(items[edges[i]:edges[i+1]], spare[edges[i]:], s.count) })
	nameOf = borrow[int32](r, len(words))
	for i := 0; i < len(items) && !l.stopped(); i += l.block {
		for _, item := range items[i:min(i+l.block, len(items))] {
			names += int(item >> s.index)
			nameOf[s.indexOf(item)] = int32(names - 1)
		}
	}
	return nameOf, names
}

func (s *wordSorter[T]) indexOf(item uint64) uint64 { return item & (1<<(s.index&63) - 1) }

// item takes the symbols from a depth on. It pads a word as compareWords orders it.
func (s *wordSorter[T]) item(index uint64, depth int) (key uint64) {
	w := s.words[index]
	symbols, padding := s.symbolsOf(w), uint64(bit(!w.last))*(1<<s.width-1)
	for i := depth; i < depth+s.count; i++ {
		c := padding
		if i < len(symbols) {
			c = uint64(symbols[i])
		}
		key = key<<(s.width&63) | c
	}
	return key<<(s.index&63) | index
}

// endOfRun returns where the items that have the key of items[i] end.
func (s *wordSorter[T]) endOfRun(items []uint64, i int) int {
	for i++; i < len(items) && (items[i]^items[i-1])>>(s.index&63) == 0; i++ {
	}
	return i
}

// refine finishes items that are sorted up to a depth. It leaves as the key of
// each 1 if its word differs from the one before, and else 0.
func (s *wordSorter[T]) refine(items, spare []uint64, depth int) {
	for len(items) > 0 {
		run := items[:s.endOfRun(items, 0)]
		if items = items[len(run):]; len(run) > 4 && depth < 8*s.count {
			for i, item := range run {
				run[i] = s.item(s.indexOf(item), depth)
			}
			radixSort(run, spare, s.index)
			s.refine(run, spare, depth+s.count)
			continue
		}
		compare := func(a, b uint64) int { return s.compareWords(s.words[s.indexOf(a)], s.words[s.indexOf(b)]) }
		slices.SortFunc(run, compare)
		for i, item := range run {
			run[i] = uint64(bit(i == 0 || compare(run[i-1], item) != 0))<<s.index | s.indexOf(item)
		}
	}
}
