package suffix

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"iter"
	"math/bits"
)

// LCP returns, for each rank of the suffix array sa of text, the length of the
// prefix that its suffix shares with the one before it. The first is 0.
func LCP(text []byte, sa []int32) ([]int32, error) {
	permuted := make([]int32, 0, len(text))
	for part, err := range (Text{Bytes: text}).PermutedLCP(context.Background(), sa) {
		if err != nil {
			return nil, err
		}
		permuted = append(permuted, part...)
	}
	lcp := make([]int32, len(sa))
	for rank, p := range sa {
		lcp[rank] = permuted[p]
	}
	return lcp, nil
}

var errNotSuffixArray = errors.New("suffix: the array is not a suffix array of the text")

// PermutedLCP yields the LCP array of t in text order: for each position, the
// length that its suffix shares with the one ranked before it.
//
// The values come in up to four parts, each valid until the next, so that only
// a quarter of the array is in memory. All parts but the last have a length that
// is a multiple of 65,536.
//
// This is Kasai's method in the permuted form of Kärkkäinen, Manzini and
// Puglisi: a value is at least the one before it less one, so comparing resumes
// there and takes linear time in all.
func (t Text) PermutedLCP(ctx context.Context, sa []int32) iter.Seq2[[]int32, error] {
	return func(yield func([]int32, error) bool) {
		c, err := t.comparer(ctx, sa)
		if err != nil {
			yield(nil, err)
			return
		}
		buffer := allocate[int32](min(len(sa), (len(sa)/4|0xFFFF)+1))
		for from := 0; from < len(sa); from += len(buffer) {
			part := buffer[:min(len(buffer), len(sa)-from)]
			c.listPrevious(sa, from, part)
			if err := ctx.Err(); err != nil {
				yield(nil, err)
				return
			}
			// One long share for each worker: each starts comparing from nothing,
			// which inside a long run costs the length of the run.
			split(c.workersFor(len(part)), len(part), func(_, lo, hi int) { c.kasai(from+lo, part[lo:hi]) })
			if !yield(part, nil) {
				return
			}
		}
	}
}

// A comparer measures common prefixes, which stop at the ends of documents.
type comparer struct {
	*sorter
	text   []byte
	bounds *bounds
}

func (t Text) comparer(ctx context.Context, sa []int32) (*comparer, error) {
	if err := t.check(); err != nil {
		return nil, err
	}
	c := &comparer{t.sorter(ctx, len(sa), tuned), t.Bytes, t.bounds()}
	largest := make([]uint32, c.workersFor(len(sa)))
	split(len(largest), len(sa), func(w, lo, hi int) {
		var most uint32
		for _, p := range sa[lo:hi] {
			most = max(most, uint32(p))
		}
		largest[w] = most
	})
	for _, p := range largest {
		if len(sa) != len(t.Bytes) || len(sa) > 0 && p >= uint32(len(sa)) {
			return nil, errNotSuffixArray
		}
	}
	return c, nil
}

// listPrevious sets previous[p-from] to the suffix ranked before p, or to -1.
func (c *comparer) listPrevious(sa []int32, from int, previous []int32) {
	if first := int(sa[0]) - from; first >= 0 && first < len(previous) {
		previous[first] = -1
	}
	c.deal(c.workersFor(len(sa)), len(sa)-1, c.grain, func(_, lo, hi int) {
		for ; lo < hi; lo += 64 {
			part := sa[lo : min(lo+64, hi)+1]
			for within := markWithin(part[1:], int32(from), uint32(len(previous))); within != 0; within &= within - 1 {
				i := bits.TrailingZeros64(within)
				previous[int(part[i+1])-from] = part[i]
			}
		}
	})
}

