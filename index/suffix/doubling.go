package suffix

import (
	"math/bits"
	"slices"
	"sync/atomic"
)

// A doubler sorts suffixes by prefix doubling (Manber and Myers), touching only
// the groups that are still unfinished (Larsson and Sadakane).
//
// Before a round, sa is sorted by at least the first h symbols. Suffixes that
// are not yet told apart form a group, and rank[p] is where the group of suffix
// p starts in sa. Sorting each group by rank[p+h] doubles h. A round first sorts
// and then writes the new ranks, so its workers need no locks.
type doubler struct {
	*sorter
	sa       []int32
	rank     []int32 // holds the text itself until the first round ends
	tied     bitset  // bit i: sa[i] and sa[i+1] are in one group
	nextTied bitset  // the same, as the round in progress leaves it
	workers  []refiner
}

// A group is the range of sa from lo up to hi.
type group struct{ lo, hi int32 }

// firstDepth is the number of symbols that the first round sorts by, at least.
const firstDepth = 6

// double fills sa with the suffix array of text, and text with its inverse.
func double(s *sorter, text []int32, alphabet int, sa []int32, r *room) {
	n := len(text)
	d := &doubler{sorter: s, sa: sa, rank: text, tied: newBitset(n), nextTied: newBitset(n)}
	d.workers = make([]refiner, s.workersFor(n))
	for w := range d.workers {
		d.workers[w] = refiner{sa: sa, room: r, capacity: max(s.sortable, n/16/len(d.workers))}
	}
	d.groupByFirstSymbol(alphabet, newRoom(slices.Clone(r.free)...))

	// The first round packs several symbols into each key, and takes further
	// keys while their cache lines are still at hand.
	var first []keyer
	h := 1
	for h < firstDepth {
		k := newKeyer(text, h, alphabet, firstDepth)
		first = append(first, k)
		h += k.count
	}
	d.refine(first...)
	d.rankAll()

	for d.advance() && !s.stopped() {
		if d.settle(h); d.tied.next(0, n) == n {
			return
		}
		d.refine(newKeyer(d.rank, h, n, 1))
		d.rankSplits()
		h = min(h, n/2+1) * 2
	}
}

// groupByFirstSymbol is a counting sort.
func (d *doubler) groupByFirstSymbol(alphabet int, r *room) {
	n := len(d.sa)
	next := make([][]int32, d.countersFor(n, alphabet))
	split(len(next), n, func(w, lo, hi int) {
		counts := borrow[int32](r, alphabet)
		clear(counts)
		for _, c := range d.rank[lo:hi] {
			counts[c]++
		}
		next[w] = counts
	})
	var sum int32
	ties := tieWriter{bits: d.tied}
	for c := range alphabet {
		start := sum
		for _, counts := range next {
			counts[c], sum = sum, sum+counts[c]
		}
		ties.add(group{start, sum})
	}
	ties.flush()
	split(len(next), n, func(w, lo, hi int) {
		sa, next := d.sa, next[w]
		for i, c := range d.rank[lo:hi] {
			sa[next[c]] = int32(lo + i)
			next[c]++
		}
	})
}

// forGroups calls f on all workers with lists of the unfinished groups.
func (d *doubler) forGroups(f func(r *refiner, groups []group)) {
	n := len(d.sa)
	d.deal(len(d.workers), n, d.block, func(w, lo, hi int) {
		r := &d.workers[w]
		if lo > 0 && d.tied.has(lo-1) {
			lo = d.tied.nextClear(lo, hi) + 1 // that group belongs to an earlier block
		}
		r.groups = r.groups[:0]
		for lo = d.tied.next(lo, hi); lo < hi; lo = d.tied.next(lo, hi) {
			end := d.tied.nextClear(lo, n) + 1
			r.groups = append(r.groups, group{int32(lo), int32(end)})
			lo = end
		}
		f(r, r.groups)
	})
}

