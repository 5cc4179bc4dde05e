package suffix

import (
	"math/bits"
	"sync/atomic"
)

// nameByHashing writes the reduced text and returns the number of names. Only
// the distinct words are sorted. It gives up if there are too many of them.
func (l *level[T]) nameByHashing() (names int, ok bool) {
	workers := l.workersFor(l.samples)
	limit := (min(l.samples/l.rareWords, l.wordBudget) + l.freeWords) / workers
	lists, shares := make([][]word, workers), make([][]int32, workers)
	r := newRoom(l.spare, l.sa[:len(l.sa)-l.samples])
	var tooMany atomic.Bool
	split(workers, len(l.lms), func(w, lo, hi int) {
		v := newVocabulary(r, bytesOf(l.text), sizeOf[T](), min(limit+wordBatch, l.samples))
		shares[w] = l.reduced()[l.lms[:lo].count():l.lms[:hi].count()]
		for out := shares[w]; lo < hi; lo += wordBatch / 32 {
			out = out[l.collect(v, lo, min(lo+wordBatch/32, hi), out):]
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
	first := make([]int, workers+1)
	for w, list := range lists {
		first[w+1] = first[w] + len(list)
	}
	words := borrow[word](r, first[workers])
	for w, list := range lists {
		copy(words[first[w]:], list)
	}
	nameOf, names := l.rankWords(r, words)
	fork(workers, func(w int) {
		share, nameOf := shares[w], nameOf[first[w]:]
		for i, id := range share {
			share[i] = nameOf[id]
		}
	})
	return names, true
}

// collect writes the vocabulary id of each word that starts in l.lms[lo:hi],
// and returns their number.
func (l *level[T]) collect(v *vocabulary, lo, hi int, ids []int32) (n int) {
	var starts [wordBatch + 1]int32
	for i := lo; i < hi; i++ {
		for w := l.lms[i]; w != 0; w &= w - 1 {
			starts[n] = int32(i<<6 + bits.TrailingZeros64(w))
			n++
		}
	}
	if n == 0 {
		return 0
	}
	starts[n] = int32(l.lms.next(hi<<6, len(l.text)))
	for i := 0; i < n; i++ {
		// The words from i up to last end within one document, and the next one ends it.
		end, last := int32(l.bounds.edgeFrom(int(starts[i])+1)), n
		if starts[n] >= end {
			for last = i; starts[last+1] < end; last++ {
			}
			ids[last] = v.add(word{starts[last], end - starts[last], true})
		}
		v.internAll(ids[i:last], starts[i:])
		i = last
	}
	return n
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