// markWithin has a bit for each of up to 64 positions that lies in a range.
func markWithin(sa []int32, from int32, size uint32) (marks uint64) {
	within := func(p int32) uint64 { return (uint64(uint32(p-from)) - uint64(size)) >> 63 }
	for i := len(sa); i > 0; {
		if i >= 4 {
			four := (*[4]int32)(sa[i-4:])
			marks, i = marks<<4|within(four[0])|within(four[1])<<1|within(four[2])<<2|within(four[3])<<3, i-4
		} else {
			marks, i = marks<<1|within(sa[i-1]), i-1
		}
	}
	return marks
}

// kasai replaces the suffix ranked before each position, from the given one on,
// by the length that the two share.
func (c *comparer) kasai(from int, values []int32) {
	shared, last := 0, -2
	for base := 0; base < len(values); base += stride {
		// Where comparing will resume is a guess: as far in as it does now.
		prefetch(c.text[min(shared, 24):], ahead(values, base))
		part := strideAt(values, base)
		for i, q := range part {
			// A pair that is the last one moved by a byte shares exactly one less.
			if int(q) == last+1 && shared > 1 {
				shared--
			} else if q < 0 {
				shared = 0
			} else {
				shared = c.extend(from+base+i, int(q), max(shared-1, 0))
			}
			part[i], last = int32(shared), int(q)
		}
	}
}

// extend returns the length that suffix p shares with suffix q, which ranks
// before it, given that they share at least known bytes.
func (c *comparer) extend(p, q, known int) int {
	// Only q can end first: had p ended, it would rank before q.
	a, b := c.text[min(p+known, len(c.text)):], c.text[min(q+known, len(c.text)):]
	limit := c.bounds.edgeFrom(q+1) - q - known
	if len(a) >= 8 && len(b) >= 8 {
		if x := binary.LittleEndian.Uint64(a) ^ binary.LittleEndian.Uint64(b); x != 0 {
			return known + min(bits.TrailingZeros64(x)/8, limit)
		}
	}
	return known + commonPrefix(a, b[:max(limit, 0)])
}

func commonPrefix(a, b []byte) int {
	n, i := min(len(a), len(b)), 0
	for ; i+8 <= n; i += 8 {
		if x := binary.LittleEndian.Uint64(a[i:]) ^ binary.LittleEndian.Uint64(b[i:]); x != 0 {
			return i + bits.TrailingZeros64(x)/8
		}
		for i >= 256 && i+264 <= n && bytes.Equal(a[i+8:i+264], b[i+8:i+264]) {
			i += 256
		}
	}
	for i < n && a[i] == b[i] {
		i++
	}
	return i
}

// BlockMinima returns the least value of the LCP array in each block of size
// ranks, without that array.
//
// A block's minimum is what its last suffix shares with the suffix before the
// block. Kasai's bound holds for suffixes any fixed number of ranks apart, so
// taking the blocks in the text order of their last suffixes takes linear time.
func (t Text) BlockMinima(ctx context.Context, sa []int32, size int) ([]int32, error) {
	if size < 1 {
		return nil, errors.New("suffix: block size must be positive")
	}
	c, err := t.comparer(ctx, sa)
	if err != nil {
		return nil, err
	}
	n := len(sa)
	minima := make([]int32, (n+size-1)/size)
	blocks := make([]uint64, 0, n/size)
	for b := 1; b < n/size; b++ {
		blocks = append(blocks, uint64(sa[(b+1)*size-1])<<32|uint64(b))
	}
	radixSort(blocks, make([]uint64, len(blocks)), 32)
	split(c.workersFor(len(blocks)), len(blocks), func(_, lo, hi int) {
		reach := 0
		for _, item := range blocks[lo:hi] {
			p, b := int(item>>32), int(uint32(item))
			shared := c.extend(p, int(sa[b*size-1]), max(reach-p, 0))
			minima[b], reach = int32(shared), p+shared
		}
	})
	if b := n / size; b > 0 && n%size != 0 {
		minima[b] = int32(c.extend(int(sa[n-1]), int(sa[b*size-1]), 0))
	}
	return minima, ctx.Err()
}
