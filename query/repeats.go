package query

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/strix-index/strix/index"
)

// A Repeat is a substring, by its first occurrence, and the number of its
// occurrences, overlaps included.
type Repeat struct {
	Substring
	Count int64
}

// RepeatOptions says which repeats to list. The zero value means all of them,
// the most frequent first.
type RepeatOptions struct {
	AnalysisOptions
	MinLength, MinCount int64
	Top                 int  // keeps the first so many; 0 for all
	ByLength            bool // ranks by length and then count, not the other way round
}

// Repeats returns the maximal repeats: the substrings that occur more than once,
// and lose an occurrence if they are extended to the left or to the right. Those
// of equal count and length come by their first occurrence.
func Repeats(ctx context.Context, ix *index.Index, options *RepeatOptions) (repeats []Repeat, err error) {
	o := *cmp.Or(options, &RepeatOptions{})
	if o.MinLength < 0 || o.MinCount < 0 || o.Top < 0 {
		return nil, errors.New("a length or a number of repeats cannot be negative")
	}
	best := ranking{top: o.Top, compare: func(a, b interval) int {
		if o.ByLength {
			return cmp.Or(cmp.Compare(b.length, a.length), cmp.Compare(b.count, a.count), cmp.Compare(a.first, b.first))
		}
		return cmp.Or(cmp.Compare(b.count, a.count), cmp.Compare(b.length, a.length), cmp.Compare(a.first, b.first))
	}}
	err = analyze(ctx, ix, nil, &o.AnalysisOptions, func(c *corpus) error {
		err := c.maximalRepeats(max(o.MinLength, 1), func(i interval) {
			if i.count >= o.MinCount && (!best.full || o.ByLength && i.length >= best.last.length || !o.ByLength && i.count >= best.last.count) {
				best.add(i)
			}
		})
		if err == nil {
			repeats = c.repeatsOf(best.sorted())
		}
		return err
	})
	return repeats, err
}

// An interval is the consecutive suffixes that share a prefix of some length.
type interval struct {
	length, count int64
	first         int64 // the least of their positions
}

func (c *corpus) repeatsOf(intervals []interval) (repeats []Repeat) {
	for _, i := range intervals {
		repeats = append(repeats, Repeat{c.substring(i.first, i.length), i.count})
	}
	return repeats
}

// maximalRepeats walks the tree of intervals bottom up, as Abouelhoda, Kurtz and
// Ohlebusch do. Each interval's prefix is maximal to the right. It is to the left
// unless one byte comes before all of its suffixes.
func (c *corpus) maximalRepeats(least int64, found func(interval)) error {
	before, err := c.before()
	if err != nil {
		return err
	}
	type node struct {
		interval
		before int16 // or -1
	}
	stack := []node{{}} // the open intervals, the root first
	var done node       // the last suffix, or the last interval that it closed
	step := func(shared int64) {
		for {
			top := &stack[len(stack)-1]
			if top.length < shared {
				done.length = shared
				stack = append(stack, done)
				return
			}
			if top.count, top.first = top.count+done.count, min(top.first, done.first); top.before != done.before {
				top.before = -1
			}
			if top.length == shared {
				return
			}
			if done, stack = *top, stack[:len(stack)-1]; done.before < 0 {
				found(done.interval)
			}
		}
	}
	var wanted []int64
	err = c.sorted(func(positions, lcp []int64) error {
		// A suffix that is in no interval is spared its cache miss.
		wanted = append(wanted[:0], positions...)
		for i := 1; i < len(lcp); i++ {
			wanted[i-1] &= (least - 1 - max(lcp[i-1], lcp[i])) >> 63
		}
		for i, b := range before(wanted) {
			if lcp[i] >= least {
				step(lcp[i])
			} else if len(stack) > 1 {
				step(0)
			}
			done = node{interval{0, 1, positions[i]}, b}
		}
		return nil
	})
	step(0)
	return err
}

// A ranking keeps the first so many of the intervals that it is given.
type ranking struct {
	top     int // 0 for all
	compare func(a, b interval) int
	kept    []interval
	full    bool     // no interval after last has a chance
	last    interval // of the top ones so far
}

func (r *ranking) add(i interval) {
	if r.full && r.compare(i, r.last) >= 0 {
		return
	}
	if r.kept = append(r.kept, i); r.top > 0 && len(r.kept)/2 > r.top {
		r.full, r.last = true, r.sorted()[r.top-1]
	}
}

// sorted keeps equal intervals in the order that they came in.
func (r *ranking) sorted() []interval {
	slices.SortStableFunc(r.kept, r.compare)
	r.kept = r.kept[:min(len(r.kept), cmp.Or(r.top, math.MaxInt))]
	return r.kept
}
