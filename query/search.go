package query

import (
	"cmp"
	"context"
	"errors"
	"iter"
	"math"
	"slices"

	"github.com/strix-index/strix/index"
	"github.com/strix-index/strix/query/internal/match"
	"github.com/strix-index/strix/query/internal/pipeline"
)

// SearchOptions says which lines to select. The zero value means those that hold
// one of the patterns, as grep -F does.
type SearchOptions struct {
	Regexp     bool // -E: patterns are in RE2 syntax
	IgnoreCase bool // -i: Unicode simple folding
	WholeWord  bool // -w
	WholeLine  bool // -x
	Invert     bool // -v: select the lines that match none of the patterns

	// A selected line must also match each of And, and none of Not. They are read
	// as the patterns are, and Invert does not apply to them.
	And, Not [][]byte

	MaxCount      int64 // -m: of the lines selected in each document; 0 for no limit
	Before, After int64 // -B and -A: lines of context

	// Documents, if not nil, picks documents by name. It is called concurrently.
	Documents func(name string) bool
	// Only lines that start from From up to To are selected. A zero To is the end.
	From, To Place

	Numbers bool // set Line.Number
	Spans   bool // set Line.Spans
}

// A Line is one line of a document. Its slices are valid until the next is yielded.
type Line struct {
	Place          // of its first byte
	Name    string // of the document
	Number  int64  // from 1, if asked for
	Text    []byte // without its newline
	Spans   []Span // the matches of the patterns and of And, if asked for
	Context bool   // it is not selected, but near a line that is
}

// A Span is the bytes of a line from Start up to End.
type Span struct{ Start, End int }

