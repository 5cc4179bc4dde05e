package serve

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/strix-index/strix/cmd/strix/internal/print"
	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query"
)

const (
	chartRows = 30
	chartBins = 48
)

// A row says where in one document the hits fall.
type row struct {
	index.Document
	count int64
	bins  [chartBins]int64
}

func (w *row) binSize() int64 { return w.Length/chartBins + 1 }

// A chart keeps the documents with the most hits.
type chart struct {
	rows             []*row // the last is the one that hits are coming for
	count, documents int64
}

func (c *chart) add(ix *index.Index, p query.Place) error {
	if len(c.rows) == 0 || c.rows[len(c.rows)-1].Number != p.Document {
		d, err := ix.Document(p.Document)
		if err != nil {
			return err
		}
		if len(c.rows) > 4*chartRows {
			c.trim()
		}
		c.rows, c.documents = append(c.rows, &row{Document: d}), c.documents+1
	}
	last := c.rows[len(c.rows)-1]
	last.bins[p.Offset/last.binSize()]++
	last.count++
	c.count++
	return nil
}

func (c *chart) trim() {
	slices.SortStableFunc(c.rows, func(a, b *row) int { return cmp.Compare(b.count, a.count) })
	c.rows = c.rows[:min(len(c.rows), chartRows)]
	slices.SortFunc(c.rows, func(a, b *row) int { return cmp.Compare(a.Number, b.Number) })
}

func (r *request) fill(c *chart) error {
	patterns := r.patterns()
	if r.ix.Alphabet() == index.Text {
		if o := r.searchOptions(); r.err == nil {
			for line, err := range query.Search(r.ctx, r.ix, patterns, o) {
				if err != nil {
					return err
				}
				r.err = cmp.Or(r.err, c.add(r.ix, line.Place))
			}
		}
	} else if o := r.locateOptions(); r.err == nil {
		for hit, err := range query.Locate(r.ctx, r.ix, patterns, o) {
			if err != nil {
				return err
			}
			r.err = cmp.Or(r.err, c.add(r.ix, hit.Place))
		}
	}
	return r.err
}

// chart counts the lines of text or the hits in sequences, and says where they
// fall. If time runs out it replies with what it has, and says so.
func (r *request) chart() error {
	var c chart
	err := r.fill(&c)
	if err != nil && !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	c.trim()
	r.reply.Int("count", c.count).Int("documents", c.documents).Bool("complete", err == nil).List("rows", len(c.rows), func(i int, j print.Object) {
		documentObject(j, c.rows[i].Document).Int("count", c.rows[i].count).Int("binSize", c.rows[i].binSize()).Ints("bins", c.rows[i].bins[:])
	})
	return nil
}
