package format

import (
	"bytes"
	"cmp"
	"math"
	"slices"

	"github.com/strix-index/strix/format/internal/bitio"
	"github.com/strix-index/strix/format/internal/prefetch"
)

// compactArray is the suffix array of the compact layout. A pattern is found
// from its last byte to its first, by binary search in Ψ. A position is found by
// following Ψ to a suffix whose position is stored: a multiple of sampleRate, or
// the last of a piece.
type compactArray struct {
	psi     psiArray
	pieces  *pieceTable
	ends    packed  // the last position of each piece, in rank order
	starts  packed  // the rank of the first position of each piece, or 0 if it has none
	samples packed  // the sampled positions, in rank order, divided by sampleRate
	marks   section // their ranks, modulo markBlock
	counts  section // the samples before each block of ranks
}

const (
	sampleShift = 6
	sampleRate  = 1 << sampleShift
	markBlock   = 256
)

func sampleWidth(width uint) uint { return max(width, sampleShift+1) - sampleShift }

func openCompact(s *Segment) *compactArray {
	a := &compactArray{
		pieces:  &s.pieces,
		ends:    s.packed(tagEnds, s.length),
		starts:  s.packed(tagStarts, s.length),
		samples: packed{s.section(tagSamples), sampleWidth(s.width()), ceilDiv(s.length, sampleRate)},
		marks:   s.section(tagMarks),
		counts:  s.section(tagMarkCounts),
	}
	a.psi.open(s)
	return a
}

// encodeCompact passes each section to emit.
func encodeCompact(c *Contents, sa []int32, width uint, emit emitter) {
	starts := encodePsi(c, sa, emit)
	ends := c.lastPositions()
	slices.SortStableFunc(ends, func(p, q int32) int { return cmp.Compare(c.Text[p], c.Text[q]) })
	samples, marks := make([]int32, 0, ceilDiv(len(sa), sampleRate)), make([]byte, 0, ceilDiv(len(sa), sampleRate))
	counts := make([]byte, 4, 8+4*(len(sa)/markBlock))
	for block := range slices.Chunk(sa, markBlock) {
		for i, p := range block {
			if p%sampleRate == 0 {
				samples, marks = append(samples, p/sampleRate), append(marks, byte(i))
			}
		}
		counts = le.AppendUint32(counts, uint32(len(marks)))
	}
	emit(tagEnds, bitio.Pack(nil, ends, width), padding)
	emit(tagStarts, bitio.Pack(nil, starts, width), padding)
	emit(tagSamples, bitio.Pack(nil, samples, sampleWidth(width)), padding)
	emit(tagMarks, marks)
	emit(tagMarkCounts, counts)
}

func (a *compactArray) find(pattern []byte) Range {
	return a.narrow(Range{}, pattern, len(pattern), false)
}

func (a *compactArray) findAll(patterns [][]byte, ranges []Range) {
	for i, pattern := range patterns {
		ranges[i] = a.find(pattern)
	}
}

func (a *compactArray) narrow(r Range, pattern []byte, added int, _ bool) Range {
	for i := added - 1; i >= 0; i-- {
		if c := pattern[i]; i == len(pattern)-1 {
			r = Range{int(a.psi.symbols[c].rank), int(a.psi.symbols[int(c)+1].rank)}
		} else if r = a.psi.step(c, r); r.Len() == 0 {
			break
		}
	}
	return r
}

func (a *compactArray) growsLeft() bool { return true }

// A walk follows Ψ from one rank.
type walk struct {
	slot  int // where the position goes
	rank  int
	steps int
	block int // of Ψ, that holds the rank
	index int // in that block
}

// positions advances many walks together, so that their cache misses overlap.
func (a *compactArray) positions(dst []int32, rank int) {
	var buffer [lockStep]walk
	walks, next := buffer[:0], 0
	for next < len(dst) || len(walks) > 0 {
		for ; next < len(dst) && len(walks) < lockStep; next++ {
			walks = append(walks, walk{slot: next, rank: rank + next})
		}
		going := walks[:0]
		for _, w := range walks {
			if end, ok := a.aim(&w); ok {
				dst[w.slot] = a.start(end, w.steps)
			} else {
				going = append(going, w)
			}
		}
		walks = going
		for _, w := range walks {
			prefetch.At(a.psi.codes.data, a.psi.blocks.u32(2*w.block+1))
			prefetch.At(a.marks.data, a.counts.u32(w.rank/markBlock))
		}
		going = walks[:0]
		for _, w := range walks {
			if sample, ok := a.sample(w.rank); ok {
				dst[w.slot] = a.start(sample, w.steps)
				continue
			}
			cursor := a.psi.cursor(w.block)
			cursor.seek(w.index, math.MaxInt)
			if w.rank, w.steps = cursor.value, w.steps+1; uint(w.rank) >= uint(a.psi.length) || w.steps == sampleRate {
				a.psi.codes.invalid()
			}
			going = append(going, w)
		}
		walks = going
	}
}

// aim finds the place of a walk in Ψ or, if it is at the end of a piece, its position.
func (a *compactArray) aim(w *walk) (position int, atEnd bool) {
	c := a.psi.symbolOf(w.rank)
	s, i := &a.psi.symbols[c], w.rank-a.psi.withPsi(c).Lo
	if i < 0 {
		return a.ends.get(int(s.ends) + w.rank - int(s.rank)), true
	}
	w.block, w.index = int(s.block)+i/psiBlock, i%psiBlock
	prefetch.At(a.psi.blocks.data, 8*w.block)
	prefetch.At(a.counts.data, 4*(w.rank/markBlock))
	return 0, false
}

func (a *compactArray) sample(rank int) (position int, ok bool) {
	counts := a.counts.bytes(4*(rank/markBlock), 8)
	from, to := int(le.Uint32(counts)), int(le.Uint32(counts[4:]))
	if i := bytes.IndexByte(a.marks.bytes(from, to-from), byte(rank)); i >= 0 {
		return a.samples.get(from+i) * sampleRate, true
	}
	return 0, false
}

func (a *compactArray) start(reached, steps int) int32 {
	if reached < steps {
		a.samples.invalid()
	}
	return int32(reached - steps)
}
