package query

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"iter"
	"maps"
	"slices"

	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query/internal/pipeline"
)

// A Kmer is a substring of length k. Its text is valid until the next is yielded.
type Kmer struct {
	Repeat
	Text []byte
}

// Kmers yields each different substring of length k, in lexicographic order. Of
// nucleotides it counts the forward strand, and leaves out those with an N.
func Kmers(ctx context.Context, ix *index.Index, k int64, options *AnalysisOptions) iter.Seq2[Kmer, error] {
	return pipeline.Stream(func(push func(Kmer) error) error {
		return analyze(ctx, ix, nil, options, func(c *corpus) error {
			if err := c.loadText(); err != nil {
				return err
			}
			var texts []byte
			return c.kmers(k, func(kmers []interval) error {
				// Copying many at once lets the cache misses overlap.
				for batch := range slices.Chunk(kmers, int(max(1, 1<<14/k))) {
					texts = texts[:0]
					for _, i := range batch {
						texts = append(texts, c.text[i.first:i.first+k]...)
					}
					for n, i := range batch {
						if err := push(Kmer{Repeat{c.substring(i.first, k), i.count}, texts[int64(n)*k:][:k:k]}); err != nil {
							return err
						}
					}
				}
				return nil
			})
		})
	})
}

// TopKmers returns the n most frequent of [Kmers]. Those of equal count come in
// lexicographic order.
func TopKmers(ctx context.Context, ix *index.Index, k int64, n int, options *AnalysisOptions) (top []Repeat, err error) {
	if n < 1 {
		return nil, errors.New("the number of k-mers must be 1 or more")
	}
	best := ranking{top: n, compare: func(a, b interval) int { return cmp.Compare(b.count, a.count) }}
	err = analyze(ctx, ix, nil, options, func(c *corpus) error {
		err := c.kmers(k, func(kmers []interval) error {
			for _, i := range kmers {
				if i.count > best.last.count {
					best.add(i)
				}
			}
			return nil
		})
		if err == nil {
			top = c.repeatsOf(best.sorted())
		}
		return err
	})
	return top, err
}

// A Bin says that so many different k-mers each occur Count times.
type Bin struct{ Count, Kmers int64 }

// KmerHistogram sums up [Kmers] by their counts, in ascending order.
func KmerHistogram(ctx context.Context, ix *index.Index, k int64, options *AnalysisOptions) (bins []Bin, err error) {
	var rare [1024]int64
	frequent := map[int64]int64{}
	if err := analyze(ctx, ix, nil, options, func(c *corpus) error {
		return c.kmers(k, func(kmers []interval) error {
			for _, i := range kmers {
				if i.count < int64(len(rare)) {
					rare[i.count]++
				} else {
					frequent[i.count]++
				}
			}
			return nil
		})
	}); err != nil {
		return nil, err
	}
	for count, kmers := range rare {
		if kmers > 0 {
			bins = append(bins, Bin{int64(count), kmers})
		}
	}
	for _, count := range slices.Sorted(maps.Keys(frequent)) {
		bins = append(bins, Bin{count, frequent[count]})
	}
	return bins, nil
}

// kmers passes the k-mers to take, in order, some at a time.
func (c *corpus) kmers(k int64, take func([]interval) error) error {
	if k < 1 {
		return errors.New("k must be 1 or more")
	}
	starts, err := c.kmerStarts(k)
	if err != nil {
		return err
	}
	var done []interval
	var open interval
	flush := func() error {
		n := 0
		for _, i := range done {
			if done[n] = i; starts.has(i.first) && i.count > 0 {
				n++
			}
		}
		err := take(done[:n])
		done = done[:0]
		return err
	}
	if err := c.sorted(func(positions, lcp []int64) error {
		for i, p := range positions {
			if lcp[i] < k {
				done, open = append(done, open), interval{k, 0, p}
			}
			open.count, open.first = open.count+1, min(open.first, p)
		}
		return flush()
	}); err != nil {
		return err
	}
	done = append(done, open)
	return flush()
}

// kmerStarts marks the positions at which a k-mer that counts starts.
func (c *corpus) kmerStarts(k int64) (bitset, error) {
	nucleotides := c.ix.Alphabet() == index.Nucleotide
	if nucleotides {
		if err := c.loadText(); err != nil {
			return nil, err
		}
	}
	starts := c.newBitset()
	for i, end := range c.starts[1:] {
		for from := c.starts[i]; from < end; {
			to := end
			if nucleotides {
				if n := bytes.IndexByte(c.text[from:end], 'N'); n >= 0 {
					to = from + int64(n)
				}
			}
			starts.set(from, to-k+1)
			from = to + 1
		}
	}
	return starts, nil
}
