package suffix

import "slices"

// SmallestShift returns the offset at which the smallest cyclic shift of text
// starts: the first, if there are several. It takes linear time and no memory.
func SmallestShift(text []byte) int {
	offset, _ := smallestShift(text)
	return offset
}

// smallestShift also returns the least distance between two equal shifts.
//
// It races two candidates. When one loses after k equal bytes, so would the k
// offsets after it, each to its counterpart.
func smallestShift(text []byte) (offset, period int) {
	n := len(text)
	at := func(i int) byte { return text[i-n*bit(i >= n)] }
	i, j := 0, 1
	for k := 0; j < n; {
		switch a, b := at(i+k), at(j+k); {
		case a < b:
			j, k = j+k+1, 0
		case a > b:
			i, k = max(i+k+1, j), 0
			j = i + 1
		case k == n-1:
			return i, j - i
		default:
			k++
		}
	}
	return i, n
}

// SortShifts returns the start of every cyclic shift of text, in lexicographic
// order. Equal shifts sort by their starts.
//
// The smallest shift of the text's period is a Lyndon word, whose shifts sort as
// its suffixes do, so this costs no more than [Sort].
func SortShifts(text []byte) ([]int32, error) {
	if err := checkLen(len(text), MaxLen); err != nil {
		return nil, err
	}
	offset, period := smallestShift(text)
	sa, err := Sort(slices.Concat(text[offset:period], text[:offset]))
	shifts := make([]int32, 0, len(text))
	for _, p := range sa {
		for start := (int(p) + offset) % period; start < len(text); start += period {
			shifts = append(shifts, int32(start))
		}
	}
	return shifts, err
}
