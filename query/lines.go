package query

import (
	"bytes"
	"slices"

	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query/internal/match"
	"github.com/strix-index/strix/query/internal/pipeline"
)

// A search reads lines in one of two ways: it scans stretches of the text, or it
// visits the lines of its candidates. Both fill a lineBatch.
type lineBatch struct {
	text  []byte
	parts []documentPart
	lines []selectedLine
	spans []Span

	matchers    []*match.Matcher // one for each condition
	highlighter *match.Matcher
}

// A documentPart is the lines that a batch has selected in one document.
type documentPart struct {
	index.Extent
	name         string
	first, count int64
}

type selectedLine struct {
	address, number    int64
	from, to           int // in the batch's text
	firstSpan, endSpan int
}

var newline = []byte{'\n'}

func (s *search) reset(b *lineBatch) {
	b.text, b.parts, b.lines, b.spans = b.text[:0], b.parts[:0], b.lines[:0], b.spans[:0]
	if b.matchers == nil {
		for _, c := range s.conditions {
			b.matchers = append(b.matchers, c.Matcher(s.ctx))
		}
		b.highlighter = s.highlight.Matcher(s.ctx)
	}
}

// enter starts the part for the document at an address, and reports whether the
// search takes that document.
func (s *search) enter(v *index.View, b *lineBatch, address int64) (*documentPart, bool) {
	d := v.DocumentAt(address)
	b.parts = append(b.parts, documentPart{Extent: d, name: v.Name(d.Document), first: int64(len(b.lines))})
	part := &b.parts[len(b.parts)-1]
	return part, s.takes(part.name)
}

// consider selects b.text[from:to], a line at an address, if it meets the
// conditions. One of them is known to hold, unless that is negative.
func (s *search) consider(b *lineBatch, part *documentPart, from, to int, address int64, known int) {
	line := b.text[from:to]
	for i, m := range b.matchers {
		if i != known && m.Matches(line) == s.conditions[i].negated {
			return
		}
	}
	if part.count++; s.counting {
		return
	}
	firstSpan := len(b.spans)
	if s.Spans {
		b.highlighter.Spans(line, func(span match.Span) { b.spans = append(b.spans, Span(span)) })
	}
	b.lines = append(b.lines, selectedLine{address, 0, from, to, firstSpan, len(b.spans)})
}

// appendLineEnd appends the text from an address through the next newline, or up to limit.
func appendLineEnd(v *index.View, text []byte, address, limit int64) []byte {
	for size := int64(192); address < limit; address, size = address+size, min(2*size, 1<<20) {
		n := len(text)
		text = v.AppendText(text, address, min(address+size, limit))
		if i := bytes.IndexByte(text[n:], '\n'); i >= 0 {
			return text[:n+i+1]
		}
	}
	return text
}

// afterNewline returns the address after the n-th newline back from an address,
// or -1 if that lies before floor. It works in the spare capacity of scratch.
func afterNewline(v *index.View, scratch []byte, address, floor, n int64) int64 {
	for size := int64(192); address > floor; size = min(2*size, 1<<16) {
		from := max(address-size, floor)
		text := v.AppendText(scratch[len(scratch):], from, address)
		for i := bytes.LastIndexByte(text, '\n'); i >= 0; i = bytes.LastIndexByte(text[:i], '\n') {
			if n--; n == 0 {
				return from + int64(i) + 1
			}
		}
		address = from
	}
	return -1
}

// stretchSize is the most text that one job scans. Tests shrink it.
var stretchSize int64 = 512 << 10

// stretches yields the jobs of a scan. A job has the lines whose preceding byte
// lies in its span, so that spans can be aligned with the stored blocks. They
// start small, for the sake of a search that ends early.
func (s *search) stretches(yield func(pipeline.Span) bool) {
	size := max(stretchSize/32, 1)
	for at := s.scope.Lo - 1; at < s.scope.Hi-1; size = min(2*size, stretchSize) {
		if s.full > at+1 {
			at, size = s.full-1, max(stretchSize/64, 1)
			continue
		}
		next := min(at-at%size+size, s.scope.Hi-1)
		if !yield(pipeline.Span{Lo: at, Hi: next}) {
			return
		}
		at = next
	}
}

func (s *search) scan(b *lineBatch, job pipeline.Span) error {
	s.reset(b)
	return s.ix.View(func(v *index.View) error {
		for at := job.Lo + 1; at <= job.Hi; {
			part, taken := s.enter(v, b, at)
			if taken {
				s.scanPart(v, b, part, at, job.Hi)
			}
			at = part.End
		}
		return nil
	})
}

