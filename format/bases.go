package format

import (
	"bytes"
	"math/bits"
	"sort"

	"github.com/strix-index/strix/format/internal/bitio"
)

// baseText stores nucleotides at two bits each. Every other letter is listed in
// runs, and a bit for each stretch of the text says whether any run touches it.
type baseText struct {
	codes  section
	others section // start, end and letter of each run
	flags  section
}

const (
	bases       = "ACGT"
	otherSize   = 12
	flagStretch = 256
)

// baseCode returns the code of A, C, G or T, and whether c is one of them.
func baseCode(c byte) (uint, bool) {
	code := uint(c>>1^c>>2) & 3
	return code, bases[code] == c
}

// emitBases returns false if so many letters are not bases that plain text is
// the better choice.
func emitBases(text []byte, emit emitter) bool {
	var others []byte
	codes, flags := make([]byte, ceilDiv(len(text), 4)+bitio.Padding), make([]byte, ceilDiv(len(text), 8*flagStretch)+bitio.Padding)
	for p := 0; p < len(text); {
		if p%4 == 0 && p+8 <= len(text) {
			w := le.Uint64(text[p:])
			c := (w>>1 ^ w>>2) & 0x0303030303030303
			c |= c >> 6
			c |= c >> 12
			if two := uint16(byte(c)) | uint16(byte(c>>32))<<8; spell(two) == w {
				le.PutUint16(codes[p/4:], two)
				p += 8
				continue
			}
		}
		if code, isBase := baseCode(text[p]); isBase {
			codes[p/4] |= byte(code << (p % 4 * 2))
			p++
			continue
		}
		start := p
		for ; p < len(text) && text[p] == text[start]; p++ {
			flags[p/flagStretch/8] |= 1 << (p / flagStretch % 8)
		}
		if others = appendInt32s(others, []int32{int32(start), int32(p), int32(text[start])}); len(others) > len(text)/2+256 {
			return false
		}
	}
	emit(tagBases, codes)
	emit(tagOthers, others)
	emit(tagOtherFlags, flags)
	return true
}

// spell returns the eight letters that 16 bits stand for.
func spell(codes uint16) uint64 {
	const ones = 0x0101010101010101
	c := uint64(codes)
	c = (c | c<<24) & 0x000000FF000000FF
	c = (c | c<<12) & 0x000F000F000F000F
	c = (c | c<<6) & (3 * ones)
	low, high := c&ones, c>>1&ones
	return 'A'*ones + low*('C'-'A') + high*('G'-'A') + (low&high)*('T'-'G'-'C'+'A')
}

func (t *baseText) read(dst []byte, position int) {
	if len(dst) == 0 {
		return
	}
	codes, shift := t.codes.bytes(position/4, (position+len(dst)-1)/4-position/4+bitio.Padding), position%4*2
	i := 0
	for ; i+8 <= len(dst); i += 8 {
		le.PutUint64(dst[i:], spell(uint16(le.Uint32(codes[i/4:])>>shift)))
	}
	if i < len(dst) {
		var rest [8]byte
		le.PutUint64(rest[:], spell(uint16(le.Uint32(codes[i/4:])>>shift)))
		copy(dst[i:], rest[:])
	}
	if !t.pure(position, len(dst)) {
		t.overlay(dst, position)
	}
}

// pure reports whether n letters from a position, one or more, are known to be bases.
func (t *baseText) pure(position, n int) bool {
	for s, last := uint(position)/flagStretch, uint(position+n-1)/flagStretch; s <= last && len(t.others.data) > 0; s += 56 {
		if t.flags.u64(int(s/8))>>(s%8)&(2<<min(last-s, 55)-1) != 0 {
			return false
		}
	}
	return true
}

func (t *baseText) overlay(dst []byte, position int) {
	n := len(t.others.data) / otherSize
	for i := sort.Search(n, func(i int) bool { return t.others.u32(3*i+1) > position }); i < n; i++ {
		from, to, letter := t.others.u32(3*i)-position, t.others.u32(3*i+1)-position, byte(t.others.u32(3*i+2))
		if from >= len(dst) {
			return
		}
		for j := max(from, 0); j < min(to, len(dst)); j++ {
			dst[j] = letter
		}
	}
}

// wordBases is the number of bases that one load yields at any position.
const wordBases = 28

// word returns the codes of the bases from a position on.
func (t *baseText) word(position int) uint64 { return t.codes.u64(position>>2) >> (position & 3 * 2) }

// packBases sets codes to the bases that pattern starts with, wordBases to a
// word, and returns their number.
func packBases(codes []uint64, pattern []byte) (n int) {
	for i := range codes {
		var word uint64
		for j, c := range pattern[n:min(len(pattern), n+wordBases)] {
			code, isBase := baseCode(c)
			if !isBase {
				break
			}
			word |= uint64(code) << (2 * j & 63)
			n++
		}
		if codes[i] = word; n < (i+1)*wordBases {
			break
		}
	}
	return n
}

// compare orders n letters from a position against the first n of a search's pattern.
func (t *baseText) compare(position, n int, s *search) int {
	done := 0
	if packed := min(n, s.bases); packed > 0 && t.pure(position, packed) {
		for i := 0; done < packed; i, done = i+1, done+wordBases {
			word := t.word(position + done)
			if at := bits.TrailingZeros64(word^s.codes[i]) &^ 1; at < 2*min(packed-done, wordBases) {
				return int(word>>at&3) - int(s.codes[i]>>at&3)
			}
		}
		done = packed
	}
	for ; done < n; done += 32 {
		var buffer [32]byte
		part := buffer[:min(len(buffer), n-done)]
		t.read(part, position+done)
		if order := bytes.Compare(part, s.pattern[done:][:len(part)]); order != 0 {
			return order
		}
	}
	return 0
}
