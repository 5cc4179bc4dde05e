package format

import (
	"math/bits"

	"github.com/strix-index/strix/format/internal/prefetch"
)

// For nucleotides the top of the search is a table with an entry for every
// string of k bases, in order: the number of suffixes that sort before it.
type kmerTable struct {
	packed
	k int
}

// kmerLength leaves 16 to 64 suffixes for each entry.
func kmerLength(length int) int { return max(1, (bits.Len(uint(length/16))-1)/2) }

// kmerWidth has room for the length itself, which is the last entry.
func kmerWidth(length int) uint { return uint(bits.Len(uint(max(length, 1)))) }

func countKmers(text []byte, starts []int32) []int32 {
	k := kmerLength(len(text))
	// Each suffix is counted at the first k-mer that sorts after it.
	table := make([]int32, 1<<(2*k)+1)
	var buffer [64]int32
	end := len(text)
	for piece := len(starts) - 1; piece >= 0; piece-- {
		for w := (kmerWindow{k: uint(k)}); end > int(starts[piece]); {
			part := text[max(end-len(buffer), int(starts[piece])):end]
			entries := w.slide(buffer[:len(part)], part)
			prefetch.Int32s(table, entries)
			for _, entry := range entries {
				table[entry]++
			}
			end -= len(part)
		}
	}
	for i := 1; i < len(table); i++ {
		table[i] += table[i-1]
	}
	return table
}

// A kmerWindow is the start of a suffix: run bases, which lead code. Then comes a
// letter that is above so many bases, or the end, which is above none.
type kmerWindow struct{ k, code, run, above uint }

// slide moves back over text, and gives the entry of each suffix.
func (w *kmerWindow) slide(entries []int32, text []byte) []int32 {
	k, code, run := w.k, w.code, w.run
	for p := len(text) - 1; p >= 0; p-- {
		if c, isBase := baseCode(text[p]); isBase {
			code, run = code>>2|c<<((2*k-2)&63), run+1
		} else {
			code, run, w.above = 0, 0, 0
			for w.above < 4 && bases[w.above] < text[p] {
				w.above++
			}
		}
		if entries[p] = int32(code + 1); run < k {
			entries[p] = int32(code + w.above<<(2*(k-run-1)))
		}
	}
	w.code, w.run = code, run
	return entries
}

// kmerOf returns the first k-mer that starts with the bases that a search's
// pattern starts with, and the number of those bases, up to k.
func (t *kmerTable) kmerOf(s *search) (kmer, n int) {
	n = min(t.k, s.bases)
	reversed := bits.Reverse32(uint32(s.codes[0]) & (1<<(2*n) - 1))
	return int((reversed>>1&0x55555555 | reversed&0x55555555<<1) >> (32 - 2*t.k)), n
}

// aim asks for the memory that start will read.
func (t *kmerTable) aim(s *search) {
	kmer, _ := t.kmerOf(s)
	prefetch.At(t.data, t.offsetOf(kmer))
}

// start begins a search.
func (t *kmerTable) start(s *search) {
	kmer, n := t.kmerOf(s)
	after := kmer + 1<<(2*(t.k-n))
	all := Range{t.get(kmer), t.get(after)}
	s.lower, s.upper = all, all
	if n == t.k {
		return
	}
	// A suffix with fewer than k bases in front lies between two k-mers.
	if s.lower.Lo = 0; kmer > 0 {
		s.lower.Lo = t.get(kmer - 1)
	}
	if s.upper.Lo = s.lower.Lo; n == len(s.pattern) {
		s.lower.Hi, s.upper.Lo = all.Lo, t.get(after-1)
	}
}
