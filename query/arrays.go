package query

import (
	"context"
	"iter"

	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/index/suffix"
	"github.com/strix-index/strix/query/internal/pipeline"
)

// A Suffix is one entry of the suffix array and the LCP array of all documents.
type Suffix struct {
	Place
	Address int64 // its offset in all documents laid end to end
	LCP     int64 // the length that it shares with the suffix before it
}

// Suffixes yields the suffixes of all documents in lexicographic order. A suffix
// stops at the end of its document, and equal ones come by place.
func Suffixes(ctx context.Context, ix *index.Index, options *AnalysisOptions) iter.Seq2[Suffix, error] {
	return pipeline.Stream(func(push func(Suffix) error) error {
		return analyze(ctx, ix, nil, options, func(c *corpus) error {
			return c.sorted(func(positions, lcp []int64) (err error) {
				for i := 0; i < len(positions) && err == nil; i++ {
					err = push(Suffix{c.substring(positions[i], 0).Place, positions[i], lcp[i]})
				}
				return err
			})
		})
	})
}

// A BWTPart is consecutive rows of a Burrows-Wheeler transform: some bytes, and
// then perhaps an end marker. The bytes are valid until the next is yielded.
type BWTPart struct {
	Bytes  []byte
	Marker bool
}

// BWT yields the Burrows-Wheeler transform of the documents. Each ends with a
// marker of its own, and the markers sort before every byte, in document order.
func BWT(ctx context.Context, ix *index.Index, options *AnalysisOptions) iter.Seq2[BWTPart, error] {
	return pipeline.Stream(func(push func(BWTPart) error) error {
		var bytes []byte
		add := func(rows []int16) (err error) {
			bytes = bytes[:0]
			for i := 0; i < len(rows) && err == nil; i++ {
				if rows[i] >= 0 {
					bytes = append(bytes, byte(rows[i]))
				}
				if rows[i] < 0 || i == len(rows)-1 {
					err, bytes = push(BWTPart{bytes, rows[i] < 0}), bytes[:0]
				}
			}
			return err
		}
		return analyze(ctx, ix, nil, options, func(c *corpus) error {
			before, err := c.before()
			if err != nil {
				return err
			}
			// The markers' own rows wait, so that a refusal comes before any part.
			last := make([]int16, len(c.documents))
			for i, end := range c.starts[1:] {
				if last[i] = -1; end > c.starts[i] {
					last[i] = int16(c.text[end-1])
				}
			}
			if err := c.sorted(func(positions, _ []int64) error {
				rows := append(last, before(positions)...)
				last = rows[:0]
				return add(rows)
			}); err != nil {
				return err
			}
			return add(last)
		})
	})
}

// InverseBWT returns the documents that have a transform, given its bytes and the
// rows, from 0 and counting bytes and markers alike, that hold a marker. It
// works in memory, on fewer than 2^31 rows.
func InverseBWT(bwt []byte, markers []int) (documents [][]byte, err error) {
	text, err := suffix.InverseBWT(bwt, markers...)
	for i, end := range append(text.Starts, int32(len(text.Bytes)))[1:] {
		documents = append(documents, text.Bytes[text.Starts[i]:end:end])
	}
	return documents, err
}
