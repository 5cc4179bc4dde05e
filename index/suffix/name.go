package suffix

import (
	"cmp"
	"hash/maphash"
	"math/bits"
	"slices"
	"sync/atomic"
)

// A word is one LMS substring. The last word of a document gets a name of its
// own, so no comparison in the reduced text runs past it, and the reduced text
// needs no document bounds.
type word struct {
	prefix   uint64 // the first symbols, packed so that most comparisons end here
	position int32
	length   int32
	id       int32 // its place in the vocabulary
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
	if a.prefix != b.prefix {
		return cmp.Compare(a.prefix, b.prefix)
	}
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

func (l *level[T]) prefixOf(w word) (prefix uint64) {
	width := max(1, bits.Len(uint(l.alphabet-1)))
	symbols, padding := l.symbolsOf(w), uint64(bit(!w.last))*(1<<width-1)
	for i := range 64 / width {
		c := padding
		if i < len(symbols) {
			c = uint64(symbols[i])
		}
		prefix = prefix<<width | c
	}
	return prefix
}

// nameByHashing writes the reduced text and returns the number of names. Only
// the distinct words are sorted. It gives up if there are too many of them.
func (l *level[T]) nameByHashing() (names int, ok bool) {
	workers := l.workersFor(l.samples)
	limit := (min(l.samples/l.rareWords, l.wordBudget) + l.freeWords) / workers
	lists, shares := make([][]word, workers), make([][]int32, workers)
	var tooMany atomic.Bool
	split(workers, len(l.lms), func(w, lo, hi int) {
		v := vocabulary{seed: maphash.MakeSeed(), text: bytesOf(l.text), slots: make([]slot, 16)}
		shares[w] = l.reduced()[l.lms[:lo].count():l.lms[:hi].count()]
		for out := shares[w]; lo < hi; lo += 64 {
			out = out[l.collect(&v, lo, min(lo+64, hi), out):]
			// Where most words so far were new, the rest will be no different.
			hopeless := len(v.words) > 32*l.freeWords && 2*len(v.words) > len(shares[w])-len(out)
			if len(v.words) > limit || hopeless || tooMany.Load() || l.stopped() {
				tooMany.Store(true)
				return
			}
		}
		lists[w] = v.words
	})
	if tooMany.Load() {
		return 0, false
	}
	nameOf, names := l.rankWords(lists)
	fork(workers, func(w int) {
		share, nameOf := shares[w], nameOf[w]
		for i, id := range share {
			share[i] = nameOf[id]
		}
	})
	return names, true
}

// collect writes the vocabulary id of each word that starts in l.lms[lo:hi],
// and returns their number.
func (l *level[T]) collect(v *vocabulary, lo, hi int, ids []int32) (n int) {
	limit := min(hi<<6, len(l.text))
	p := l.lms.next(lo<<6, limit)
	if p == limit {
		return 0
	}
	size, end := sizeOf[T](), l.bounds.edgeFrom(p+1)
	for i := p >> 6; i < hi; i++ {
		w := l.lms[i]
		if i == p>>6 {
			w &= w - 1
		}
		for ; w != 0; w &= w - 1 {
			next := i<<6 + bits.TrailingZeros64(w)
			if next < end {
				ids[n] = v.intern(p, next+1-p, size)
			} else {
				ids[n] = v.add(l.wordAt(p))
				end = l.bounds.edgeFrom(next + 1)
			}
			p = next
			n++
		}
	}
	if w := l.wordAt(p); w.last {
		ids[n] = v.add(w)
	} else {
		ids[n] = v.intern(p, int(w.length), size)
	}
	return n + 1
}

// rankWords sorts the workers' vocabularies together, and returns the name for
// each id of each.
func (l *level[T]) rankWords(lists [][]word) (nameOf [][]int32, names int) {
	firstID := make([]int, len(lists)+1)
	for w, list := range lists {
		firstID[w+1] = firstID[w] + len(list)
	}
	all := make([]int32, firstID[len(lists)])
	nameOf = make([][]int32, len(lists))
	fork(len(lists), func(w int) {
		nameOf[w] = all[firstID[w]:firstID[w+1]]
		for i := range lists[w] {
			lists[w][i].id = int32(firstID[w] + i)
			lists[w][i].prefix = l.prefixOf(lists[w][i])
		}
		slices.SortFunc(lists[w], l.compareWords)
	})
	for len(lists) > 1 {
		lists = append(lists[2:], l.mergeWords(lists[0], lists[1]))
	}
	for i, w := range lists[0] {
		names += bit(i == 0 || l.compareWords(lists[0][i-1], w) != 0)
		all[w.id] = int32(names - 1)
	}
	return nameOf, names
}

func (l *level[T]) mergeWords(a, b []word) []word {
	out := make([]word, 0, len(a)+len(b))
	for len(a) > 0 && len(b) > 0 {
		if l.compareWords(a[0], b[0]) <= 0 {
			out, a = append(out, a[0]), a[1:]
		} else {
			out, b = append(out, b[0]), b[1:]
		}
	}
	return append(append(out, a...), b...)
}

// nameByInducing does the work of nameByHashing with no table, for texts such as
// compressed data where most words differ. Inducing from LMS suffixes that are
// sorted by their first symbol leaves them sorted by their first word.
func (l *level[T]) nameByInducing() (names int) {
	counts := l.listSamples(l.reduced())
	next := startsOf(counts)
	for _, p := range l.reduced() {
		l.sa[next[l.text[p]]] = p
		next[l.text[p]]++
	}
	l.induce(counts)
	if l.stopped() {
		return 0
	}
	n := 0
	for _, p := range l.sa {
		l.sa[n] = p
		n += bit(l.lms.has(int(p)))
	}
	// LMS positions are at least two apart, so p/2 gives each its own slot.
	slots := l.sa[l.samples:]
	var previous word
	for i, sorted := 0, l.sa[:l.samples]; i < len(sorted); i += stride {
		prefetch(l.text, ahead(sorted, i))
		for _, p := range strideAt(sorted, i) {
			w := l.wordAt(int(p))
			names += bit(names == 0 || l.compareWords(previous, w) != 0)
			slots[p/2], previous = int32(names-1), w
		}
	}
	n = len(slots)
	for p := len(l.text) - 1; p > 0; p-- {
		if l.lms.has(p) {
			n--
			slots[n] = slots[p/2]
		}
	}
	return names
}