// scanPart scans the lines of one document that start from first through last.
func (s *search) scanPart(v *index.View, b *lineBatch, part *documentPart, first, last int64) {
	from, address := len(b.text), max(first-1, part.Start)
	b.text = v.AppendText(b.text, address, min(last, part.End))
	if address < first {
		skip := bytes.IndexByte(b.text[from:], '\n') + 1
		if skip == 0 {
			return
		}
		from, address = from+skip, address+int64(skip)
	}
	b.text = appendLineEnd(v, b.text, last, part.End)
	s.selectLines(b, part, from, address-int64(from))
	if lines := b.lines[part.first:]; s.Numbers && len(lines) > 0 {
		number, at := v.Line(part.Extent, lines[0].address), lines[0].to
		for i := range lines {
			if lines[i].from == at+1 {
				number++
			} else if i > 0 {
				number += int64(bytes.Count(b.text[at:lines[i].from], newline))
			}
			lines[i].number, at = number, lines[i].to
		}
	}
}

// selectLines goes through the whole lines in b.text from an offset on. The
// address of offset 0 is origin.
func (s *search) selectLines(b *lineBatch, part *documentPart, at int, origin int64) {
	text, leading := b.text, s.lead.condition
	find, known := b.matchers[leading].Index, leading
	if literal := s.lead.literal; literal != nil && s.conditions[leading].Literal() == nil && s.lead.count < s.ix.Len()/64 {
		find, known = func(text []byte) int { return bytes.Index(text, literal) }, -1
	}
	for at < len(text) && part.count < s.MaxCount {
		start, end := len(text), len(text) // of the line that find hits
		if hit := find(text[at:]); hit >= 0 {
			if start, end = at, endOfLine(text, at); end < at+hit {
				start, end = bytes.LastIndexByte(text[:at+hit], '\n')+1, endOfLine(text, at+hit)
			}
		}
		if s.conditions[leading].negated {
			for next := 0; at < start && part.count < s.MaxCount; at = next + 1 {
				next = endOfLine(text, at)
				s.consider(b, part, at, next, origin+int64(at), known)
			}
		} else if start < len(text) {
			s.consider(b, part, start, end, origin+int64(start), known)
		}
		at = end + 1
	}
}

func endOfLine(text []byte, at int) int {
	if i := bytes.IndexByte(text[at:], '\n'); i >= 0 {
		return at + i
	}
	return len(text)
}

// visit considers the lines in which the suffixes of the ranges start, and those
// that span a cut, where a match is in no range.
func (s *search) visit(ranges []index.Range, take func(*lineBatch, *documentPart) error) error {
	candidates, err := gather(s.ctx, s.ix, ranges)
	if err != nil {
		return err
	}
	candidates = sortWithin(append(candidates, s.cuts...), pipeline.Span{Lo: s.scope.Lo, Hi: s.ix.Len()})
	jobs := func(yield func(pipeline.Span) bool) {
		// The line of the first candidate past the scope may start within it.
		end, _ := slices.BinarySearch(candidates, s.scope.Hi)
		end = min(end+1, len(candidates))
		for at := 0; ; at += visitSize {
			unfinished, _ := slices.BinarySearch(candidates, s.full)
			if at = max(at, unfinished); at >= end || !yield(pipeline.Span{Lo: int64(at), Hi: int64(min(at+visitSize, end))}) {
				return
			}
		}
	}
	return pipeline.Run(s.ctx, jobs, func(b *lineBatch, job pipeline.Span) error {
		s.reset(b)
		return s.ix.View(func(v *index.View) error {
			previous := int64(-1)
			if job.Lo > 0 {
				previous = candidates[job.Lo-1]
			}
			s.visitLines(v, b, previous, candidates[job.Lo:job.Hi])
			return nil
		})
	}, s.limited(take))
}

// visitSize is the number of candidates in a job. Tests shrink it.
var visitSize = 256

// visitLines leaves a line to the first of its candidates, which may be the
// previous one, so that a long line is read once.
func (s *search) visitLines(v *index.View, b *lineBatch, previous int64, candidates []int64) {
	var part *documentPart
	var taken bool
	var done int64
	b.text = slices.Grow(b.text, 1024)
	for _, address := range candidates {
		if part == nil || address >= part.End {
			part, taken = s.enter(v, b, address)
		}
		floor := previous
		if previous = address; !taken || address < done || part.count == s.MaxCount {
			continue
		}
		start := afterNewline(v, b.text, address, max(floor, part.Start), 1)
		if start < 0 && floor < part.Start {
			start = part.Start
		}
		if start < s.scope.Lo || start >= s.scope.Hi {
			continue
		}
		from, selected := len(b.text), len(b.lines)
		b.text = appendLineEnd(v, v.AppendText(b.text, start, address), address, part.End)
		done = start + int64(len(b.text)-from)
		known := -1
		if _, atCut := slices.BinarySearch(s.cuts, address); s.conditions[s.lead.condition].Exact && s.lead.whole && !atCut {
			known = s.lead.condition
		}
		s.consider(b, part, from, from+len(bytes.TrimSuffix(b.text[from:], newline)), start, known)
		if len(b.lines) == selected {
			b.text = b.text[:from]
		} else if s.Numbers {
			b.lines[selected].number = v.Line(part.Extent, start)
		}
	}
}
