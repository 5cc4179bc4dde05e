package format

import (
	"encoding/binary"
	"math/bits"

	"github.com/strix-index/strix/format/internal/prefetch"
)

// The top table holds the start of every 256th suffix, so that most steps of a
// search read neither the suffix array nor the text. Each level above holds
// every 32nd entry of the one below, so that a search reads few pages.
//
// An entry is up to 23 bytes, zeros, and in the last byte the length. Entries
// compare as byte strings just as the suffixes that they start do.
const (
	topStride = 256
	topFanout = 32
	topEntry  = 24
	topPrefix = topEntry - 1
)

type topTable struct {
	section
	levels []Range // the entries of each level, highest first
	length int
}

// topLevels lays out the levels for a text, highest first.
func topLevels(length int) []Range {
	sizes := []int{ceilDiv(length, topStride)}
	for sizes[0] > topFanout {
		sizes = append([]int{ceilDiv(sizes[0], topFanout)}, sizes...)
	}
	levels, start := make([]Range, len(sizes)), 0
	for i, size := range sizes {
		levels[i] = Range{start, start + size}
		start += size
	}
	return levels
}

func encodeTop(c *Contents, sa []int32) []byte {
	text, pieceAt := c.Text, c.pieceFinder()
	levels := topLevels(len(text))
	b := make([]byte, topEntry*levels[len(levels)-1].Hi)
	stride := topStride
	for l := len(levels) - 1; l >= 0; l-- {
		for i := range levels[l].Len() {
			if ahead := (i + 16) * stride; ahead < len(sa) {
				prefetch.At(text, int(sa[ahead]))
			}
			entry, p := b[topEntry*(levels[l].Lo+i):], sa[i*stride]
			entry[topPrefix] = byte(copy(entry[:topPrefix], text[p:c.pieceEnd(pieceAt.find(p))]))
		}
		stride *= topFanout
	}
	return b
}

// A topKey is an entry as three numbers that compare as its bytes do.
type topKey [3]uint64

func loadTopKey(b []byte) topKey {
	return topKey{binary.BigEndian.Uint64(b), binary.BigEndian.Uint64(b[8:]), binary.BigEndian.Uint64(b[16:])}
}

// topKeys returns the keys that enclose the entries which start as pattern does.
func topKeys(pattern []byte) (lower, upper topKey) {
	var b [topEntry]byte
	n := copy(b[:topPrefix], pattern)
	b[topPrefix] = byte(n)
	lower = loadTopKey(b[:])
	for i := range upper {
		upper[i] = lower[i] | ^uint64(0)>>uint(max(0, 8*n-64*i))
	}
	return lower, upper
}

// below is 1 if the entry at the front of b is less than k, and else 0.
func (k *topKey) below(b []byte) int {
	e := loadTopKey(b[:topEntry])
	_, borrow := bits.Sub64(e[2], k[2], 0)
	_, borrow = bits.Sub64(e[1], k[1], borrow)
	_, borrow = bits.Sub64(e[0], k[0], borrow)
	return int(borrow)
}

// descend returns how many entries of a level are below key, given that number
// for the level above.
func (t *topTable) descend(level Range, above int, key *topKey) int {
	if above == 0 {
		return 0
	}
	first := (above - 1) * topFanout
	n := min(topFanout, level.Len()-first)
	node := t.bytes(topEntry*(level.Lo+first), topEntry*n)
	lo := 0
	for n > 1 {
		half := n / 2
		lo += half & -key.below(node[topEntry*(lo+half):])
		n -= half
	}
	return first + lo + key.below(node[topEntry*lo:])
}

// window returns the ranks after entry count-1 and before entry count.
func (t *topTable) window(count int) Range {
	return Range{max(0, (count-1)*topStride+1), min(count*topStride, t.length)}
}

// start begins a search.
func (t *topTable) start(s *search) {
	if t.length == 0 {
		return
	}
	lowerKey, upperKey := topKeys(s.pattern)
	lower, upper := 1, 1
	for _, level := range t.levels {
		lower, upper = t.descend(level, lower, &lowerKey), t.descend(level, upper, &upperKey)
	}
	s.lower, s.upper = t.window(lower), t.window(upper)
	if len(s.pattern) > topPrefix { // the entries between say nothing of the rest
		s.lower.Hi, s.upper.Lo = s.upper.Hi, s.lower.Lo
	}
}
