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

// node returns the entries of a level that lie under entry above-1 of the level above.
func node(level Range, above int) (first, n int) {
	first = (above - 1) * topFanout
	return first, min(topFanout, level.Len()-first)
}

// descend takes a search down one level. Each end of it stands at the number of
// entries that are below its key.
func (t *topTable) descend(level Range, s *search) {
	for end, above := range s.above {
		if above == 0 {
			continue
		}
		first, n := node(level, above)
		entries, key, lo := t.bytes(topEntry*(level.Lo+first), topEntry*n), &s.keys[end], 0
		if end == 1 && s.above[0] > first {
			// The range most often ends before the entry after its start.
			if lo = s.above[0] - first; lo == n || key.below(entries[topEntry*lo:]) == 0 {
				s.above[1] = s.above[0]
				return
			}
			n -= lo
		}
		for n > 1 {
			half := n / 2
			lo += half & -key.below(entries[topEntry*(lo+half):])
			n -= half
		}
		s.above[end] = first + lo + key.below(entries[topEntry*lo:])
	}
}

// window returns the ranks after entry count-1 and before entry count.
func (t *topTable) window(count int) Range {
	return Range{max(0, (count-1)*topStride+1), min(count*topStride, t.length)}
}

// aim takes a search down to the lowest level, which is too large to stay in the
// cache, and asks for its nodes there.
func (t *topTable) aim(s *search) {
	s.keys[0], s.keys[1] = topKeys(s.pattern)
	s.above = [2]int{min(t.length, 1), min(t.length, 1)}
	for i, level := range t.levels[1:] {
		t.descend(t.levels[i], s)
		for end := 0; i >= 1 && end < 2 && (end == 0 || s.above[0] != s.above[1]); end++ {
			first, n := node(level, max(s.above[end], 1))
			prefetch.Span(t.data, topEntry*(level.Lo+first), topEntry*n)
		}
	}
}

// start begins a search that has been aimed.
func (t *topTable) start(s *search) {
	t.descend(t.levels[len(t.levels)-1], s)
	s.lower, s.upper = t.window(s.above[0]), t.window(s.above[1])
	if len(s.pattern) > topPrefix { // the entries between say nothing of the rest
		s.lower.Hi, s.upper.Lo = s.upper.Hi, s.lower.Lo
	}
}
