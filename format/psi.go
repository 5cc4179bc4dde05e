package format

import (
	"math"
	"math/bits"
	"slices"
	"sync"

	"github.com/strix-index/strix/format/internal/bitio"
	"github.com/strix-index/strix/format/internal/prefetch"
)

// Ψ maps the rank of a suffix to the rank of the next one in the text. Among the
// suffixes that start with one byte it only rises, and in repetitive text mostly
// by 1. So each byte has its own list of values, stored as gaps in blocks. In a
// block the gamma code 1 is followed by the length of a run of gaps of 1, and
// any other code is a gap.
const psiBlock = 128

// A symbol describes the suffixes that start with one byte. Those that also end
// with it rank first, and have no Ψ. A last entry closes the table.
type symbol struct {
	rank  int32 // of its first suffix
	ends  int32 // the suffixes of one byte under all earlier symbols
	block int32 // its first block
	hint  int32 // its first hint
}

type psiArray struct {
	symbols [257]symbol
	codes   section
	blocks  section // for each block its first value and where its codes start
	// A symbol's hint i is the number of its blocks whose first value is below
	// i<<shift, so that a search starts within a few blocks of its goal.
	hints  section
	length int
}

func hintShift(length, blocks int) uint { return uint(bits.Len(uint(length / (blocks/4 + 1)))) }

// A psiEncoder takes the values of one symbol in order.
type psiEncoder struct {
	last, run int32
	count     int32
	codes     bitio.Writer
	blocks    []int32 // the first value of each block in codes, and where it starts
	chunks    []psiChunk
}

// A psiChunk is blocks that are done. One slice that grew would leave several
// times its size as garbage.
type psiChunk struct {
	codes  []byte
	blocks []int32
}

func (e *psiEncoder) add(value int32) {
	switch gap := value - e.last; {
	case e.count%psiBlock == 0:
		if e.endBlock(); len(e.blocks) == 256 {
			e.endChunk()
		}
		e.blocks = append(e.blocks, value, int32(len(e.codes.Bytes)))
	case gap == 1:
		e.run++
	default:
		e.endRun()
		e.codes.Gamma(uint64(gap))
	}
	e.last = value
	e.count++
}

func (e *psiEncoder) endRun() {
	if e.run > 0 {
		e.codes.Write(1, 1)
		e.codes.Gamma(uint64(e.run))
		e.run = 0
	}
}

func (e *psiEncoder) endBlock() {
	e.endRun()
	e.codes.Align()
}

func (e *psiEncoder) endChunk() {
	e.chunks = append(e.chunks, psiChunk{slices.Clone(e.codes.Bytes), slices.Clone(e.blocks)})
	e.codes.Bytes, e.blocks = e.codes.Bytes[:0], e.blocks[:0]
}

// encodePsi emits the sections of Ψ. It returns the ranks that no value leads
// to: that of the first position of each piece.
func encodePsi(c *Contents, sa []int32, emit emitter) (starts []int32) {
	var encoders [256]psiEncoder
	var ends [256]int32
	starts, pieceAt := make([]int32, len(c.Starts)), c.pieceFinder()
	for _, p := range c.lastPositions() {
		ends[c.Text[p]]++
	}
	for rank, p := range sa {
		if rank+96 < len(sa) {
			prefetch.At(c.Text, int(sa[rank+96])-1)
		}
		if piece := pieceAt.find(p); c.Starts[piece] == p {
			starts[piece] = int32(rank)
		} else {
			encoders[c.Text[p-1]].add(int32(rank))
		}
	}
	emitPsi(&encoders, &ends, len(sa), emit)
	return starts
}

