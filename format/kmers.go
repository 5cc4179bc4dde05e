package format

import "math/bits"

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
	end := len(text)
	for piece := len(starts) - 1; piece >= 0; piece-- {
		// The suffix starts with run bases, which lead code. Then comes a letter
		// that is above so many bases, or the end, which is above none.
		var code, above uint
		run := 0
		for p := end - 1; p >= int(starts[piece]); p-- {
			if c, isBase := baseCode(text[p]); isBase {
				code, run = code>>2|c<<(2*k-2), run+1
			} else {
				code, run, above = 0, 0, 0
				for above < 4 && bases[above] < text[p] {
					above++
				}
			}
			if run >= k {
				table[code+1]++
			} else {
				table[code+above<<(2*(k-run-1))]++
			}
		}
		end = int(starts[piece])
	}
	for i := 1; i < len(table); i++ {
		table[i] += table[i-1]
	}
	return table
}

// kmerOf returns the first k-mer that starts with the bases that pattern starts
// with, and the number of those bases, up to k.
func (t *kmerTable) kmerOf(pattern []byte) (kmer, n int) {
	for ; n < min(t.k, len(pattern)); n++ {
		code, isBase := baseCode(pattern[n])
		if !isBase {
			break
		}
		kmer = kmer<<2 | int(code)
	}
	return kmer << (2 * (t.k - n)), n
}

// start begins a search.
func (t *kmerTable) start(s *search) {
	kmer, n := t.kmerOf(s.pattern)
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
