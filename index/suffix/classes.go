package suffix

import (
	"cmp"
	"math/bits"
	"slices"
)

// Classes holds the equivalence classes of every round of prefix doubling. In
// round k, the substrings of length 2^k are numbered from 0 in their order, and
// equal ones share a number.
//
// That takes 4·n·(⌈log2 n⌉+1) bytes for a text of n: 84 MB for 1 MB.
type Classes struct {
	rounds [][]int32
	cyclic bool
}

// NewClasses returns the classes of text. If cyclic, a substring goes on at the
// start of the text. Otherwise it stops at the end.
func NewClasses(text []byte, cyclic bool) (*Classes, error) {
	n := len(text)
	if err := checkLen(n, MaxLen); err != nil {
		return nil, err
	}
	sort := Sort
	if cyclic {
		sort = SortShifts
	}
	// Sorted by all of their bytes, the positions are sorted for every round.
	order, err := sort(text)
	if err != nil {
		return nil, err
	}
	c := &Classes{cyclic: cyclic}
	c.number(order, func(p, q int) bool { return text[p] == text[q] })
	for h := 1; h < n; h *= 2 {
		k := len(c.rounds) - 1
		c.number(order, func(p, q int) bool { return c.at(k, p) == c.at(k, q) && c.at(k, p+h) == c.at(k, q+h) })
	}
	return c, nil
}

// number adds a round.
func (c *Classes) number(order []int32, same func(p, q int) bool) {
	classes := make([]int32, len(order))
	for i := 1; i < len(order); i++ {
		classes[order[i]] = classes[order[i-1]] + int32(bit(!same(int(order[i-1]), int(order[i]))))
	}
	c.rounds = append(c.rounds, classes)
}

// at returns the class of a position below twice the length, or -1 past the end.
func (c *Classes) at(round, p int) int32 {
	classes := c.rounds[round]
	if p < len(classes) {
		return classes[p]
	}
	if c.cyclic {
		return classes[p-len(classes)]
	}
	return -1
}

// Rounds returns the number of rounds, which is ⌈log2 n⌉+1.
func (c *Classes) Rounds() int { return len(c.rounds) }

// Round returns a copy of the class of each position in round k.
func (c *Classes) Round(k int) []int32 { return slices.Clone(c.rounds[k]) }

// Compare orders the substrings of a length at two positions, in constant time.
// It returns -1, 0 or 1, and panics if a position is out of range.
func (c *Classes) Compare(p, q, length int) int {
	first := cmp.Compare(c.rounds[0][p], c.rounds[0][q])
	if length = min(length, len(c.rounds[0])); length <= 0 {
		return 0
	}
	k := bits.Len(uint(length)) - 1
	last := length - 1<<k // two substrings of 2^k cover the whole
	return cmp.Or(first, cmp.Compare(c.at(k, p), c.at(k, q)), cmp.Compare(c.at(k, p+last), c.at(k, q+last)))
}

// LCP returns the length that the suffixes or shifts at two positions share, in
// logarithmic time. It panics if a position is out of range.
func (c *Classes) LCP(p, q int) (shared int) {
	if c.rounds[0][p] != c.rounds[0][q] {
		return 0
	}
	limit := len(c.rounds[0])
	if !c.cyclic {
		limit -= max(p, q)
	}
	for k := len(c.rounds) - 1; k >= 0; k-- {
		if 1<<k <= limit-shared && c.at(k, p+shared) == c.at(k, q+shared) {
			shared += 1 << k
		}
	}
	return shared
}
