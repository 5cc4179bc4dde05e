package suffix

import "math/bits"

// fewItems is the most items that are sorted by comparing every pair.
const fewItems = 16

// radixSort sorts distinct items by their bits from bit low upwards, most
// significant digit first. spare must be at least as long as items.
func radixSort(items, spare []uint64, low uint) {
	if len(items) <= fewItems {
		sortFew(items)
		return
	}
	var differ uint64
	for _, item := range items {
		differ |= item ^ items[0]
	}
	top := uint(bits.Len64(differ))
	if top <= low {
		return
	}
	width := min(top-low, uint(bits.Len(uint(len(items)))), 11)
	if width <= 7 {
		var ends [1 << 7]int32
		distribute(items, spare, ends[:1<<width], top-width, low)
	} else {
		var ends [1 << 11]int32
		distribute(items, spare, ends[:1<<width], top-width, low)
	}
}

// distribute sorts items by the digit at shift, then each part by what is left.
func distribute(items, spare []uint64, ends []int32, shift, low uint) {
	shift &= 63
	mask := uint64(len(ends) - 1)
	for _, item := range items {
		ends[item>>shift&mask]++
	}
	var sum int32
	for d, n := range ends {
		ends[d], sum = sum, sum+n
	}
	for _, item := range items {
		d := item >> shift & mask
		spare[ends[d]] = item
		ends[d]++
	}
	copy(items, spare)
	if shift == low {
		return
	}
	var start int32
	for _, end := range ends {
		if end-start > 1 {
			radixSort(items[start:end], spare, low)
		}
		start = end
	}
}

// sortFew places each item by counting the smaller ones. That is quadratic, but
// has no branch to mispredict.
func sortFew(items []uint64) {
	if len(items) == 2 {
		items[0], items[1] = min(items[0], items[1]), max(items[0], items[1])
		return
	}
	var sorted [fewItems]uint64
	for _, item := range items {
		var smaller uint64
		for _, other := range items {
			_, borrow := bits.Sub64(other, item, 0)
			smaller += borrow
		}
		sorted[smaller%fewItems] = item
	}
	copy(items, sorted[:])
}
