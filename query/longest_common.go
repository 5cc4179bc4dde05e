package query

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"sort"

	"github.com/strix-index/strix/index"
)

// LongestCommon finds the longest substring that all the documents with the given
// numbers hold, and returns its first occurrence in each, in the order given. Of
// several it takes the smallest. If they share no byte it returns none.
func LongestCommon(ctx context.Context, ix *index.Index, documents []int64, options *AnalysisOptions) (occurrences []Substring, err error) {
	if len(documents) == 0 {
		return nil, errors.New("name a document or more")
	}
	err = analyze(ctx, ix, documents, options, func(c *corpus) error {
		if err := c.loadText(); err != nil {
			return err
		}
		position, length, err := c.longestCommon()
		if err != nil || length == 0 {
			return err
		}
		for _, number := range documents {
			i := sort.Search(len(c.documents), func(i int) bool { return c.documents[i].Document >= number })
			offset := bytes.Index(c.text[c.starts[i]:c.starts[i+1]], c.text[position:position+length])
			occurrences = append(occurrences, Substring{Place{number, int64(offset)}, length})
		}
		return nil
	})
	return occurrences, err
}

// A minimum is the least LCP value from some rank on, and the last rank that has it.
type minimum struct{ rank, lcp int64 }

// mostMinima is how many are kept before those that cannot matter are dropped.
const mostMinima = 8

// longestCommon slides over the sorted suffixes the shortest window that has one
// of each document. What the whole window shares is common to all.
func (c *corpus) longestCommon() (position, length int64, err error) {
	if len(c.documents) == 1 {
		return 0, c.length(), nil
	}
	var minima []minimum // of the window, and of each part of it that ends as it does
	seen, rank := newRecency(len(c.documents)), int64(0)
	err = c.sorted(func(positions, lcp []int64) error {
		for i, p := range positions {
			for len(minima) > 0 && minima[len(minima)-1].lcp >= lcp[i] {
				minima = minima[:len(minima)-1]
			}
			minima = append(minima, minimum{rank, lcp[i]})
			for start := seen.touch(c.documentAt(p), rank); len(minima) > 1 && minima[0].rank <= start; {
				minima = minima[1:]
			}
			if len(minima) > 2*len(c.documents)+mostMinima {
				minima = seen.needed(minima)
			}
			if rank++; minima[0].lcp > length {
				position, length = p, minima[0].lcp
			}
		}
		return nil
	})
	return position, length, err
}

// A recency is a ring of the documents, in the order that they were last seen.
type recency struct {
	rank           []int64 // at which each was last seen, or -1
	earlier, later []int   // the last entry closes the ring
}

func newRecency(n int) *recency {
	r := &recency{rank: slices.Repeat([]int64{-1}, n)}
	for i := range n + 1 {
		r.earlier, r.later = append(r.earlier, (i+n)%(n+1)), append(r.later, (i+1)%(n+1))
	}
	return r
}

// touch notes a document's suffix, and returns the rank of the one that was seen
// longest ago.
func (r *recency) touch(d int, rank int64) int64 {
	end := len(r.rank)
	r.later[r.earlier[d]], r.earlier[r.later[d]] = r.later[d], r.earlier[d]
	r.earlier[d], r.later[d] = r.earlier[end], end
	r.later[r.earlier[end]], r.earlier[end] = d, d
	r.rank[d] = rank
	return r.rank[r.later[end]]
}

// needed keeps the first minimum after each document's last suffix, since a
// window can start nowhere else.
func (r *recency) needed(minima []minimum) []minimum {
	end := len(r.rank)
	kept, d := minima[:0], r.later[end]
	for _, m := range minima {
		if d != end && r.rank[d] < m.rank {
			kept = append(kept, m)
		}
		for d != end && r.rank[d] < m.rank {
			d = r.later[d]
		}
	}
	return kept
}
