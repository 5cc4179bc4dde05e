// Package bitio reads and writes streams of bits. Bit i of a stream is bit i%8
// of byte i/8, and a number's lowest bit comes first.
package bitio

import (
	"encoding/binary"
	"math/bits"
	"slices"
)

// Padding is the number of bytes that must follow a stream, so that a reader
// can load a whole word at any bit of it.
const Padding = 8

// A Writer appends bits to Bytes.
type Writer struct {
	Bytes   []byte
	pending uint64
	used    uint // bits of pending, below 64
}

// Write appends v, which must fit width bits. The width is below 64.
func (w *Writer) Write(v uint64, width uint) {
	w.pending |= v << (w.used & 63)
	if w.used += width; w.used >= 64 {
		w.Bytes = binary.LittleEndian.AppendUint64(w.Bytes, w.pending)
		w.used -= 64
		w.pending = v >> ((width - w.used) & 63)
	}
}

// Unary appends n zeros and a one.
func (w *Writer) Unary(n uint) {
	for ; n > 56; n -= 56 {
		w.Write(0, 56)
	}
	w.Write(1<<(n&63), n+1)
}

// Gamma appends v, which is positive and below 2^56, in Elias's gamma code: the
// place k of its highest bit in unary, then its k lower bits.
func (w *Writer) Gamma(v uint64) {
	k := uint(bits.Len64(v)-1) & 63
	if k < 32 {
		w.Write((v^1<<k)<<(k+1)|1<<k, 2*k+1)
		return
	}
	w.Unary(k)
	w.Write(v^1<<k, k)
}

// GammaLen returns the number of bits that Gamma writes for v.
func GammaLen(v uint64) int { return 2*bits.Len64(v) - 1 }

// Align fills the last byte with zeros, and brings Bytes up to date.
func (w *Writer) Align() {
	n := len(w.Bytes) + int(w.used+7)/8
	w.Bytes = binary.LittleEndian.AppendUint64(w.Bytes, w.pending)[:n]
	w.pending, w.used = 0, 0
}

// Peek returns at least 57 bits of b from bit at, or zeros past the stream.
func Peek(b []byte, at uint) uint64 {
	if i := at >> 3; i+8 <= uint(len(b)) {
		return binary.LittleEndian.Uint64(b[i:]) >> (at & 7)
	}
	return 0
}

// Gamma reads the code at bit at, and returns its value and the bit after it.
// The value is 0 if there is no valid code.
func Gamma(b []byte, at uint) (v uint64, next uint) {
	w := Peek(b, at)
	k := uint(bits.TrailingZeros64(w))
	if k > 28 {
		if k > 55 {
			return 0, at
		}
		return Peek(b, at+k+1)&(1<<k-1) | 1<<k, at + 2*k + 1
	}
	return w>>(k+1)&(1<<k-1) | 1<<k, at + 2*k + 1
}

// Pack appends values of width bits each to dst, filling the last byte with zeros.
func Pack(dst []byte, values []int32, width uint) []byte {
	w := Writer{Bytes: slices.Grow(dst, len(values)*int(width)/8+2*Padding)}
	for ; len(values) >= 2; values = values[2:] {
		w.Write(uint64(values[0])|uint64(values[1])<<(width&63), 2*width)
	}
	if len(values) == 1 {
		w.Write(uint64(values[0]), width)
	}
	w.Align()
	return w.Bytes
}
