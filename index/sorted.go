package index

// ReadSorted passes all suffixes of a segment to f, in rank order and some at a
// time: the address of each, and the length that it shares with the one before.
// It stops at f's first error. f may overwrite the slices, but not keep them.
//
// Given eight bytes of memory for each of the segment, it unpacks the arrays
// first. Given less, it is up to a hundred times slower.
func (v *View) ReadSorted(segment int, memory int64, f func(addresses, lcp []int64) error) error {
	s := &v.segments[segment]
	var sa, permuted []int32
	if n := int64(s.Len()); 4*n <= memory {
		permuted = allocate(s.Len())
		if s.Layout() == Compact && 8*n <= memory {
			sa = allocate(s.Len())
			s.ReadSuffixes(sa)
		}
		s.ReadLCP(permuted, 0)
	}
	const batch = 1 << 13
	buffer, addresses, lcp := make([]int32, batch), make([]int64, batch), make([]int64, batch)
	for rank := 0; rank < s.Len(); rank += batch {
		positions := buffer[:min(batch, s.Len()-rank)]
		if sa != nil {
			copy(positions, sa[rank:])
		} else {
			s.ReadPositions(positions, rank)
		}
		for i, p := range positions {
			addresses[i] = s.address(int(p))
		}
		if permuted != nil {
			gather(lcp, permuted, positions)
		} else {
			for i, p := range positions {
				s.ReadLCP(positions[i:i+1], int(p))
				lcp[i] = int64(positions[i])
			}
		}
		if err := f(addresses[:len(positions)], lcp[:len(positions)]); err != nil {
			return err
		}
	}
	return nil
}

// gather is a loop of its own, so that its cache misses overlap.
func gather(dst []int64, values, positions []int32) {
	for i, p := range positions {
		dst[i] = int64(values[p])
	}
}
