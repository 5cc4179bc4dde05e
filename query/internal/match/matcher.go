package match

import (
	"bytes"
	"context"
	"slices"
)

// A Matcher runs a Program on one goroutine. Once its context is done, its
// answers mean nothing.
type Matcher struct {
	*Program
	ctx                   context.Context
	search, starts, reach *dfa
	found                 []int
}

// Matcher returns a new matcher for p.
func (p *Program) Matcher(ctx context.Context) *Matcher { return &Matcher{Program: p, ctx: ctx} }

// Index returns an offset in the first line of text that matches, or -1. The
// newline counts as part of its line, and the last line may lack one.
func (m *Matcher) Index(text []byte) int {
	if literal := m.Literal(); literal != nil {
		return bytes.Index(text, literal)
	}
	if len(text) == 0 {
		return -1
	}
	if m.search == nil {
		m.search = newDFA(m.ctx, m.forward(), false, true)
	}
	d := m.search
	for i, state := 0, d.start(traitsOf('\n')); ; {
		var n int
		state, n = d.run(state, text[i:])
		if i += n; i == len(text) && text[i-1] == '\n' {
			return -1
		}
		r, width := m.symbolAt(text, i)
		if state = d.step(state, r); state&matched != 0 {
			return min(i, len(text)-1)
		}
		if state&dead != 0 {
			width, state = bytes.IndexByte(text[i:], '\n')+1, d.start(traitsOf('\n'))
		}
		if i += width; width == 0 || i > len(text) {
			return -1
		}
	}
}

// Matches reports whether a line, which has no newline, matches.
func (m *Matcher) Matches(line []byte) bool {
	if len(line) == 0 {
		line = []byte("\n")
	}
	return m.Index(line) >= 0
}

// A Span is the bytes of a line from Start up to End.
type Span struct{ Start, End int }

// Spans calls f with the matches that grep -o prints for a line: leftmost,
// longest, not empty and not overlapping.
func (m *Matcher) Spans(line []byte, f func(Span)) {
	end := 0
	if literal := m.Literal(); literal != nil {
		for i := bytes.Index(line, literal); i >= 0; i = bytes.Index(line[end:], literal) {
			end += i + len(literal)
			f(Span{end - len(literal), end})
		}
		return
	}
	if m.starts == nil {
		m.starts, m.reach = newDFA(m.ctx, m.backward(), true, true), newDFA(m.ctx, m.forward(), false, false)
	}
	for _, start := range slices.Backward(m.findStarts(line)) {
		if start >= end && m.ctx.Err() == nil {
			if end = m.longest(line, start); end > start {
				f(Span{start, end})
			}
		}
	}
}

// findStarts returns every offset at which a match starts, last first.
func (m *Matcher) findStarts(line []byte) []int {
	m.found = m.found[:0]
	for i, state := len(line), m.starts.start(traitsOf('\n')); i >= 0 && state&dead == 0; {
		r, width := m.symbolBefore(line, i)
		if state = m.starts.step(state&rowMask, r); state&matched != 0 {
			m.found = append(m.found, i)
		}
		i -= width
	}
	return m.found
}

// longest returns the end of the longest match from start.
func (m *Matcher) longest(line []byte, start int) int {
	before, _ := m.symbolBefore(line, start)
	end := start
	for i, state := start, m.reach.start(traitsOf(before)); state&dead == 0; {
		r, width := m.symbolAt(line, i)
		if state = m.reach.step(state&rowMask, r); state&matched != 0 {
			end = i
		}
		i += width
	}
	return end
}
