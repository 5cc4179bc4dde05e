package suffix

import "math/rand/v2"

// A refiner is one worker of a doubling round, with its buffers.
type refiner struct {
	sa        []int32
	room      *room
	capacity  int // the largest group that it sorts in a buffer
	small     int // suffixes in small groups, as counted for settle
	groups    []group
	fitting   []group
	ties      []group
	positions []int32
	items     []uint64
	spare     []uint64
	_         [64]byte // keeps workers off each other's cache lines
}

// refine sorts each group by k and returns, in no order, the groups that remain.
// The result is valid until the next call, and may be passed to it.
func (r *refiner) refine(groups []group, k keyer) []group {
	r.fitting = append(r.fitting[:0], groups...)
	r.ties = r.ties[:0]
	for i := 0; i < len(r.fitting); i++ {
		for r.fitting[i].size() > r.capacity {
			less, equal, greater := r.partition(r.fitting[i], k)
			r.fitting[i] = less
			r.fitting = append(r.fitting, greater)
			if equal.size() > 1 {
				r.ties = append(r.ties, equal)
			}
		}
	}
	for rest := r.fitting; len(rest) > 0; {
		n, total := 1, rest[0].size()
		for ; n < len(rest) && total+rest[n].size() <= r.capacity; n++ {
			total += rest[n].size()
		}
		r.sortGroups(rest[:n], total, k)
		rest = rest[n:]
	}
	return r.ties
}

func (g group) size() int { return int(g.hi - g.lo) }

// sortGroups loads the keys of all the groups in one tight loop, so that the
// cache misses overlap, and only then sorts each.
func (r *refiner) sortGroups(groups []group, total int, k keyer) {
	if cap(r.items) < total {
		size := min(8*total, r.capacity, len(r.sa))
		r.positions, r.items, r.spare = borrow[int32](r.room, size), borrow[uint64](r.room, size), borrow[uint64](r.room, size)
	}
	items, positions := r.items[:total], r.positions[:total]
	n := 0
	for _, g := range groups {
		for _, p := range r.sa[g.lo:g.hi] {
			positions[n] = p
			n++
		}
	}
	k.load(items, positions)
	for _, g := range groups {
		part := items[:g.size()]
		items = items[g.size():]
		radixSort(part, r.spare, k.position)
		r.store(g, part, k.position)
	}
}

// store writes sorted items back to g, and notes the runs of equal keys.
func (r *refiner) store(g group, items []uint64, position uint) {
	sa, start := r.sa[g.lo:g.hi], 0
	position &= 63
	for i, item := range items {
		sa[i] = int32(item & (1<<position - 1))
		if i+1 == len(items) || (item^items[i+1])>>position != 0 {
			if i > start {
				r.ties = append(r.ties, group{g.lo + int32(start), g.lo + int32(i+1)})
			}
			start = i + 1
		}
	}
}

// partition splits a group that is too large for the buffers, in place, around
// one of its keys.
func (r *refiner) partition(g group, k keyer) (less, equal, greater group) {
	sa := r.sa
	keyAt := func(i int32) uint64 { return k.item(sa[i]) >> k.position }
	a, b, c := keyAt(g.lo+rand.Int32N(g.hi-g.lo)), keyAt(g.lo+(g.hi-g.lo)/2), keyAt(g.lo+rand.Int32N(g.hi-g.lo))
	pivot := max(min(a, b), min(max(a, b), c))
	lo, hi := g.lo, g.hi
	for i := lo; i < hi; {
		switch key := keyAt(i); {
		case key < pivot:
			sa[i], sa[lo] = sa[lo], sa[i]
			lo++
			i++
		case key > pivot:
			hi--
			sa[i], sa[hi] = sa[hi], sa[i]
		default:
			i++
		}
	}
	return group{g.lo, lo}, group{lo, hi}, group{hi, g.hi}
}
