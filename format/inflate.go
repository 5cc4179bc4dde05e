package format

import (
	"math"
	"runtime"
	"slices"
	"sync"
)

// placed marks a slot of an array that is being inflated as holding its position.
const placed = math.MinInt32

// A chain is a suffix whose rank and position are both known.
type chain struct{ rank, position int32 }

// all decodes Ψ into an array, and follows it from each known suffix to the
// next, replacing each value on the way by its position.
func (a *compactArray) all(sa []int32) {
	for c := range 256 {
		all, s := a.psi.withPsi(byte(c)), a.psi.symbols[c]
		for rank := int(s.rank); rank < all.Lo; rank++ {
			sa[rank] = placed | int32(a.ends.get(int(s.ends)+rank-int(s.rank)))
		}
		block := int(s.block)
		for values := range slices.Chunk(sa[all.Lo:all.Hi], psiBlock) {
			a.psi.decode(values, block)
			block++
		}
	}
	chains := a.chains()
	var wg sync.WaitGroup
	for share := range slices.Chunk(chains, max(1<<12, len(chains)/runtime.GOMAXPROCS(0)+1)) {
		wg.Go(func() {
			for batch := range slices.Chunk(share, 256) {
				follow(sa, batch)
			}
		})
	}
	wg.Wait()
	for rank, slot := range sa {
		if sa[rank] = slot ^ placed; uint32(sa[rank]) >= uint32(len(sa)) {
			a.psi.codes.invalid()
		}
	}
}

func (a *compactArray) chains() []chain {
	chains := make([]chain, 0, a.samples.limit+a.pieces.count)
	for block := range ceilDiv(a.psi.length, markBlock) {
		from, to := a.counts.u32(block), a.counts.u32(block+1)
		for i, mark := range a.marks.bytes(from, to-from) {
			rank := block*markBlock + int(mark)
			if rank >= a.psi.length || len(chains) == a.samples.limit {
				a.marks.invalid()
			}
			chains = append(chains, chain{int32(rank), int32(a.samples.get(from+i) * sampleRate)})
		}
	}
	for piece := range a.pieces.count {
		if start := a.pieces.start(piece); start%sampleRate != 0 && start < a.pieces.start(piece+1) {
			chains = append(chains, chain{int32(a.starts.get(piece)), int32(start)})
		}
	}
	return chains
}

// follow takes one step of every chain at a time, so that the cache misses overlap.
func follow(sa []int32, chains []chain) {
	var next [256]int32
	for len(chains) > 0 {
		for i, c := range chains {
			next[i] = sa[c.rank]
		}
		going := chains[:0]
		for i, c := range chains {
			if next[i] >= 0 {
				if sa[c.rank] = placed | c.position; (c.position+1)%sampleRate != 0 {
					going = append(going, chain{next[i], c.position + 1})
				}
			}
		}
		chains = going
	}
}