// Search yields the lines that any of the patterns selects, in order. A newline
// in a pattern separates two patterns, and an empty pattern matches every line.
//
// A line ends at a newline. The end of a line also matches before a final
// carriage return, and its start after a byte-order mark.
func Search(ctx context.Context, ix *index.Index, patterns [][]byte, options *SearchOptions) iter.Seq2[Line, error] {
	return pipeline.Stream(func(push func(Line) error) error {
		s, err := newSearch(ctx, ix, patterns, options)
		if err != nil {
			return err
		}
		around := surroundings{search: s, push: push}
		err = s.run(func(b *lineBatch, part *documentPart) error {
			for _, l := range b.lines[part.first:][:part.count] {
				line := Line{Place{part.Document, l.address - part.Start}, part.name, l.number, b.text[l.from:l.to], b.spans[l.firstSpan:l.endSpan], false}
				if s.Before > 0 || s.After > 0 {
					if err := around.reach(part, line); err != nil {
						return err
					}
				}
				if err := push(line); err != nil {
					return err
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
		return around.leave()
	})
}

// A LineCount is the number of lines that are selected in one document.
type LineCount struct {
	index.Document
	Lines int64
}

// CountLines yields the number of lines that [Search] would select in each
// document that options.Documents takes, even where that is none.
func CountLines(ctx context.Context, ix *index.Index, patterns [][]byte, options *SearchOptions) iter.Seq2[LineCount, error] {
	return pipeline.Stream(func(push func(LineCount) error) error {
		s, err := newSearch(ctx, ix, patterns, options)
		if err != nil {
			return err
		}
		s.counting = true
		var document, lines int64
		moveTo := func(next int64) error {
			for ; document < next; document, lines = document+1, 0 {
				d, err := ix.Document(document)
				if err == nil && s.takes(d.Name) {
					err = push(LineCount{d, lines})
				}
				if err != nil {
					return err
				}
			}
			return nil
		}
		if err := s.run(func(_ *lineBatch, part *documentPart) error {
			err := moveTo(part.Document)
			lines += part.count
			return err
		}); err != nil {
			return err
		}
		return moveTo(ix.NumDocuments())
	})
}

// Any reports whether [Search] would select a line. It stops at the first that it
// comes upon, wherever that is.
func Any(ctx context.Context, ix *index.Index, patterns [][]byte, options *SearchOptions) (found bool, err error) {
	s, err := newSearch(ctx, ix, patterns, options)
	if err != nil {
		return false, err
	}
	s.counting, s.MaxCount = true, 1
	stop := func(*lineBatch, *documentPart) error { return pipeline.ErrStop }
	if i := slices.IndexFunc(s.lead.ranges, func(r index.Range) bool { return r.Len() > 0 }); i >= 0 {
		sample := s.lead.ranges[i]
		sample.Hi = min(sample.Hi, sample.Lo+8)
		err = s.visit([]index.Range{sample}, stop)
	}
	if err == nil {
		err = s.run(stop)
	}
	if err == pipeline.ErrStop {
		return true, nil
	}
	return false, err
}

// A search is one call of Search, compiled and planned.
type search struct {
	SearchOptions
	ctx   context.Context
	ix    *index.Index
	scope pipeline.Span
	cuts  []int64

	conditions []condition // the patterns' own comes first
	highlight  *match.Program
	lead       lead
	plan       Plan
	counting   bool // only the number of lines is wanted

	full  int64 // the end of the last document that has reached MaxCount
	tally struct{ document, lines int64 }
}

// A condition holds for the lines that its program matches or, if negated, for the others.
type condition struct {
	*match.Program
	negated bool
}

func newSearch(ctx context.Context, ix *index.Index, patterns [][]byte, options *SearchOptions) (s *search, err error) {
	s = &search{SearchOptions: *cmp.Or(options, &SearchOptions{}), ctx: ctx, ix: ix}
	if ix.Alphabet() != index.Text {
		return nil, refuse(ErrKind, "this index holds sequences, which have no lines; use locate or count, or build with --format text")
	}
	if s.MaxCount < 0 || s.Before < 0 || s.After < 0 {
		return nil, errors.New("a number of lines cannot be negative")
	}
	s.MaxCount = cmp.Or(s.MaxCount, math.MaxInt64)
	if s.scope, err = scopeOf(ix, s.From, s.To); err != nil {
		return nil, err
	}
	if err := s.compile(patterns); err != nil {
		return nil, err
	}
	return s, ix.View(s.makePlan)
}

func (s *search) compile(patterns [][]byte) (err error) {
	for _, pattern := range slices.Concat(patterns, s.And, s.Not) {
		if err := checkLength(pattern); err != nil {
			return err
		}
	}
	compile := func(patterns ...[]byte) *match.Program {
		p, failure := match.Compile(patterns, match.Options{Regexp: s.Regexp, IgnoreCase: s.IgnoreCase, Word: s.WholeWord, Line: s.WholeLine})
		if failure != nil {
			err = refuse(ErrPattern, "%v", failure)
		}
		return p
	}
	s.highlight = compile(patterns...)
	s.conditions = []condition{{s.highlight, s.Invert}}
	for _, pattern := range s.And {
		s.conditions = append(s.conditions, condition{compile(pattern), false})
	}
	if len(s.Not) > 0 {
		s.conditions = append(s.conditions, condition{compile(s.Not...), true})
	}
	if s.Spans && len(s.And) > 0 {
		s.highlight = compile(slices.Concat(patterns, s.And)...)
	}
	return err
}

func (s *search) takes(name string) bool { return s.Documents == nil || s.Documents(name) }

// run passes the selected lines to take, in order, a part of a document at a time.
func (s *search) run(take func(*lineBatch, *documentPart) error) error {
	if s.plan.Scan {
		return pipeline.Run(s.ctx, s.stretches, s.scan, s.limited(take))
	}
	return s.visit(s.lead.ranges, take)
}

// limited applies MaxCount on the way to take, and leaves out empty parts.
func (s *search) limited(take func(*lineBatch, *documentPart) error) func(*lineBatch) error {
	return func(b *lineBatch) error {
		for i := range b.parts {
			part := &b.parts[i]
			if part.Document != s.tally.document {
				s.tally.document, s.tally.lines = part.Document, 0
			}
			part.count = min(part.count, s.MaxCount-s.tally.lines)
			if s.tally.lines += part.count; s.tally.lines == s.MaxCount {
				s.full = part.End
			}
			if part.count > 0 {
				if err := take(b, part); err != nil {
					return err
				}
			}
		}
		return nil
	}
}
