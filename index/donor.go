package index

import (
	"io"
	"sort"

	"github.com/strix-index/strix/format"
)

// A donor is an index whose documents pass into a builder. Each of its segments
// either stays as it is, or is indexed again from its stored text. A donor is used
// only inside a view.
type donor struct {
	*View
	slots   []int // each segment's place in the new catalog, or -1
	origins [][]format.Origin
}

// adopt gives a slot to each segment that stays.
func (b *builder) adopt(v *View, stays func(segment int) bool) *donor {
	d := &donor{View: v, origins: make([][]format.Origin, len(v.segments))}
	for i, s := range v.segments {
		if !stays(i) {
			d.slots = append(d.slots, -1)
			continue
		}
		d.slots = append(d.slots, len(b.catalog.Segments))
		b.catalog.Segments, b.alphabets = append(b.catalog.Segments, s.Entry()), append(b.alphabets, s.Alphabet())
	}
	return d
}

// runsOf calls f with the runs of so many documents from the first, cut to them.
func (v *View) runsOf(first, count int64, f func(format.Run) error) error {
	i := sort.Search(len(v.runs), func(i int) bool { return v.runs[i].document+int64(v.runs[i].Count) > first })
	for ; count > 0 && i < len(v.runs) && v.runs[i].document < first+count; i++ {
		r := &v.runs[i]
		lo, hi := max(first-r.document, 0), min(first+count-r.document, int64(r.Count))
		if err := f(format.Run{Segment: r.Segment, First: r.First + int(lo), Count: int(hi - lo), Continues: r.Continues && lo == 0}); err != nil {
			return err
		}
	}
	return nil
}

// pass adds the documents of a source, which start at the given one. With
// continues, that one goes on with the builder's last.
func (d *donor) pass(b *builder, source *format.Source, first int64, continues bool) error {
	return d.runsOf(first, source.Documents, func(r format.Run) error {
		r.Continues, continues = r.Continues || continues, false
		if slot := d.slots[r.Segment]; slot >= 0 {
			r.Segment = slot
			b.addRun(r)
			return nil
		}
		s := d.segments[r.Segment]
		for piece := r.First; piece < r.First+r.Count; piece++ {
			b.at = d.positionOf(source, r.Segment, piece)
			text := storedText(s.Segment, s.PieceStart(piece), s.PieceStart(piece+1))
			if _, err := b.add(s.PieceName(piece), r.Continues && piece == r.First, readerFunc(func(p []byte) (int, error) {
				n, err := text.Read(p)
				b.didRead(n)
				return n, err
			})); err != nil {
				return err
			}
		}
		return nil
	})
}

// positionOf returns where in its source a piece starts.
func (d *donor) positionOf(source *format.Source, segment, piece int) position {
	if d.origins[segment] == nil {
		d.origins[segment] = d.segments[segment].Origins().Spans
	}
	spans := d.origins[segment]
	span := spans[sort.Search(len(spans), func(i int) bool { return spans[i].First > piece })-1]
	if piece > span.First {
		span.Offset = 0
	}
	return position{source, span.Key + int64(piece-span.First), span.Offset}
}

// storedText reads the original text between two positions.
func storedText(s *format.Segment, from, to int) io.Reader {
	return readerFunc(func(b []byte) (int, error) {
		if from > to {
			s.Fail("its pieces are out of order")
		}
		n := min(len(b), to-from)
		s.ReadOriginal(b[:n], from)
		if from += n; from == to {
			return n, io.EOF
		}
		return n, nil
	})
}
