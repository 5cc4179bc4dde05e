package suffix

import (
	"math/bits"
	"slices"
)

type bitset []uint64

// newBitset has room for bits 0 to n inclusive.
func newBitset(n int) bitset { return allocate[uint64](n/64 + 1) }

func (b bitset) has(i int) bool { return b[i>>6]>>(i&63)&1 != 0 }
func (b bitset) set(i int)      { b[i>>6] |= 1 << (i & 63) }

// next returns the first set bit in [i, limit), or limit.
func (b bitset) next(i, limit int) int { return b.seek(i, limit, 0) }

// nextClear returns the first clear bit in [i, limit), or limit.
func (b bitset) nextClear(i, limit int) int { return b.seek(i, limit, ^uint64(0)) }

func (b bitset) seek(i, limit int, flip uint64) int {
	for ; i < limit; i = (i | 63) + 1 {
		if w := (b[i>>6] ^ flip) >> (i & 63); w != 0 {
			return min(i+bits.TrailingZeros64(w), limit)
		}
	}
	return limit
}

func (b bitset) count() (n int) {
	for _, w := range b {
		n += bits.OnesCount64(w)
	}
	return n
}

// bounds tells where the documents of a text begin and end.
type bounds struct {
	edges []int32 // 0, each later start, and the length of the text; no repeats
	first []int32 // for each stretch of 1<<shift positions, its first edge
	shift uint
}

func newBounds(n int, starts []int32) *bounds {
	edges := slices.Compact(slices.Concat([]int32{0}, starts, []int32{int32(n)}))
	// Few documents get 1,024 stretches, so that most hold no edge at all.
	b := &bounds{edges: edges, shift: uint(bits.Len(uint(n / max(len(edges), 1024))))}
	b.first = make([]int32, n>>b.shift+1)
	e := 0
	for i := range b.first {
		for int(edges[e]) < i<<b.shift {
			e++
		}
		b.first[i] = int32(e)
	}
	return b
}

// edgeFrom returns the first edge at or after position p. The end of the
// document that holds p is edgeFrom(p+1).
func (b *bounds) edgeFrom(p int) int {
	e := b.first[p>>(b.shift&63)]
	for int(b.edges[e]) < p {
		e++
	}
	return int(b.edges[e])
}
