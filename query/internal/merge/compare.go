package merge

import "bytes"

// A comparer orders suffixes. It remembers where long matches end: the suffixes
// of two copies of a file meet in no order, and reading each pair to its end
// would take quadratic time.
type comparer struct {
	text    []byte
	end     func(position int64) int64
	lengths map[pair]int64
}

// A pair is two positions, of which the first is the smaller and a multiple of stride.
type pair struct{ p, q int64 }

const (
	stride    = 1 << 10
	mostPairs = 1 << 20
)

// compare returns the length that two suffixes share, given that it is at least
// known, and whether p's is the smaller.
func (c *comparer) compare(p, q, known int64) (shared int64, less bool) {
	a, b := c.text[p:c.end(p)], c.text[q:c.end(q)]
	limit := int64(min(len(a), len(b)))
	if shared = known + c.extend(min(p, q)+known, max(p, q)+known, limit-known); shared < limit {
		return shared, a[shared] < b[shared]
	}
	return shared, len(a) < len(b) || len(a) == len(b) && p < q
}

// extend returns the length that the texts from p and from q share, up to limit.
// The limit is where the first of their documents ends, whatever the caller.
func (c *comparer) extend(p, q, limit int64) int64 {
	first := 2*stride - p%stride
	n := c.match(p, q, min(first, limit))
	if n < first {
		return n
	}
	at := n
	for ; n == at && n < limit; at += stride {
		if rest, ok := c.lengths[pair{p + at, q + at}]; ok {
			n += rest
			break
		}
		n += c.match(p+at, q+at, min(stride, limit-at))
	}
	if c.lengths == nil || len(c.lengths) > mostPairs+len(c.text)/stride {
		c.lengths = map[pair]int64{}
	}
	for ; first < at; first += stride {
		c.lengths[pair{p + first, q + first}] = n - first
	}
	return n
}

func (c *comparer) match(p, q, limit int64) (n int64) {
	a, b := c.text[p:p+limit], c.text[q:q+limit]
	for n+64 <= limit && a[n] == b[n] && bytes.Equal(a[n:n+64], b[n:n+64]) {
		n += 64
	}
	for n < limit && a[n] == b[n] {
		n++
	}
	return n
}
