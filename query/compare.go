package query

import (
	"bytes"
	"cmp"

	"github.com/strix-index/strix/index"
)

// LCP returns the length that the texts from two places share, before either's
// document ends. Within a segment it takes constant time, through the stored
// sparse table. Across segments it compares the text.
func LCP(ix *index.Index, a, b Place) (length int64, err error) {
	err = between(ix, a, b, 1, func(v *index.View, a, b int64) { length = v.CommonPrefix(a, b) })
	return length, err
}

// Compare orders the substrings of a length at two places, and returns -1, 0 or
// 1. It takes the time that [LCP] does.
func Compare(ix *index.Index, a, b Place, length int64) (order int, err error) {
	err = between(ix, a, b, length, func(v *index.View, a, b int64) {
		if length > 0 {
			order = compareAt(v, a, b, length)
		}
	})
	return order, err
}

func between(ix *index.Index, a, b Place, length int64, f func(v *index.View, a, b int64)) error {
	first, err := addressOf(ix, Substring{a, length})
	second, other := addressOf(ix, Substring{b, length})
	if err = cmp.Or(err, other); err != nil {
		return err
	}
	return ix.View(func(v *index.View) error {
		f(v, first, second)
		return nil
	})
}

// compareAt orders the suffixes at two addresses by their first length bytes.
func compareAt(v *index.View, a, b, length int64) int {
	shared := v.CommonPrefix(a, b)
	if shared >= length {
		return 0
	}
	next := func(address int64) []byte {
		return v.AppendText(nil, address+shared, min(address+shared+1, v.DocumentAt(address).End))
	}
	return bytes.Compare(next(a), next(b))
}
