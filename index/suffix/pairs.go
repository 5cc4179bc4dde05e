package suffix

import (
	"errors"
	"fmt"
	"slices"
)

// The limits of SimilarPairs. The first bounds its sparse table, and the second
// its time, to about a minute.
const (
	maxPairsLen  = 1 << 20
	maxPairsWork = 1 << 30
)

// SimilarPairs returns the number of pairs of suffixes that differ in at most k
// places over the length of the shorter. Each pair counts once.
//
// It makes up to k+1 LCP jumps for each distance between two suffixes, which is
// quadratic for a large k. So it returns [ErrTooLong] for a text of n bytes
// unless n is at most 2^20 and n·(min(k, n)+1) at most 2^30.
func SimilarPairs(text []byte, k int) (int64, error) {
	n := len(text)
	if k < 0 {
		return 0, errors.New("suffix: the number of mismatches cannot be negative")
	}
	if err := checkLen(n, maxPairsLen); err != nil {
		return 0, err
	}
	if int64(n)*int64(min(k, n)+1) > maxPairsWork {
		return 0, fmt.Errorf("%w: %d bytes allow at most %d mismatches", ErrTooLong, n, maxPairsWork/n-1)
	}
	// All pairs at one distance end together, so from that end they are the
	// prefixes of one alignment of the reversed text with itself.
	reversed := slices.Clone(text)
	slices.Reverse(reversed)
	shared, err := sharedPrefixes(reversed)
	if err != nil {
		return 0, err
	}
	var pairs int64
	for distance := 1; distance < n; distance++ {
		reach := -1
		for jumps := 0; jumps <= k && reach < n-distance; jumps++ {
			if reach++; reach < n-distance && reversed[reach] == reversed[reach+distance] {
				reach += shared(reach, reach+distance)
			}
		}
		pairs += int64(reach)
	}
	return pairs, nil
}

// sharedPrefixes returns a function that gives the length that the suffixes at
// two different positions share, in constant time.
func sharedPrefixes(text []byte) (func(p, q int) int, error) {
	sa, err := Sort(text)
	if err != nil {
		return nil, err
	}
	lcp, lcpErr := LCP(text, sa)
	ranks, err := Inverse(sa)
	table := NewSparseTable(lcp)
	return func(p, q int) int {
		a, b := int(ranks[p]), int(ranks[q])
		return int(table.Min(min(a, b)+1, max(a, b)+1))
	}, errors.Join(lcpErr, err)
}
