package format

import (
	"math"
	"math/bits"
)

// Range minima over the LCP array come in two tiers, because a sparse table
// over every entry would be a hundred times the text. The first tier is the
// minimum of each block of ranks. The second is a sparse table over the minima
// of superblocks.
const (
	// MinimaBlock is the number of ranks in a block.
	MinimaBlock = 128
	// MinimaSuperblock is the number of blocks in a superblock.
	MinimaSuperblock = 64
)

type minimaTable struct {
	blocks, sparse section
	superblocks    int
}

func openMinima(s *Segment) minimaTable {
	return minimaTable{s.section(tagMinima), s.section(tagSparse), ceilDiv(s.length, MinimaBlock*MinimaSuperblock)}
}

// tiered returns the minimum of [lo, hi) from those of its whole groups and of
// what lies on either side of them.
func tiered(lo, hi, group int, fine, coarse func(lo, hi int) int) int {
	first, last := ceilDiv(lo, group), hi/group
	if first >= last {
		return fine(lo, hi)
	}
	return min(fine(lo, first*group), coarse(first, last), fine(last*group, hi))
}

func (t *minimaTable) ofBlocks(lo, hi int) int {
	return tiered(lo, hi, MinimaSuperblock, func(lo, hi int) int {
		least := math.MaxInt32
		for b := t.blocks.bytes(4*lo, 4*(hi-lo)); len(b) > 0; b = b[4:] {
			least = min(least, int(le.Uint32(b)))
		}
		return least
	}, func(lo, hi int) int {
		k := bits.Len(uint(hi-lo)) - 1
		level := k*(t.superblocks+1) - (1<<k - 1) // level j has superblocks+1-2^j entries
		return min(t.sparse.u32(level+lo), t.sparse.u32(level+hi-1<<k))
	})
}

// leastLCP returns the minimum of the LCP array over the ranks from lo up to hi.
func (s *Segment) leastLCP(lo, hi int) int {
	return tiered(lo, hi, MinimaBlock, func(lo, hi int) int {
		positions := make([]int32, hi-lo)
		s.ReadPositions(positions, lo)
		least, value := int32(math.MaxInt32), make([]int32, 1)
		for _, p := range positions {
			s.ReadLCP(value, int(p))
			least = min(least, value[0])
		}
		return int(least)
	}, s.minima.ofBlocks)
}

// A cover is a set of positions whose rank is stored, such that from any two
// positions one short step forwards leads to two that are both in it. With
// root = 1<<cover, it holds the multiples of root, and the first root positions
// of every period of root².
type cover uint

func (d *directory) cover() cover {
	if d.layout == Compact {
		return 8
	}
	return 6
}

// index returns the number of positions in the cover before p.
func (c cover) index(p int) int {
	r := p & (1<<(2*c) - 1)
	return p>>(2*c)*(2<<c-1) + min(r, 1<<c-1+ceilDiv(r, 1<<c))
}

// step returns a distance below the period that takes p and q into the cover.
func (c cover) step(p, q int) int { return (-((q - p) >> c << c) - p) & (1<<(2*c) - 1) }

// sample returns the ranks of the positions in the cover.
func (c cover) sample(sa []int32) []int32 {
	ranks := make([]int32, c.index(len(sa)))
	low, high := int32(1)<<c-1, (int32(1)<<c-1)<<c
	for rank, p := range sa {
		if p&low == 0 || p&high == 0 {
			ranks[c.index(int(p))] = int32(rank)
		}
	}
	return ranks
}

// CommonPrefix returns the length that the suffixes at two positions share. The
// time is bounded by a constant: it compares less than one period of the cover,
// and then takes one range minimum.
func (s *Segment) CommonPrefix(p, q int) int {
	s.within(p, 1)
	s.within(q, 1)
	limit := min(s.pieces.end(p)-p, s.pieces.end(q)-q)
	if p == q {
		return limit
	}
	c := s.cover()
	step := min(c.step(p, q), limit)
	var buffer [2][512]byte
	for done := 0; done < step; done += len(buffer[0]) {
		n := min(step-done, len(buffer[0]))
		s.ReadText(buffer[0][:n], p+done)
		s.ReadText(buffer[1][:n], q+done)
		if shared := sharedPrefix(buffer[0][:n], buffer[1][:n]); shared < n {
			return done + shared
		}
	}
	if step == limit {
		return limit
	}
	a, b := s.ranks.get(c.index(p+step)), s.ranks.get(c.index(q+step))
	return min(step+s.leastLCP(min(a, b)+1, max(a, b)+1), limit)
}

// sharedPrefix returns the length that a and b, of equal lengths, start with.
func sharedPrefix(a, b []byte) (n int) {
	for ; n+8 <= len(a); n += 8 {
		if x := le.Uint64(a[n:]) ^ le.Uint64(b[n:]); x != 0 {
			return n + bits.TrailingZeros64(x)/8
		}
	}
	for n < len(a) && a[n] == b[n] {
		n++
	}
	return n
}
