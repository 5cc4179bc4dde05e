package format

import (
	"math/bits"
	"sync"

	"github.com/strix-index/strix/format/internal/bitio"
)

// The LCP array is stored in text order, where a value is never less than the
// one before it less one. The excess over that is the gap, and the gaps of a
// text add up to at most its length. A block codes its gaps in unary, at two
// bits a position, or as runs of zeros, which is far shorter in long repeats.
const lcpBlock = 512

type lcpArray struct {
	codes  section
	blocks section // for each block its first value and where its codes start
	length int
}

// An lcpShare is the encoding of consecutive blocks.
type lcpShare struct {
	codes  []byte
	blocks []int32
}

// encodeLCP splits the work over goroutines, a share for each.
func encodeLCP(values []int32, threads int) []lcpShare {
	blocks := ceilDiv(len(values), lcpBlock)
	shares := make([]lcpShare, max(1, min(threads, blocks/64)))
	var wg sync.WaitGroup
	for i := range shares {
		part := values[blocks*i/len(shares)*lcpBlock : min(blocks*(i+1)/len(shares)*lcpBlock, len(values))]
		wg.Go(func() {
			w := bitio.Writer{Bytes: make([]byte, 0, len(part)/4+len(part)/32+64)}
			shares[i].blocks = make([]int32, 0, 2*ceilDiv(len(part), lcpBlock))
			for ; len(part) > 0; part = part[min(len(part), lcpBlock):] {
				shares[i].blocks = append(shares[i].blocks, part[0], int32(len(w.Bytes)))
				encodeLCPBlock(&w, part[:min(len(part), lcpBlock)])
			}
			shares[i].codes = w.Bytes
		})
	}
	wg.Wait()
	return shares
}

func encodeLCPBlock(w *bitio.Writer, values []int32) {
	var places [lcpBlock]uint16 // of the gaps that are not zero
	n := 0
	for i := 1; i < len(values); i++ {
		places[n%lcpBlock] = uint16(i)
		n += int(uint32(values[i-1]-1-values[i]) >> 31)
	}
	gap := func(i int) uint64 { return uint64(values[i] - values[i-1] + 1) }
	runs := func(code func(uint64)) {
		last := 0
		for _, i := range places[:n] {
			code(uint64(int(i) - last))
			code(gap(int(i)))
			last = int(i)
		}
		code(uint64(len(values) - last))
	}
	unaryBits := int(values[len(values)-1]) - int(values[0]) + 2*(len(values)-1)
	runBits := unaryBits
	if 5*n < unaryBits { // else runs cannot win by enough to be worth sizing
		runBits = 0
		runs(func(v uint64) { runBits += bitio.GammaLen(v) })
	}
	if runBits < unaryBits {
		w.Write(1, 1)
		runs(w.Gamma)
	} else {
		w.Write(0, 1)
		for i := 1; i < len(values); i++ {
			if g := uint(gap(i)); g < 56 {
				w.Write(1<<g, g+1)
			} else {
				w.Unary(g)
			}
		}
	}
	w.Align()
}

// decode fills dst with the first values of a block.
func (a *lcpArray) decode(dst []int32, block int) {
	entry := a.blocks.bytes(8*block, 16)
	value, from, to := int64(le.Uint32(entry)), int(le.Uint32(entry[4:])), int(le.Uint32(entry[12:]))
	codes := a.codes.bytes(from, to-from+bitio.Padding)
	dst[0] = int32(value)
	if bitio.Peek(codes, 0)&1 == 0 {
		a.decodeUnary(dst, codes)
	} else {
		a.decodeRuns(dst, codes)
	}
	room, sign := int32(a.length-block*lcpBlock), int32(0)
	for i, v := range dst {
		sign |= v | (room - int32(i) - v)
	}
	if sign < 0 {
		a.codes.invalid()
	}
}

// decodeUnary finds value i from the place of the i-th one.
func (a *lcpArray) decodeUnary(dst []int32, codes []byte) {
	for i, at := 1, 0; i < len(dst); at += 8 {
		if at+8 > len(codes) {
			a.codes.invalid()
		}
		for w := le.Uint64(codes[at:]); w != 0 && i < len(dst); w &= w - 1 {
			dst[i] = dst[0] + int32(8*at+bits.TrailingZeros64(w)-2*i)
			i++
		}
	}
}

func (a *lcpArray) decodeRuns(dst []int32, codes []byte) {
	for i, at := 1, uint(1); i < len(dst); {
		var run, gap uint64
		run, at = bitio.Gamma(codes, at)
		gap, at = bitio.Gamma(codes, at)
		if run == 0 || run > lcpBlock {
			a.codes.invalid()
		}
		for end := min(i+int(run), len(dst)); i < end; i++ {
			dst[i] = dst[i-1] - 1
			if run--; run == 0 {
				dst[i] += int32(gap)
			}
		}
	}
}

// ReadLCP fills dst with the LCP array in text order, from a position on: the
// length that each suffix shares with the one ranked before it.
func (s *Segment) ReadLCP(dst []int32, position int) {
	s.within(position, len(dst))
	var buffer [lcpBlock]int32
	for len(dst) > 0 {
		skip := position % lcpBlock
		n := min(len(dst), lcpBlock-skip)
		if skip == 0 {
			s.lcp.decode(dst[:n], position/lcpBlock)
		} else {
			s.lcp.decode(buffer[:skip+n], position/lcpBlock)
			copy(dst[:n], buffer[skip:])
		}
		dst, position = dst[n:], position+n
	}
}