// emitPsi joins the symbols' lists. ends counts the pieces that end in each symbol.
func emitPsi(encoders *[256]psiEncoder, ends *[256]int32, length int, emit emitter) {
	var symbols, hints []byte
	var codes [][]byte
	var at symbol
	var size int32
	blocks := make([]byte, 0, 8*(length/psiBlock+len(encoders)+1))
	for b := range encoders {
		e := &encoders[b]
		e.endBlock()
		e.endChunk()
		symbols = appendInt32s(symbols, []int32{at.rank, at.ends, at.block, at.hint})
		for _, chunk := range e.chunks {
			for i := 1; i < len(chunk.blocks); i += 2 {
				chunk.blocks[i] += size
			}
			blocks, codes, size = appendInt32s(blocks, chunk.blocks), append(codes, chunk.codes), size+int32(len(chunk.codes))
		}
		own := blocks[8*at.block:]
		n := len(own) / 8
		for i, below, shift := 0, 0, hintShift(length, n); n > 0 && i < length>>shift+2; i++ {
			for below < n && int(le.Uint32(own[8*below:])) < i<<shift {
				below++
			}
			hints = le.AppendUint32(hints, uint32(below))
		}
		at = symbol{at.rank + ends[b] + e.count, at.ends + ends[b], at.block + int32(n), int32(len(hints) / 4)}
	}
	emit(tagSymbols, appendInt32s(symbols, []int32{at.rank, at.ends, at.block, at.hint}))
	emit(tagPsi, append(codes, padding)...)
	emit(tagPsiBlocks, appendInt32s(blocks, []int32{0, size}))
	emit(tagPsiHints, hints)
}

func (a *psiArray) open(s *Segment) {
	a.codes, a.blocks, a.hints, a.length = s.section(tagPsi), s.section(tagPsiBlocks), s.section(tagPsiHints), s.length
	table := s.section(tagSymbols)
	for i, b := 0, table.bytes(0, 16*len(a.symbols)); len(b) > 0; i, b = i+1, b[16:] {
		a.symbols[i] = symbol{int32(le.Uint32(b)), int32(le.Uint32(b[4:])), int32(le.Uint32(b[8:])), int32(le.Uint32(b[12:]))}
		if y := a.symbols[i]; y.rank|y.ends|y.block|y.hint < 0 {
			table.invalid()
		}
	}
	for c := range 256 {
		r := a.withPsi(byte(c))
		if r.Lo < int(a.symbols[c].rank) || r.Len() < 0 || int(a.symbols[c+1].block-a.symbols[c].block) != ceilDiv(r.Len(), psiBlock) {
			table.invalid()
		}
	}
	if a.symbols[0].rank != 0 || int(a.symbols[256].rank) != s.length {
		table.invalid()
	}
}

// withPsi returns the suffixes that start with c and go on.
func (a *psiArray) withPsi(c byte) Range {
	this, next := &a.symbols[c], &a.symbols[int(c)+1]
	return Range{int(this.rank) + int(next.ends-this.ends), int(next.rank)}
}

// symbolOf returns the first byte of the suffix of a rank.
func (a *psiArray) symbolOf(rank int) (c byte) {
	for step := byte(128); step > 0; step >>= 1 {
		c += step &^ byte((int32(rank)-a.symbols[c+step].rank)>>31)
	}
	return c
}

// A psiCursor walks the values of one block.
type psiCursor struct {
	codes []byte
	at    uint // the next bit
	index int  // of value, in the block
	value int
	run   int // gaps of 1 that are still to come
}

func (a *psiArray) cursor(block int) psiCursor {
	entry := a.blocks.bytes(8*block, 16)
	from, to := int(le.Uint32(entry[4:])), int(le.Uint32(entry[12:]))
	return psiCursor{codes: a.codes.bytes(from, to-from+bitio.Padding), value: int(le.Uint32(entry))}
}

// A stride is the whole codes at the front of strideBits bits: their length, the
// values that they stand for, and the sum of their gaps.
type stride struct {
	bits, values uint8
	sum          uint16
}

const strideBits = 12

var strides = sync.OnceValue(func() *[1 << strideBits]stride {
	// The entry for n bits is at 1<<n, plus the bits.
	var all [2 << strideBits]stride
	for i := uint(2); i < uint(len(all)); i++ {
		isRun := i & 1
		k := uint(bits.TrailingZeros(i >> isRun))
		if length := isRun + 2*k + 1; i>>length != 0 {
			code, rest := i>>(isRun+k+1)&(1<<k-1)|1<<k, all[i>>length]
			all[i] = stride{rest.bits + uint8(length), rest.values + uint8(1+isRun*(code-1)), rest.sum + uint16(code)}
		}
	}
	return (*[1 << strideBits]stride)(all[1<<strideBits:])
})

