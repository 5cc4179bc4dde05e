package serve

import (
	"bytes"
	"math"
	"slices"
	"unicode/utf8"

	"github.com/strix-index/strix/cmd/strix/internal/print"
	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query"
)

func (r *request) info() error {
	print.IndexObject(r.reply, r.ix)
	return nil
}

func documentObject(j print.Object, d index.Document) print.Object {
	return j.Int("document", d.Number).String("name", d.Name).Int("length", d.Length)
}

func (r *request) documents() error {
	first, limit := r.number("from", 0, 0, r.ix.NumDocuments()), r.limit()
	n := min(int64(limit), r.ix.NumDocuments()-first)
	r.reply.List("documents", int(n), func(i int, j print.Object) {
		d, err := r.ix.Document(first + int64(i))
		if documentObject(j, d); err != nil {
			r.err = err
		}
	})
	if first+n < r.ix.NumDocuments() {
		r.reply.Int("next", first+n)
	}
	return r.err
}

func (r *request) count() error {
	patterns, o := r.patterns(), r.locateOptions()
	if r.err != nil {
		return r.err
	}
	counts, err := query.Count(r.ctx, r.ix, patterns, o)
	if err == nil {
		r.reply.Int("count", counts[0])
	}
	return err
}

// A shownLine is a line whose text may be a part of it.
type shownLine struct {
	query.Line
	skipped, length int
}

// shorten copies a line, or of a long one the part around its first match.
func shorten(l query.Line) shownLine {
	s, to := shownLine{Line: l, length: len(l.Text)}, len(l.Text)
	if len(l.Text) > maxLine {
		if len(l.Spans) > 0 {
			s.skipped = startOfRune(l.Text, max(0, min(l.Spans[0].Start-200, len(l.Text)-maxLine)))
		}
		to = startOfRune(l.Text, s.skipped+maxLine)
	}
	s.Text, s.Spans = bytes.Clone(l.Text[s.skipped:to]), nil
	for _, span := range l.Spans {
		if span.Start < to {
			s.Spans = append(s.Spans, query.Span{Start: span.Start - s.skipped, End: min(span.End, to) - s.skipped})
		}
	}
	return s
}

func startOfRune(text []byte, at int) int {
	for steps := 1; steps < utf8.UTFMax && at > 0 && at < len(text) && !utf8.RuneStart(text[at]); steps++ {
		at--
	}
	return at
}

// lines replies with up to limit lines of a search.
func (r *request) lines(patterns [][]byte, o *query.SearchOptions, limit int) error {
	if r.err != nil {
		return r.err
	}
	var lines []shownLine
	o.Numbers = true
	for line, err := range query.Search(r.ctx, r.ix, patterns, o) {
		if err != nil {
			return err
		}
		if len(lines) == limit {
			r.reply.String("next", spell(line.Place))
			break
		}
		lines = append(lines, shorten(line))
	}
	r.reply.List("lines", len(lines), func(i int, j print.Object) {
		l := &lines[i]
		print.LineObject(j, &l.Line).Int("document", l.Document).Int("length", int64(l.length)).Int("skipped", int64(l.skipped))
	})
	return nil
}

func (r *request) search() error {
	o := r.searchOptions()
	o.Spans = true
	return r.lines(r.patterns(), o, r.limit())
}

// context replies with the line that starts at a place, and those around it.
func (r *request) context() error {
	at, n := r.place("at"), r.number("lines", 3, 0, maxPage/2-1)
	return r.lines([][]byte{nil}, &query.SearchOptions{From: at, To: query.Place{Document: at.Document, Offset: at.Offset + 1}, Before: n, After: n}, maxPage)
}

func (r *request) locate() error {
	patterns, o, limit := r.patterns(), r.locateOptions(), r.limit()
	if o.Text, o.MaxHits = true, int64(limit)+2; r.err != nil {
		return r.err
	}
	var hits []query.Hit
	for hit, err := range query.Locate(r.ctx, r.ix, patterns, o) {
		if err != nil {
			return err
		}
		// A page cannot end between the two strands of one place.
		if len(hits) >= limit && hit.Place != hits[len(hits)-1].Place {
			r.reply.String("next", spell(hit.Place))
			break
		}
		hit.Text = slices.Clone(hit.Text)
		hits = append(hits, hit)
	}
	r.reply.List("hits", len(hits), func(i int, j print.Object) {
		h := &hits[i]
		j.Int("document", h.Document).String("name", h.Name).Int("offset", h.Offset).Int("length", int64(len(h.Text))).
			String("strand", print.Strand(h)).Bytes("text", h.Text).Int("mismatches", int64(h.Mismatches))
	})
	return nil
}

func (r *request) extract() error {
	start, end := r.number("start", 0, 0, math.MaxInt64), r.number("end", math.MaxInt64, 0, math.MaxInt64)
	d, err := r.document()
	if err != nil {
		return err
	}
	if end = min(end, d.Length); start > end {
		return badRequest("start lies after end, or after the document's %d bytes", d.Length)
	}
	var text bytes.Buffer
	if err := r.ix.Extract(r.ctx, &text, d.Number, start, min(end, start+maxExtract+1)); err != nil {
		return err
	}
	if text.Len() > maxExtract {
		text.Truncate(startOfRune(text.Bytes(), maxExtract))
		r.reply.Int("next", start+int64(text.Len()))
	}
	documentObject(r.reply, d).Int("start", start).Int("end", start+int64(text.Len())).Bytes("text", text.Bytes())
	return nil
}
