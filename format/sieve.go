package format

import (
	"math/bits"

	"github.com/strix-index/strix/format/internal/prefetch"
)

// Sieve drops positions at which the text differs from pattern in more than so
// many bases, and returns the rest. It may keep any position: it counts only the
// pattern's A, C, G and T, and works only on text stored at two bits a base.
// The whole pattern must lie within the text at each position.
func (s *Segment) Sieve(positions []int32, pattern []byte, mismatches int) []int32 {
	t, ok := s.text.(*baseText)
	if !ok {
		return positions
	}
	for from := 0; from < min(len(pattern), 4*wordBases) && len(positions) > 0; from += wordBases {
		from := min(from, max(len(pattern)-wordBases, 0))
		var codes, mask uint64
		for i, c := range pattern[from:min(from+wordBases, len(pattern))] {
			if code, isBase := baseCode(c); isBase {
				codes, mask = codes|uint64(code)<<(2*i), mask|1<<(2*i)
			}
		}
		positions = t.sieve(positions, from, codes, mask, mismatches)
	}
	return positions
}

func (t *baseText) sieve(positions []int32, from int, codes, mask uint64, mismatches int) []int32 {
	const ahead = 24
	for _, p := range positions[:min(ahead, len(positions))] {
		prefetch.At(t.codes.data, int(p>>2))
	}
	kept := 0
	for i, p := range positions {
		if i+ahead < len(positions) {
			prefetch.At(t.codes.data, int(positions[i+ahead]>>2))
		}
		differ := t.word(int(p)+from) ^ codes
		if bits.OnesCount64((differ|differ>>1)&mask) <= mismatches {
			positions[kept] = p
			kept++
		}
	}
	return positions[:kept]
}
