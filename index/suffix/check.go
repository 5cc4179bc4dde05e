package suffix

import "context"

// Check returns an error unless sa is the suffix array of t. It takes linear
// time and shares no logic with Sort: among the suffixes that start with one
// byte, those that end there must come first, and the others must be in the
// order of what follows that byte.
func (t Text) Check(sa []int32) error {
	c, err := t.comparer(context.Background(), sa)
	if err != nil {
		return err
	}
	counts := make([]int32, 256)
	for _, b := range t.Bytes {
		counts[b]++
	}
	next := startsOf(counts)
	isNext := func(p int32) bool {
		b := t.Bytes[p]
		counts[b]--
		next[b]++
		return counts[b] >= 0 && sa[next[b]-1] == p
	}
	for _, end := range c.bounds.edges[1:] {
		if !isNext(end - 1) {
			return errNotSuffixArray
		}
	}
	for i := 0; i < len(sa); i += stride {
		prefetch(t.Bytes, ahead(sa, i))
		for _, p := range strideAt(sa, i) {
			if c.bounds.edgeFrom(int(p)) != int(p) && !isNext(p-1) {
				return errNotSuffixArray
			}
		}
	}
	return nil
}
