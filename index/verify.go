package index

import (
	"context"
	"slices"

	"github.com/strix-index/strix/format"
	"github.com/strix-index/strix/index/suffix"
)

// Verify reads the whole index. It checks every checksum, that each suffix array
// is in order, and that the LCP array and every table agree with the text. It
// needs about the memory that building the largest segment did. progress may be nil.
func (ix *Index) Verify(ctx context.Context, progress func(Progress)) error {
	if _, err := ix.sources(); err != nil {
		return err
	}
	meter := meter{report: progress, total: float64(ix.Len())}
	return ix.View(func(v *View) error {
		for _, s := range v.segments {
			s.CheckSums()
			if err := ctx.Err(); err != nil {
				return err
			}
		}
		for _, s := range v.segments {
			if err := verifySegment(ctx, s.Segment, meter.take(float64(s.Len()))); err != nil {
				return err
			}
			release(s.Len())
		}
		return nil
	})
}

func verifySegment(ctx context.Context, s *format.Segment, report func(string, float64)) error {
	report("checking order", 0)
	c := s.Contents()
	sa := allocate(s.Len())
	s.ReadSuffixes(sa)
	text := suffix.Text{Bytes: c.Text, Starts: c.Starts}
	if text.Check(sa) != nil {
		s.Fail("its suffix array is out of order")
	}
	report("checking LCP", 0.4)
	position, stored := 0, make([]int32, min(s.Len(), 1<<16))
	for part, err := range text.PermutedLCP(ctx, sa) {
		if err != nil {
			return err
		}
		for want := range slices.Chunk(part, len(stored)) {
			if s.ReadLCP(stored[:len(want)], position); !slices.Equal(stored[:len(want)], want) {
				s.Fail("its LCP array does not agree with the text")
			}
			position += len(want)
		}
	}
	report("checking tables", 0.8)
	minima, sparse, err := minimaOf(ctx, text, sa)
	if err == nil {
		s.CheckTables(c, sa, minima, sparse)
	}
	return err
}