// refine sorts every unfinished group by the keys, and notes the ties left.
func (d *doubler) refine(keys ...keyer) {
	d.forGroups(func(r *refiner, groups []group) {
		for _, k := range keys {
			groups = r.refine(groups, k)
		}
		ties := tieWriter{bits: d.nextTied}
		for _, g := range groups {
			ties.add(g)
		}
		ties.flush()
	})
}

// rankAll replaces the text by the ranks after the first round.
func (d *doubler) rankAll() {
	split(len(d.workers), len(d.sa), func(_, lo, hi int) {
		start := lo
		for start > 0 && d.nextTied.has(start-1) {
			start--
		}
		d.writeRanks(lo, hi, start)
	})
}

// rankSplits ranks the parts that a round split off. The first part of a group
// keeps the rank that it has.
func (d *doubler) rankSplits() {
	d.forGroups(func(_ *refiner, groups []group) {
		for _, g := range groups {
			second := d.nextTied.nextClear(int(g.lo), int(g.hi)) + 1
			d.writeRanks(second, int(g.hi), second)
		}
	})
}

// writeRanks ranks sa[lo:hi], whose first group begins at start.
func (d *doubler) writeRanks(lo, hi, start int) {
	rank, tied := d.rank, d.nextTied
	for i, p := range d.sa[lo:hi] {
		i += lo
		rank[p] = int32(start)
		keep := -int(tied[i>>6] >> (i & 63) & 1)
		start = start&keep | (i+1)&^keep
	}
}

// advance ends a round, and reports whether any group is unfinished.
func (d *doubler) advance() bool {
	d.tied, d.nextTied = d.nextTied, d.tied
	clear(d.nextTied)
	return d.tied.next(0, len(d.sa)) < len(d.sa)
}

// A tieWriter marks groups in a bitset that other workers write too. It
// collects the bits of a word, so as to need one atomic operation for them all.
type tieWriter struct {
	bits    bitset
	word    int32
	pending uint64
}

func (t *tieWriter) add(g group) {
	for i, last := g.lo, g.hi-1; i < last; {
		if i>>6 != t.word {
			t.flush()
			t.word = i >> 6
		}
		n := min(last-i, 64-i&63)
		t.pending |= ^uint64(0) >> (64 - n) << (i & 63)
		i += n
	}
}

func (t *tieWriter) flush() {
	if t.pending != 0 {
		atomic.OrUint64(&t.bits[t.word], t.pending)
		t.pending = 0
	}
}

// A keyer makes the items that a round sorts: the values some way into a suffix
// in the high bits, and the suffix's position in the low ones.
type keyer struct {
	values   []int32
	offset   int  // of the first value
	count    int  // of values in a key
	width    uint // of one value, in bits
	position uint // the bits that the position takes
}

// newKeyer packs up to most values, each below limit.
func newKeyer(values []int32, offset, limit, most int) keyer {
	k := keyer{values: values, offset: offset, width: uint(bits.Len(uint(limit))), position: uint(bits.Len(uint(len(values))))}
	k.count = min(most, int((64-k.position)/k.width))
	return k
}

// item counts values from 1, so that the end of the text sorts first as 0.
func (k *keyer) item(p int32) uint64 {
	var key uint64
	for i, end := int(p)+k.offset, int(p)+k.offset+k.count; i < end; i++ {
		key <<= k.width & 63
		if uint(i) < uint(len(k.values)) {
			key |= uint64(k.values[i]) + 1
		}
	}
	return key<<(k.position&63) | uint64(p)
}

// load makes the item for each of the positions.
func (k *keyer) load(items []uint64, positions []int32) {
	values, width, position := k.values[min(k.offset, len(k.values)):], k.width&63, k.position&63
	for i := 0; i < len(positions); i += stride {
		prefetch(values, ahead(positions, i))
		items := items[i:]
		for j, p := range strideAt(positions, i) {
			if int(p)+k.count > len(values) {
				items[j] = k.item(p)
				continue
			}
			key := uint64(values[p]) + 1
			for _, v := range values[p+1 : int(p)+k.count] {
				key = key<<width | (uint64(v) + 1)
			}
			items[j] = key<<position | uint64(p)
		}
	}
}
