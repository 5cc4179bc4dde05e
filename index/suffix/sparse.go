package suffix

import (
	"math/bits"
	"slices"
)

// A SparseTable answers range minimum queries in constant time. Level k holds,
// at index i, the least of the 2^k values from i. For n values it takes about
// 4·n·log2(n) bytes.
type SparseTable [][]int32

// NewSparseTable returns the table over a copy of values.
func NewSparseTable(values []int32) SparseTable {
	table := SparseTable{slices.Clone(values)}
	for half := 1; 2*half <= len(values); half *= 2 {
		below := table[len(table)-1]
		level := make([]int32, len(below)-half)
		for i := range level {
			level[i] = min(below[i], below[i+half])
		}
		table = append(table, level)
	}
	return table
}

// Min returns the least of values[lo:hi]. Like [slices.Min], it panics if that
// range is empty or out of bounds.
func (t SparseTable) Min(lo, hi int) int32 {
	k := bits.Len(uint(hi-lo)) - 1
	return min(t[k][lo], t[k][hi-1<<k])
}