// seek moves on until the index reaches last or the value reaches target.
func (c *psiCursor) seek(last, target int) {
	codes, at, index, value, run, table := c.codes, c.at, c.index, c.value, c.run, strides()
	for {
		n := max(0, min(run, last-index, target-value))
		index, value, run = index+n, value+n, run-n
		if index >= last || value >= target {
			break
		}
		w := bitio.Peek(codes, at)
		for used := uint(0); ; {
			s := table[w&(1<<strideBits-1)]
			if s.bits == 0 || index+int(s.values) >= last || value+int(s.sum) >= target {
				break
			}
			at, index, value, w = at+uint(s.bits), index+int(s.values), value+int(s.sum), w>>(s.bits&63)
			if used += uint(s.bits); used > 57-strideBits {
				w, used = bitio.Peek(codes, at), 0
			}
		}
		// Gaps and runs come in no order that a branch could predict.
		w = bitio.Peek(codes, at)
		isRun := uint(w & 1)
		w >>= isRun
		k := uint(bits.TrailingZeros64(w))
		code := int(w>>((k+1)&63)&(1<<(k&63)-1) | 1<<(k&63))
		if k > 27 {
			long, _ := bitio.Gamma(codes, at+isRun)
			code = int(min(long-1, math.MaxInt32-1) + 1) // a bad code leaps out of range
		}
		at += isRun + 2*k + 1
		mask := -int(isRun)
		run, index, value = code&mask, index+1+mask, value+code&^mask
	}
	c.at, c.index, c.value, c.run = at, index, value, run
}

// step narrows r to the suffixes that c precedes, and returns those that start
// with that c.
func (a *psiArray) step(c byte, r Range) Range {
	all, first := a.withPsi(c), int(a.symbols[c].block)
	blocks := int(a.symbols[int(c)+1].block) - first
	if blocks == 0 || r.Len() <= 0 {
		return Range{}
	}
	// Each end counts the blocks whose first value is below its target. They go
	// in turn, so that their cache misses overlap.
	shift, targets := hintShift(a.length, blocks), [2]int{r.Lo, r.Hi}
	var ends [2]Range
	for i, target := range targets {
		hints := a.hints.u64(4 * (int(a.symbols[c].hint) + target>>(shift&63)))
		ends[i] = Range{min(int(uint32(hints)), blocks), min(int(hints>>32), blocks)}
		prefetch.Span(a.blocks.data, 8*(first+ends[i].Lo-1), 8*min(max(ends[i].Len(), 0)+2, 32))
	}
	for ends[0].Len() > 0 || ends[1].Len() > 0 {
		for i := range ends {
			if end := &ends[i]; end.Len() > 0 {
				mid, quarter := (end.Lo+end.Hi)>>1, end.Len()>>2
				if quarter > 4 {
					prefetch.At(a.blocks.data, 8*(first+mid-quarter))
					prefetch.At(a.blocks.data, 8*(first+mid+quarter))
				}
				below := (int(uint32(a.blocks.u64(8*(first+mid)))) - targets[i]) >> 63
				*end = Range{end.Lo + (mid+1-end.Lo)&below, mid + (end.Hi-mid)&below}
			}
		}
	}
	var cursors [2]psiCursor
	for i, end := range ends {
		if end.Lo > 0 && (i == 0 || end.Lo != ends[0].Lo) {
			cursors[i] = a.cursor(first + end.Lo - 1)
			prefetch.Span(cursors[i].codes, 0, min(len(cursors[i].codes), 192))
		}
	}
	var below [2]int
	for i, end := range ends {
		if block, cursor := end.Lo-1, &cursors[i]; block >= 0 {
			if end.Lo == ends[0].Lo {
				cursor = &cursors[0]
			}
			cursor.seek(min(psiBlock, all.Len()-block*psiBlock)-1, targets[i])
			below[i] = block*psiBlock + cursor.index - (cursor.value-targets[i])>>63
		}
	}
	return Range{all.Lo + below[0], all.Lo + max(below[0], below[1])}
}

// decode fills values with a block.
func (a *psiArray) decode(values []int32, block int) {
	c := a.cursor(block)
	for i := range values {
		if c.run > 0 {
			c.index, c.value, c.run = i, c.value+1, c.run-1
		} else {
			c.seek(i, math.MaxInt)
		}
		if uint(c.value) >= uint(a.length) {
			a.codes.invalid()
		}
		values[i] = int32(c.value)
	}
}
