package query

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"slices"

	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query/internal/pipeline"
)

// A MEM is a maximal exact match: one that cannot be extended either way.
type MEM struct {
	Place         // in the index
	Name   string // of the document
	Query  int64  // the offset in the query
	Length int64
}

// MEMs yields all maximal exact matches of at least minLength between a query and
// the forward strand of the index, by offset in the query and then by place. Of
// nucleotides only A, C, G and T match, as with mummer -maxmatch -n.
//
// A match of length L holds a whole seed of length k at one of every L-k+1
// offsets. So only those seeds are looked up, and each match is reported by its
// first.
func MEMs(ctx context.Context, ix *index.Index, query []byte, minLength int) iter.Seq2[MEM, error] {
	return pipeline.Stream(func(push func(MEM) error) error {
		if minLength < 1 {
			return errors.New("the least length of a match must be 1 or more")
		}
		f := memFinder{ix: ix, query: ix.Alphabet().Fold(query), minLength: minLength}
		f.seed = min(minLength, max(minLength*3/4, 12), 48)
		f.step = minLength - f.seed + 1
		seeds := int64((len(query) - f.seed + f.step) / f.step)
		return pipeline.Run(ctx, pipeline.Spans(0, seeds, 256), func(b *memBatch, job pipeline.Span) error {
			return ix.View(func(v *index.View) error { return f.find(ctx, v, b, job) })
		}, func(b *memBatch) error {
			for _, mem := range b.mems {
				if err := push(mem); err != nil {
					return err
				}
			}
			return nil
		})
	})
}

type memFinder struct {
	ix                    *index.Index
	query                 []byte
	minLength, seed, step int
}

type memBatch struct {
	mems      []MEM
	addresses []int64
	text      []byte
}

func (f *memFinder) matchable(c byte) bool {
	return f.ix.Alphabet() != index.Nucleotide || c == 'A' || c == 'C' || c == 'G' || c == 'T'
}

func (f *memFinder) find(ctx context.Context, v *index.View, b *memBatch, job pipeline.Span) error {
	var seeds [][]byte
	var offsets []int
	for at := int(job.Lo) * f.step; at < int(job.Hi)*f.step; at += f.step {
		if seed := f.query[at:][:f.seed]; !slices.ContainsFunc(seed, func(c byte) bool { return !f.matchable(c) }) {
			seeds, offsets = append(seeds, seed), append(offsets, at)
		}
	}
	b.mems = b.mems[:0]
	ranges, segments := v.Find(seeds...), f.ix.NumSegments()
	for i, seed := range seeds {
		b.addresses = v.AppendAcross(b.addresses[:0], seed)
		for _, r := range ranges[i*segments:][:segments] {
			b.addresses = v.AppendAddresses(b.addresses, r)
		}
		for _, address := range b.addresses {
			f.extend(v, b, offsets[i], address)
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	slices.SortFunc(b.mems, func(x, y MEM) int {
		return cmp.Or(cmp.Compare(x.Query, y.Query), cmp.Compare(x.Document, y.Document), cmp.Compare(x.Offset, y.Offset))
	})
	return nil
}

// extend adds the match around a seed, unless it holds an earlier seed.
func (f *memFinder) extend(v *index.View, b *memBatch, at int, address int64) {
	d := v.DocumentAt(address)
	b.text = v.AppendText(b.text[:0], max(d.Start, address-int64(min(f.step, at))), address)
	left := 0
	for left < len(b.text) && b.text[len(b.text)-1-left] == f.query[at-1-left] && f.matchable(f.query[at-1-left]) {
		left++
	}
	if left == f.step {
		return
	}
	right := f.seed
	for size := 16; ; size = min(2*size, 1<<14) {
		rest := f.query[at+right:]
		b.text = v.AppendText(b.text[:0], address+int64(right), min(d.End, address+int64(right+min(size, len(rest)))))
		n := 0
		for n < len(b.text) && b.text[n] == rest[n] && f.matchable(rest[n]) {
			n++
		}
		if right += n; n < size {
			break
		}
	}
	if left+right >= f.minLength {
		place := Place{d.Document, address - int64(left) - d.Start}
		b.mems = append(b.mems, MEM{place, v.Name(d.Document), int64(at - left), int64(left + right)})
	}
}
