package query

import (
	"bytes"
	"cmp"
	"context"
	"math/big"
	"slices"
	"sort"

	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query/internal/pipeline"
)

// Distinct returns the number of different substrings of the documents, the empty
// one aside.
func Distinct(ctx context.Context, ix *index.Index, options *AnalysisOptions) (*big.Int, error) {
	// Each suffix adds those of its prefixes that the one before it lacks.
	count := new(big.Int)
	subtract := func(shared int64) { count.Sub(count, big.NewInt(shared)) }
	err := analyze(ctx, ix, nil, options, func(c *corpus) error {
		var prefixes, next big.Int
		for _, d := range c.documents {
			prefixes.Mul(prefixes.SetInt64(d.End-d.Start), next.SetInt64(d.End-d.Start+1))
			count.Add(count, prefixes.Rsh(&prefixes, 1))
		}
		if c.stored() {
			return c.scanLCP(func(part *lcpPart) { subtract(part.sum) })
		}
		return c.sorted(func(_, lcp []int64) error {
			var sum int64
			for _, shared := range lcp {
				sum += shared
			}
			subtract(sum)
			return nil
		})
	})
	if err != nil {
		return nil, err
	}
	return count, nil
}

// An lcpPart is a stretch of the stored LCP array, which is in text order.
type lcpPart struct {
	from         int64
	values       []int32
	sum, largest int64
}

// scanLCP is for questions that need no suffix array, and so no random access.
func (c *corpus) scanLCP(take func(*lcpPart)) error {
	return pipeline.Run(c.ctx, pipeline.Spans(0, c.length(), 1<<16), func(part *lcpPart, job pipeline.Span) error {
		values := slices.Grow(part.values[:0], 1<<16)[:job.Hi-job.Lo]
		return c.ix.View(func(v *index.View) error {
			v.ReadLCP(values, job.Lo)
			var sum, largest int64
			for _, shared := range values {
				sum, largest = sum+int64(shared), max(largest, int64(shared))
			}
			*part = lcpPart{job.Lo, values, sum, largest}
			return nil
		})
	}, func(part *lcpPart) error {
		take(part)
		return c.report("analyzing", part.from, c.length())
	})
}

// LongestRepeat returns, in order, every occurrence of the longest substring that
// has more than one, overlaps included. Of several substrings it takes the
// smallest. If no byte repeats it returns none.
func LongestRepeat(ctx context.Context, ix *index.Index, options *AnalysisOptions) (occurrences []Substring, err error) {
	err = analyze(ctx, ix, nil, options, func(c *corpus) error {
		find := c.longestSorted
		if c.stored() {
			find = c.longestStored
		}
		positions, length, err := find()
		slices.Sort(positions)
		for i := 0; i < len(positions) && err == nil; i++ {
			occurrences = append(occurrences, c.substring(positions[i], length))
		}
		return err
	})
	return occurrences, err
}

func (c *corpus) longestSorted() (found []int64, length int64, err error) {
	var previous int64
	growing := false
	err = c.sorted(func(positions, lcp []int64) error {
		for i, p := range positions {
			if lcp[i] > length {
				found, length, growing = append(found[:0], previous), lcp[i], true
			}
			if growing = growing && lcp[i] == length; growing {
				found = append(found, p)
			}
			previous = p
		}
		return nil
	})
	return found, length, err
}

func (c *corpus) longestStored() (found []int64, length int64, err error) {
	var candidates []int64
	if err := c.scanLCP(func(part *lcpPart) {
		if part.largest > length {
			candidates, length = candidates[:0], part.largest
		}
		for i := 0; i < len(part.values) && part.largest == length && length > 0; i++ {
			if int64(part.values[i]) == length {
				candidates = append(candidates, part.from+int64(i))
			}
		}
	}); err != nil || length == 0 {
		return nil, 0, err
	}
	err = c.ix.View(func(v *index.View) error {
		best, head := candidates[0], min(length, 256)
		var a, b []byte
		for _, p := range candidates[1:] {
			a, b = v.AppendText(a[:0], p, p+head), v.AppendText(b[:0], best, best+head)
			order := bytes.Compare(a, b)
			if order == 0 && head < length {
				order = compareAt(v, p, best, length)
			}
			if order < 0 {
				best = p
			}
		}
		found = v.AppendAddresses(nil, ranksSharing(v, best, length))
		return nil
	})
	return found, length, cmp.Or(err, c.ctx.Err())
}

// ranksSharing finds a substring of the only segment, in a time that does not
// grow with its length.
func ranksSharing(v *index.View, address, length int64) index.Range {
	first := func(order int) int64 {
		return int64(sort.Search(int(v.All(0).Len()), func(rank int) bool {
			return compareAt(v, v.AppendAddresses(nil, index.Range{Lo: int64(rank), Hi: int64(rank) + 1})[0], address, length) >= order
		}))
	}
	return index.Range{Lo: first(0), Hi: first(1)}
}
