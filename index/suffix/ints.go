package suffix

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// ErrNegative is returned for a sequence of integers that has a negative one.
var ErrNegative = errors.New("suffix: negative value")

// Integer is the types of the values that [SortInts] takes.
type Integer interface {
	~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64
}

// SortInts returns the suffix array of a sequence of integers, which may be of
// any size but not negative.
func SortInts[T Integer](values []T) ([]int32, error) {
	if err := checkLen(len(values), MaxLen); err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(values, func(v T) bool { return v < 0 }); i >= 0 {
		return nil, fmt.Errorf("%w: %d at index %d", ErrNegative, values[i], i)
	}
	names, alphabet := nameInts(values)
	sa := allocate[int32](len(values))
	sortNames(Text{}.sorter(context.Background(), len(values), tuned), names, alphabet, sa, nil)
	return sa, nil
}

// nameInts replaces values by names that sort as they do, and are below alphabet,
// which is at most their number.
func nameInts[T Integer](values []T) (names []int32, alphabet int) {
	if len(values) == 0 {
		return nil, 0
	}
	names = allocate[int32](len(values))
	if largest := slices.Max(values); uint64(largest) < uint64(len(values)) {
		for i, v := range values {
			names[i] = int32(v)
		}
		return names, int(largest) + 1
	}
	distinct := slices.Clone(values)
	slices.Sort(distinct)
	distinct = slices.Compact(distinct)
	for i, v := range values {
		name, _ := slices.BinarySearch(distinct, v)
		names[i] = int32(name)
	}
	return names, len(distinct)
}

// Inverse returns the rank of each position, given the suffix array.
func Inverse(sa []int32) ([]int32, error) {
	ranks := slices.Repeat([]int32{-1}, len(sa))
	for rank, p := range sa {
		if p < 0 || int(p) >= len(sa) || ranks[p] >= 0 {
			return nil, errors.New("suffix: the array does not hold each position once")
		}
		ranks[p] = int32(rank)
	}
	return ranks, nil
}
